//! What the oracles say about the extensions in `examples/`, and about rules that panic.

use revcheck::semantics::{Limits, Machine, syntax};
use revcheck::{
    Check, Conclusion, Failure, Oracle, Primitive, Report, Rule, Semantics, Term, Type, rules,
};

use crate::command::Scratch;

macro_rules! examples {
    ($($name:ident = $path:literal),*) => {$(
        #[allow(dead_code, reason = "its `main`")]
        #[path = $path]
        mod $name;
    )*};
}
examples!(
    abandon = "../../examples/abandon.rs",
    abandon_now = "../../examples/abandon_now.rs",
    custom_merge = "../../examples/custom_merge.rs",
    join_value = "../../examples/join_value.rs",
    own_oracle = "../../examples/own_oracle.rs",
    poll = "../../examples/poll.rs"
);

fn value(semantics: &Semantics, program: &str) -> String {
    let program = syntax::parse_term(program, semantics).unwrap();
    let outcome = Machine::new(semantics, program, Limits::LONG).run();
    outcome.value().unwrap_or(outcome.name().into())
}

/// The campaign's failure, which must also replay from its file.
fn failure(check: Check) -> Failure {
    let scratch = Scratch::new();
    let report = check.clone().seed(1).out(scratch.path("")).run().unwrap();
    let failure = report.failures().first().unwrap_or_else(|| panic!("{report}"));
    let replayed = check.replay(failure.file()).unwrap();
    assert_eq!(replayed.failures()[0].to_file_text(), failure.to_file_text());
    if failure.to_file_text().contains("#! calculus: changed") {
        for command in ["replay -", "run -"] {
            scratch.feed(command, failure.to_file_text()).refuses("a failure of another calculus");
        }
    }
    failure.clone()
}

/// Asserts that the campaign passes, and that it was not for want of `form` in the programs.
fn holds(check: Check, form: &'static str) {
    let met = Oracle::on_states("met", "a step of the extension is enabled", move |_, visit, _| {
        match visit.steps().iter().any(|step| step.redex().to_string().starts_with(form)) {
            true => revcheck::Verdict::Held,
            false => revcheck::Verdict::NotApplicable,
        }
    });
    let report: Report = check.oracle(met).seed(1).cases(300).run().unwrap();
    assert_eq!(report.verdict(), Conclusion::Pass, "{report}");
    assert!(
        report.oracles().any(|(name, verdicts)| name == "met" && verdicts.held > 20),
        "{report}"
    );
}

#[test]
fn poll_is_indeterminate() {
    let failure = failure(Check::new(poll::calculus()).only(["determinacy"]));
    assert!(failure.to_file_text().contains("#! calculus: changed poll\n"));
    assert!(failure.program().contains("poll") && failure.size() <= 4, "{failure}");
}

#[test]
#[ignore = "long"]
fn an_abandon_that_waits_holds() {
    let program = "let l = ref 1 in abandon (rfork (l := 2)); !l";
    assert_eq!(value(&abandon::calculus(), program), "1");
    holds(Check::new(abandon::calculus()), "abandon");
}

#[test]
fn an_abandon_that_does_not_wait_is_indeterminate() {
    let failure = failure(Check::new(abandon_now::calculus()).only(["determinacy"]));
    assert_eq!((failure.size(), failure.program().matches("rfork").count()), (4, 2), "{failure}");
}

#[test]
#[ignore = "long"]
fn a_join_that_gives_a_value_holds_and_differs_from_the_reference() {
    assert_eq!(value(&join_value::calculus(), "!(rjoin (rfork (ref 7)))"), "7");
    holds(Check::new(join_value::calculus()).metatheory_only(), "rjoin");
    let failure = failure(Check::new(join_value::calculus()));
    assert!(failure.to_file_text().contains("#! oracle: reference\n#! calculus: changed\n"));
}

#[test]
#[ignore = "long"]
fn a_custom_merge_holds() {
    let program = "let l = ref[any] false in let r = rfork (l := false) in l := true; rjoin r; !l";
    assert_eq!(value(&custom_merge::calculus(), program), "true");
    holds(Check::new(custom_merge::calculus()), "ref[any]");
}

#[test]
fn an_added_oracle_is_asked_and_shrunk() {
    let failure =
        failure(Check::default().oracle(own_oracle::oracle()).only(["joins-own-children"]));
    assert!(failure.size() <= 15, "{failure}");
}

