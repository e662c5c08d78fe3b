//! The examples that use data values, shared state and claims of their own. Each sound one passes,
//! and each wrong version of one is caught at the defaults by a failure that replays from its file.

use revcheck::semantics::{Isolation, Limits, Machine, syntax};
use revcheck::{Check, Conclusion, IsolationType, Rule, Semantics, Term};

use crate::command::Scratch;

#[allow(dead_code, reason = "its `main`")]
#[path = "../../examples/cloud_integer.rs"]
mod cloud_integer;
#[allow(dead_code, reason = "its `main`")]
#[path = "../../examples/lvars.rs"]
mod lvars;
#[allow(dead_code, reason = "its `main`")]
#[path = "../../examples/or_set.rs"]
mod or_set;

fn value(semantics: &Semantics, program: &str) -> String {
    let program = syntax::parse(program, semantics).unwrap().program().clone();
    let outcome = Machine::new(semantics, program, Limits::LONG).run();
    outcome.value().unwrap_or(outcome.name().into())
}

fn sound() -> [Check; 4] {
    [
        or_set::check(or_set::calculus()),
        cloud_integer::check(cloud_integer::calculus()),
        Check::new(lvars::calculus()),
        lvars::check_up_to_errors(lvars::with_freeze()),
    ]
}

/// A description of each mistake, the campaign over it, and the oracles that may catch it.
fn wrong() -> Vec<(&'static str, Check, &'static [&'static str])> {
    const ORDER: &[&str] = &["strong-local-confluence", "determinacy"];
    let items = |list: &Term| list.as_list().unwrap().into_iter().cloned().collect::<Vec<_>>();
    let union = or_set::calculus().with_merge_function(Isolation::named("orset"), move |merge| {
        Term::list([items(merge.joiner()), items(merge.joinee())].concat())
    });
    let one_tag = or_set::calculus().with_rule(Rule::named("insert"), |at| {
        let l = at.operand(0).as_loc()?;
        let entry = Term::pair(Term::int(at.operand(1).as_int()?), Term::UNIT);
        let set = Term::cons(entry, at.local().read(l)?.value().clone());
        Some(at.reduce_to(Term::UNIT).write(l, at.assigned(l, &set)?))
    });
    let forking = |cint: IsolationType| {
        cloud_integer::check(cloud_integer::calculus().with_isolation_type(cint))
    };
    let keeps_the_flag = cloud_integer::cint().on_fork(|stored| {
        let [was_set, base, offset] = stored.as_tuple().unwrap();
        let total = base.as_int().unwrap().wrapping_add(offset.as_int().unwrap());
        Term::tuple([was_set.clone(), Term::int(total), Term::int(0)])
    });
    let exact = lvars::calculus().with_rule(Rule::named("await"), |at| {
        let (_, level, _) = lvars::lvar(at)?;
        (level >= at.operand(1).as_int()?).then(|| at.reduce_to(Term::int(level)))
    });
    let never_frozen = lvars::with_freeze()
        .with_rule(Rule::named("freeze"), |at| Some(at.reduce_to(Term::int(lvars::lvar(at)?.1))));
    vec![
        ("the merge ignores its base", or_set::check(union), &["orset-specification"]),
        ("every insert has one tag", or_set::check(one_tag), &["orset-specification"]),
        (
            "a fork resets nothing",
            forking(cloud_integer::cint().on_fork(Term::clone)),
            &["cint-specification"],
        ),
        ("a fork keeps the flag", forking(keeps_the_flag), &["cint-specification"]),
        ("await gives the exact value", Check::new(exact), ORDER),
        ("freeze is claimed determinate", Check::new(lvars::with_freeze()), ORDER),
        ("freeze forbids no put", lvars::check_up_to_errors(never_frozen), &["quasi-determinism"]),
    ]
}

#[test]
fn the_examples_compute_what_they_should() {
    let set = "let s = ref[orset] unit in insert s 1; insert s 2;
        let r = rfork (remove s 1; remove s 2) in insert s 1; rjoin r; (member s 1, member s 2)";
    assert_eq!(value(&or_set::calculus(), set), "(true, false)");
    let integer = "let x = ref[cint] unit in cadd x 1; rjoin (rfork (cadd x 1));
        let two = cget x in let r = rfork (cset x 10; cadd x 1) in cadd x 5; rjoin r; (two, cget x)";
    assert_eq!(value(&cloud_integer::calculus(), integer), "(2, 11)");
    let lvar = "let v = newlv in rfork (unit; put v 5); (await v 3, freeze v)";
    assert_eq!(value(&lvars::with_freeze(), lvar), "(3, 5)");
}

fn sound_ones_pass(seed: u64, cases: u64) {
    for check in sound() {
        let report = check.seed(seed).cases(cases).run().unwrap();
        assert_eq!(report.verdict(), Conclusion::Pass, "{report}");
    }
}

fn wrong_ones_are_caught(seed: u64) {
    for (mistake, check, oracles) in wrong() {
        let scratch = Scratch::new();
        let report = check.clone().seed(seed).out(scratch.path("")).run().unwrap();
        let failure = report.failures().first().unwrap_or_else(|| panic!("{mistake}: {report}"));
        assert!(oracles.contains(&failure.oracle()), "{mistake}: {failure}");
        let replayed = check.replay(failure.file()).unwrap();
        assert_eq!(replayed.failures()[0].to_file_text(), failure.to_file_text(), "{mistake}");
    }
}

#[test]
#[ignore = "long"]
fn the_sound_examples_pass() {
    sound_ones_pass(1, 200);
}

#[test]
#[ignore = "long"]
fn a_wrong_version_of_each_example_is_caught() {
    wrong_ones_are_caught(1);
}

#[test]
#[ignore = "long"]
fn for_a_release_on_many_seeds_the_sound_examples_pass_and_the_wrong_ones_are_caught() {
    (2..=4).for_each(|seed| sound_ones_pass(seed, Check::DEFAULT_CASES));
    (2..=11).for_each(wrong_ones_are_caught);
}

#[test]
fn a_report_names_the_oracles_that_a_weaker_claim_replaced() {
    let check = lvars::check_up_to_errors(lvars::with_freeze());
    let report = check.seed(1).cases(100).run().unwrap();
    assert!(report.oracles().all(|(name, _)| name != "determinacy"), "{report}");
    let text = report.to_string();
    let line =
        text.lines().find(|line| line.contains("quasi-determinism") && line.contains("place"));
    assert!(line.is_some() && text.contains("strong-local-confluence"), "{report}");
}

/// Some schedules end in an error, and the others give different results.
#[test]
fn a_weaker_claim_is_judged_on_a_given_program() {
    let leaky = lvars::with_freeze().with_primitive(revcheck::Primitive::new(
        "level",
        [revcheck::Type::named("lvar")],
        revcheck::Type::Int,
        |at| Some(at.reduce_to(Term::int(lvars::lvar(at)?.1))),
    ));
    let program = "let v = newlv in let w = newlv in rfork (put v 1); rfork (put w 1);
        let a = level w in let b = level w in if freeze v == 1 then (1 + 1 + 1; a < b) else a + b";
    let program = syntax::parse_term(program, &leaky).unwrap();
    let check = lvars::check_up_to_errors(leaky).only(["quasi-determinism"]);
    let report = check.program("leaky", program).without_shrinking().run().unwrap();
    assert_eq!(report.verdict(), Conclusion::Violation, "{report}");
}
