//! A report says whether what a user added or replaced was really tested.

use revcheck::semantics::syntax;
use revcheck::{
    Answer, Cell, Check, Conclusion, Isolation, IsolationType, Oracle, Primitive, Report, Rule,
    Semantics, Term, Type, Verdict, Violation, rules,
};
use serde_json::Value;

use crate::command::Scratch;

fn either() -> Semantics {
    Semantics::new().with_isolation_type(IsolationType::new("either", Type::Bool, |merge| {
        Term::bool([merge.joiner(), merge.joinee()].contains(&&Term::bool(true)))
    }))
}

fn with_noop(semantics: Semantics) -> Semantics {
    let noop = Primitive::new("noop", [], Type::Unit, |at| Some(at.reduce_to(Term::UNIT)));
    semantics.with_primitive(noop)
}

fn given(check: Check, semantics: &Semantics, program: &str) -> Report {
    check.program("given", syntax::parse_term(program, semantics).unwrap()).run().unwrap()
}

fn report_on(semantics: Semantics, program: &str) -> Report {
    given(Check::new(semantics.clone()), &semantics, program)
}

#[track_caller]
fn says(report: &Report, words: &str) {
    assert!(report.to_string().contains(words), "{words:?} is not in: {report}");
}

#[test]
fn an_added_rule_is_in_the_table_of_pairs() {
    let report = report_on(with_noop(Semantics::new()), "(rfork noop) noop");
    let noop = Rule::named("noop");
    assert_eq!((report.rule_pair(noop, noop), report.rule_pairs_covered()), (1, 0));
    says(&report, "rule pairs met: 1 of 55");
    assert!(revcheck::html::campaign(&report).contains("noop and noop"));
}

#[test]
fn only_a_conflict_that_a_merge_function_resolved_is_counted() {
    let conflicts = |semantics, joiner: &str| {
        let program =
            format!("let l = ref[either] false in let r = rfork (l := true) in {joiner}; rjoin r");
        let check = Check::new(Semantics::clone(&semantics)).only(["determinacy"]);
        given(check, &semantics, &program).conflicts("either")
    };
    assert_eq!((conflicts(either(), "l := false"), conflicts(either(), "!l")), (1, 0));
    let unmerged = either()
        .with_rule(Rule::Join, |at| Some(rules::join(at)?.with_store(at.local().store().clone())));
    assert_eq!(conflicts(unmerged, "l := false"), 0);
}

#[test]
fn a_campaign_in_which_an_own_merge_resolved_nothing_is_inconclusive() {
    let campaign = |semantics| Check::new(semantics).only(["subsumption"]).seed(1).cases(300);
    let report = campaign(either()).run().unwrap();
    assert!(report.verdict() == Conclusion::Pass && report.conflicts("either") > 0, "{report}");
    let peaceful = campaign(either().with_conflict_test(|_| false)).run().unwrap();
    says(&peaceful, "inconclusive: no conflict was resolved by the merge of `either`");
    let replaced = Semantics::new().with_merge_function(Isolation::Max, |it| it.joiner().clone());
    says(&Check::new(replaced).exhaustive(3).run().unwrap(), "by the merge of `max`");
}

#[test]
fn a_replaced_rule_that_never_fired_gets_a_warning() {
    let semantics =
        Semantics::new().with_rule(Rule::IfTrue, |_| None).with_rule(Rule::New, rules::new);
    let report = Check::new(semantics).only(["subsumption"]).exhaustive(4).run().unwrap();
    assert_eq!((report.verdict(), report.warnings().len()), (Conclusion::Pass, 1));
    says(&report, "warning: the rule `if-true` was replaced and never fired");
}

#[test]
fn what_a_user_counts_is_reported_and_must_happen() {
    let forks = Check::default().only(["subsumption"]);
    let forks = forks.count("forks", |before, step| (step.next().len() > before.len()).into());
    says(&given(forks.clone(), &Semantics::new(), "rfork (rfork 1)"), "counted: 2 forks");
    says(&forks.exhaustive(1).run().unwrap(), "inconclusive: no step counted as `forks`");
}

#[test]
fn shards_add_up_to_the_coverage_and_the_giving_up_of_one_run() {
    let moody =
        Oracle::on_states_with_limits("moody", "", |_, visit, _| match visit.state().len() {
            1 => Answer::Held,
            _ => Answer::GaveUp("company"),
        });
    let semantics = with_noop(either()).with_rule(Rule::Get, rules::get);
    let check = Check::new(semantics).oracle(moody).only(["moody"]).count("steps", |_, _| 1);
    let (check, scratch) = (check.seed(1).cases(200), Scratch::new());
    let shards = [1, 2].map(|index| {
        let (name, report) =
            (format!("{index}.json"), check.clone().shard(index, 2).run().unwrap());
        scratch.write(&name, report.to_json()).path(&name)
    });
    let json = |report: Report| {
        let mut json: Value = serde_json::from_str(&report.to_json()).unwrap();
        json["seconds"].take();
        json
    };
    let whole = json(check.run().unwrap());
    assert!(whole["oracles"]["moody"]["gave_up_on"]["company"].as_u64() > Some(0));
    assert!(whole["added_rule_pairs"]["apply/noop"].as_u64() > Some(0), "{whole}");
    assert_eq!(json(Report::merge(shards).unwrap()), whole);
}