#[test]
fn a_panic_in_a_rule_is_reported_with_its_case() {
    let fragile = Semantics::new().with_rule(Rule::Join, |at| {
        let joinee = at.lookup(at.operand(0).as_rev()?)?;
        assert!(joinee.store().is_empty(), "the joinee has a store");
        rules::join(at)
    });
    let given: Term = "1 + 1; rjoin (rfork (ref 1))".parse().unwrap();
    let check = Check::new(fragile);
    for check in [check.clone(), check.clone().exhaustive(5), check.program("given", given)] {
        let failure = failure(check);
        let message = failure.violation().message();
        assert!(message.contains("extensions.rs") && message.contains("has a store"), "{failure}");
        assert!(failure.oracle() == "panic" && failure.size() <= 6, "{failure}");
    }
}

#[test]
fn a_panic_in_an_oracle_is_reported_with_its_case() {
    let fragile = Oracle::on_states("fragile", "panics", |_, visit, _| {
        assert!(visit.state().len() < 2, "two revisions");
        revcheck::Verdict::Held
    });
    let failure = failure(Check::default().oracle(fragile));
    assert_eq!((failure.oracle(), failure.size()), ("panic", 2), "{failure}");
}

#[test]
#[should_panic(expected = "inconclusive: nothing was checked")]
fn assert_holds_refuses_a_vacuous_pass() {
    Check::default().cases(0).assert_holds();
}

#[test]
#[should_panic(expected = "poll (rfork")]
fn assert_holds_shows_the_counterexample() {
    Check::new(poll::calculus()).seed(1).assert_holds();
}

#[track_caller]
fn is_inconclusive(check: Check, reason: &str) {
    let report = check.seed(1).run().unwrap();
    assert!(report.to_string().contains(&format!("inconclusive: {reason}")), "{report}");
}

#[test]
fn a_campaign_that_never_meets_an_addition_is_no_pass() {
    let mistyped = Primitive::new("poll", [Type::Handle], Type::Bool, |at| {
        at.operand(0).as_rev().zip(at.operand(0).as_loc()).map(|_| at.reduce_to(Term::UNIT))
    });
    let unused = "no program took a step by";
    is_inconclusive(Check::new(Semantics::new().with_primitive(mistyped)).cases(20), unused);
    is_inconclusive(Check::new(poll::calculus()).exhaustive(1), &format!("{unused} `poll`"));
    let merging = Check::new(custom_merge::calculus());
    is_inconclusive(merging.clone().exhaustive(1), &format!("{unused} `ref[any]`"));
    is_inconclusive(merging.exhaustive(3), "no conflict was resolved by the merge of `any`");
    let idle = Oracle::on_states("idle", "", |_, _, _| revcheck::Verdict::NotApplicable);
    is_inconclusive(Check::default().oracle(idle.clone()).cases(5), "nothing was checked by idle");

    Check::new(poll::calculus()).oracle(idle).program("given", Term::UNIT).assert_holds();
}

#[test]
fn shards_carry_their_calculus_and_its_steps() {
    let scratch = Scratch::new();
    let campaign = |semantics| Check::new(semantics).metatheory_only().seed(1).cases(20);
    let shard = |name: &str, semantics, index| {
        let report = campaign(semantics).shard(index, 2).run().unwrap();
        scratch.write(name, report.to_json()).path(name)
    };
    let steps = |report: Report| {
        let json: serde_json::Value = serde_json::from_str(&report.to_json()).unwrap();
        json["added_steps"]["abandon"].as_u64().unwrap()
    };
    let both = [shard("a", abandon::calculus(), 1), shard("b", abandon::calculus(), 2)];
    let whole = steps(campaign(abandon::calculus()).run().unwrap());
    assert!(whole > 0);
    assert_eq!(steps(Report::merge(both).unwrap()), whole);

    let mixed = [shard("c", Semantics::new(), 1), shard("d", join_value::calculus(), 2)];
    let error = Report::merge(mixed).unwrap_err().to_string();
    assert!(error.contains("it has the calculus `changed`"), "{error}");
}

#[test]
fn a_shrunk_panic_has_the_schedule_of_the_shrunk_program() {
    let div = Primitive::new("div", [Type::Int, Type::Int], Type::Int, |at| {
        Some(at.reduce_to(Term::int(at.operand(0).as_int()? / at.operand(1).as_int()?)))
    });
    let failure = failure(Check::new(Semantics::new().with_primitive(div)));
    assert_eq!((failure.oracle(), failure.size()), ("panic", 3));
    assert_eq!(failure.recipe().schedules.concat(), [], "{failure}");
}

#[test]
fn an_oracle_that_is_named_is_asked_although_it_was_skipped() {
    let check = Check::new(join_value::calculus()).skip(["reference"]);
    assert_eq!(failure(check.only(["reference", "determinacy"])).oracle(), "reference");
}
