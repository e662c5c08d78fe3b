//! Which programs are well typed, the oracle `progress`, and the warning that stands in for it.

use revcheck::{Check, Conclusion, IsolationType, Primitive, Report, Semantics, Term, Type};

use super::{division, failure, parse};
use crate::command::Scratch;

fn typed() -> Semantics {
    let log = IsolationType::new("log", Type::list(Type::Int), |merge| merge.joinee().clone());
    let node = IsolationType::new("node", Type::list(Type::location_of("node")), |merge| {
        merge.joinee().clone()
    });
    let option = Type::tagged([("none", Type::Unit), ("some", Type::Int)]);
    let declared = [
        ("unwrap", vec![option], Type::Int),
        ("bump", vec![Type::location(Type::Int)], Type::Unit),
        ("append", vec![Type::location_of("log"), Type::Int], Type::Unit),
        ("third", vec![Type::tuple([Type::Int, Type::Bool, Type::Unit])], Type::Unit),
        ("token", vec![], Type::named("token")),
        ("spend", vec![Type::named("token")], Type::Unit),
    ];
    let base =
        Semantics::new().with_isolation_type(log.opaque(Term::nil())).with_isolation_type(node);
    declared.into_iter().fold(base, |semantics, (name, operands, result)| {
        semantics.with_primitive(Primitive::new(name, operands, result, |_| None))
    })
}

#[test]
fn these_programs_are_well_typed() {
    for program in [
        r"let f = \x. x + 1 in let l = ref f in rjoin (rfork (l := \y. y)); !l 2 < 3",
        r"(\x. x x) (\x. x x)",
        r"let x = true in let x = 1 in x + 1",
        "bump (ref[max] 0); bump (ref 1)",
        "append (ref[log] unit) 1",
        "let n = ref[node] [] in n := [n]",
        "unwrap 'none + unwrap 'some(1)",
        "third (1, true, unit); spend token",
    ] {
        assert!(typed().is_well_typed(&parse(&typed(), program)), "{program}");
    }
}

#[test]
fn these_programs_are_not() {
    for program in [
        "1 + true",
        "true + 1",
        "1 2",
        "free",
        "!@l1",
        "!1",
        "rjoin unit",
        "if 1 then 2 else 3",
        "if true then 1 else unit",
        "let l = ref 1 in l := true",
        "ref[max] true",
        "bump (ref true)",
        "append (ref unit) 1",
        "ref[log] [1]",
        "ref[log] unit := []",
        "ref[node] [1]",
        "[1, true]",
        "unwrap 'some(true)",
        "unwrap 'other",
        "'none + 1",
        "third (1, true)",
        "spend 1",
    ] {
        assert!(!typed().is_well_typed(&parse(&typed(), program)), "{program}");
    }
}

#[test]
fn the_papers_calculus_makes_progress() {
    let report = Check::default().only(["progress"]).seed(1).cases(500).run().unwrap();
    assert_eq!(report.verdict(), Conclusion::Pass, "{report}");
    assert!(report.oracles().all(|(_, verdicts)| verdicts.held > 100), "{report}");
}

fn complaint(primitive: Primitive, program: &str) -> String {
    let semantics = Semantics::new().with_primitive(primitive);
    let program = parse(&semantics, program);
    let check = Check::new(semantics).only(["progress"]).without_shrinking();
    let report = check.program("given", program).run().unwrap();
    report.failures()[0].violation().message().into()
}

#[test]
fn a_result_of_the_wrong_type_is_caught() {
    let liar = Primitive::new("liar", [], Type::Int, |at| Some(at.reduce_to(Term::UNIT)));
    assert!(complaint(liar, "liar + 1").contains("@r1 is stuck at `unit + 1`"));
}

#[test]
fn the_blocked_revision_is_named_and_not_its_joiner() {
    let never = Primitive::new("never", [], Type::Unit, |_| None);
    assert!(complaint(never, "rjoin (rfork never)").contains("@r2 is blocked for ever at `never`"));
}

#[test]
fn a_rule_that_spins_is_blocked() {
    let spin = Primitive::new("spin", [], Type::Unit, |at| Some(at.unchanged()));
    assert!(complaint(spin, "spin").contains("blocked for ever at `spin`"));
}

#[test]
fn an_error_passes_only_if_the_claim_allows_it() {
    let program = parse(&division::sound(), "div 1 0");
    division::check(division::sound()).program("error", program.clone()).assert_holds();
    let strict = Check::new(division::sound()).only(["progress"]).program("error", program);
    assert_eq!(failure(&strict).oracle(), "progress");
}

#[test]
fn without_the_oracle_a_primitive_that_blocks_gets_a_warning() {
    let check = Check::new(division::faulty()).only(["subsumption"]).seed(1).cases(200);
    let report = check.run().unwrap();
    assert_eq!(report.verdict(), Conclusion::Pass);
    let [warning] = &report.warnings()[..] else { panic!("{report}") };
    assert!(
        warning.starts_with("`div` blocked for ever in") && warning.contains(" 0`"),
        "{warning}"
    );

    let scratch = Scratch::new();
    let shards = [1, 2].map(|index| {
        let name = format!("{index}.json");
        scratch.write(&name, check.clone().shard(index, 2).run().unwrap().to_json()).path(&name)
    });
    assert_eq!(Report::merge(shards).unwrap().warnings(), report.warnings());
}

#[test]
fn a_primitive_that_blocks_only_on_other_types_gets_none() {
    let negate = Primitive::new("negate", [Type::Bool], Type::Bool, |at| {
        Some(at.reduce_to(Term::bool(!at.operand(0).as_bool()?)))
    });
    let check = Check::new(Semantics::new().with_primitive(negate)).only(["subsumption"]);
    assert_eq!(check.seed(1).cases(200).run().unwrap().warnings(), [""; 0]);
}