#[test]
fn an_oracle_that_only_ever_gave_up_is_no_pass() {
    let quitter = Oracle::on_cases_with_limits("quitter", "", |_, _| Answer::GaveUp("everything"));
    let check = Check::default().oracle(quitter);
    says(&check.clone().seed(1).cases(5).run().unwrap(), "nothing was checked by quitter");
    says(&check.exhaustive(1).run().unwrap(), "inconclusive: 3 of the programs");
}

#[test]
fn two_things_under_one_identifier_fail_whichever_oracles_are_named() {
    let twice = Semantics::new().with_rule(Rule::New, |at| {
        Some(
            rules::new(at)?
                .allocate(at.fresh_location(), Cell::new(Isolation::Versioned, Term::UNIT)),
        )
    });
    for check in [Check::new(twice.clone()), Check::new(twice).only(["determinacy"])] {
        let report = check.seed(1).run().unwrap();
        assert_eq!(report.failures()[0].oracle(), "distinct-identifiers");
        says(&report, "allocates @l1 twice");
    }
}

#[test]
fn a_pass_names_the_oracles_that_another_stood_in_for() {
    let weaker = Oracle::on_cases("weaker", "", |_, _| Verdict::Held).instead_of(&["determinacy"]);
    let check = Check::default().oracle(weaker).program("given", Term::UNIT);
    let asks = |check: Check| check.run().unwrap().oracles().any(|it| it.0 == "determinacy");
    says(
        &check.run().unwrap(),
        "; weaker was asked in place of determinacy, which was not checked",
    );
    assert!(!asks(check.clone()) && asks(check.clone().skip(["weaker"])));
    assert!(asks(check.only(["weaker", "determinacy"])));
}

#[test]
fn an_oracle_on_cases_sees_every_final_state_of_a_given_program() {
    let counting = Semantics::new()
        .with_rule(Rule::Get, |at| Some(at.reduce_to(Term::int(at.state().len() as i64))));
    let ends = Oracle::on_cases("ends", "", |_, case| {
        let ends = case.executions().iter().map(|execution| execution.end());
        let distinct: std::collections::HashSet<_> = ends.collect();
        Verdict::check(distinct.len() < 5, || Violation::new("five ends"))
    });
    let check = Check::new(counting.clone()).oracle(ends).only(["ends"]).without_shrinking();
    says(
        &given(check, &counting, "rfork (rfork (rfork (rfork (rfork 1)))); !(ref 0)"),
        "five ends",
    );
}

#[test]
fn mimicking_renames_high_identifiers_too() {
    let telling = Semantics::new().with_rule(Rule::Get, |at| {
        let (l, held) = (at.operand(0).as_loc()?, at.local().domains());
        let is_last = held.len() > 40 && held.iter().last() == Some(l);
        Some(at.reduce_to(Term::bool(is_last)))
    });
    let program = format!("!({}1{})", "ref (".repeat(45), ")".repeat(45));
    let check = Check::new(telling.clone()).only(["mimicking"]).without_shrinking();
    assert_eq!(given(check, &telling, &program).verdict(), Conclusion::Violation);
}

#[test]
fn a_merge_function_for_a_type_that_does_not_exist_is_inconclusive() {
    let misspelt = Semantics::new().with_merge_function(Isolation::named("maks"), |_| Term::UNIT);
    let report = Check::new(misspelt).seed(1).cases(50).run().unwrap();
    assert_eq!(report.verdict(), Conclusion::Inconclusive);
    says(&report, "no conflict was resolved by the merge of `maks`");
}

#[test]
#[ignore = "long"]
fn a_pass_warns_of_what_no_oracle_looked_at() {
    let warnings = |check: Check| check.seed(1).cases(100).run().unwrap().warnings().join("\n");
    let holds = || Oracle::on_cases("mine", "always holds", |_, _| Verdict::Held);
    let twice = warnings(Check::default().oracle(holds()).oracle(holds()));
    assert!(twice.contains("several of your oracles are named `mine`"), "{twice}");

    let drops =
        Semantics::new().with_special_case(Rule::Set, "drop", |at| Some(at.reduce_to(Term::UNIT)));
    let special = warnings(Check::new(drops.clone()));
    assert!(special.contains("no oracle compared the steps by `drop`"), "{special}");
    let judged = warnings(Check::new(drops).oracle(holds()));
    assert!(
        !judged.contains("`drop`") && !judged.contains("`mine`") && !judged.contains("stuck"),
        "{judged}"
    );

    let typo =
        Primitive::new("call", [], Type::Unit, |at| Some(at.reduce_to(Term::prim("caling", []))));
    let stuck = warnings(Check::new(Semantics::new().with_primitive(typo)));
    assert!(stuck.contains("of the 100 programs got stuck or ran out of fuel"), "{stuck}");
}

#[test]
fn an_extensions_state_that_doubles_at_each_step_reaches_a_limit() {
    let twice = |note: &Term| Term::pair(note.clone(), note.clone());
    let own = Semantics::new()
        .with_hook(Rule::Apply, move |at, effect| effect.note("n", twice(at.local().note("n"))));
    let shared = Semantics::new().with_hook(Rule::Apply, move |at, effect| {
        effect.note_shared("n", twice(at.shared().note("n")))
    });
    for semantics in [own, shared] {
        let report = report_on(semantics, &("unit; ".repeat(40) + "unit"));
        assert_eq!(report.verdict(), Conclusion::Inconclusive);
        says(&report, "nodes in an extension's own state");
    }
}
