//! The stepper, the machine and the explorer on the new kinds of step.

use std::collections::BTreeSet;

use revcheck::generators::Choices;
use revcheck::generators::schedulers::{Driver, Policy};
use revcheck::semantics::explore::{Explorer, StateGraph};
use revcheck::semantics::{Execution, Limits, Machine, Outcome};
use revcheck::{Check, Conclusion, Expr, Primitive, Rule, Semantics, State, Term, Type};

use super::{choice, collector, exceptions, failure, parse, select};

fn value(semantics: &Semantics, program: &str) -> String {
    Machine::new(semantics, parse(semantics, program), Limits::LONG).run().value().unwrap()
}

/// What the main revision holds after each step from the start of `program`.
fn results(semantics: &Semantics, program: &str) -> Vec<String> {
    let steps = semantics.steps(&State::initial(parse(semantics, program)));
    steps.iter().map(|step| Outcome::of(step.next()).value().unwrap()).collect()
}

/// The number of final states, on which the explorer and a plain search must agree.
fn finals(semantics: &Semantics, program: &str) -> usize {
    let program = parse(semantics, program);
    let found = Explorer::new(semantics).explore(&program);
    let plain = StateGraph::of(semantics, &program, 100_000);
    assert!(found.is_complete() && plain.is_complete());
    assert_eq!((found.states(), found.steps()), (plain.states().len(), plain.steps().len() as u64));
    for end in found.first_finals() {
        let start = State::initial(program.clone());
        let replayed = Execution::replay(semantics, start, end.schedule(), Limits::SHORT);
        assert_eq!(replayed.end(), end.state());
    }
    found.finals()
}

#[test]
fn raise_unwinds_to_the_nearest_handler() {
    let semantics = exceptions::sound();
    assert_eq!(value(&semantics, r"1 + try (10 + raise 5) (\e. e * 2)"), "11");
    assert_eq!(value(&semantics, r"try (try (raise 1) (\e. raise (e + 1))) (\e. e * 7)"), "14");
    assert_eq!(value(&semantics, "try (1 + 2) (raise 9)"), "3");
    assert_eq!(value(&semantics, "1 + raise 4"), "'raised(4)");
    let deep = format!(r"try ({}raise 6{}) (\e. e)", "1 + (".repeat(40), ")".repeat(40));
    assert_eq!(value(&semantics, &deep), "6");
    let race = r"let l = ref 0 in let r = rfork (l := 1; raise 2; l := 3) in
        try (rjoin r; raise (!l)) (\e. e)";
    assert_eq!((finals(&semantics, race), value(&semantics, race)), (1, "1".into()));
}

#[test]
fn unique_decomposition_knows_the_new_frame() {
    let eager_handler = exceptions::sound().with_contexts(|form, child| {
        matches!((form.view(), child), (Expr::Prim(..), 1)).then_some(true)
    });
    let program = parse(&eager_handler, "try (1 + 1) (2 + 2)");
    Check::new(exceptions::sound()).program("sound", program.clone()).assert_holds();
    let failure = failure(&Check::new(eager_handler).program("eager", program));
    assert_eq!(failure.oracle(), "unique-decomposition");
}

#[test]
#[should_panic(expected = "`one` has no operand 1")]
fn only_an_operand_can_be_evaluated() {
    _ = Primitive::new("one", [Type::Int], Type::Int, |_| None).evaluating([1]);
}

/// `pairs` gives each `(m, n)` with `n < m < 4`, except `(2, 0)`.
fn pairs() -> Semantics {
    Semantics::new().with_primitive(Primitive::new("pairs", [], Type::Unit, |at| {
        let m = at.choose(0..4)?;
        let n = at.choose(0..m)?;
        ((m, n) != (2, 0)).then(|| at.reduce_to(Term::pair(Term::int(m), Term::int(n))))
    }))
}

#[test]
fn choices_that_depend_on_each_other_give_each_outcome_once() {
    let mut all = results(&pairs(), "pairs");
    all.sort();
    assert_eq!(all, ["(1, 0)", "(2, 1)", "(3, 0)", "(3, 1)", "(3, 2)"]);
    assert_eq!(finals(&pairs(), "(pairs, pairs)"), 25);
    assert_eq!(value(&pairs(), "pairs"), "(1, 0)");
}

#[test]
fn a_special_case_that_chooses_replaces_every_outcome() {
    let special = pairs().with_special_case(Rule::named("pairs"), "seven", |at| {
        at.choose([false, true])?.then(|| at.reduce_to(Term::int(7)))
    });
    assert_eq!(results(&special, "pairs"), ["7"]);
}

#[test]
fn too_many_outcomes_are_refused() {
    let any =
        Primitive::new("any", [], Type::Int, |at| Some(at.reduce_to(Term::int(at.choose(0..)?))));
    let failure = failure(&Check::new(Semantics::new().with_primitive(any)).seed(1));
    assert!(failure.violation().message().contains("at most 4096 outcomes"), "{failure}");
}

#[test]
fn the_explorer_follows_every_outcome() {
    assert_eq!(finals(&choice::sound(), "either 1 2 + either 10 20"), 4);
    assert_eq!(finals(&choice::sound(), "either 1 1"), 1);
    let copies = "let l = ref 0 in let r = rfork (share l := 1) in rjoin r; !l";
    assert_eq!(finals(&choice::sound(), copies), 2);
    assert_eq!(finals(&select::sound(), "select (rfork (1 + 1)) (rfork (2 + 2))"), 2);
}

#[test]
fn a_rule_may_choose_among_identifiers_in_their_order() {
    let any = Primitive::new("anyref", [], Type::location(Type::Int), |at| {
        let all = at.local().visible().domain();
        Some(at.reduce_to(Term::loc(at.choose(all.iter())?)))
    });
    let semantics = Semantics::new().with_primitive(any);
    let program = parse(&semantics, "ref 1; ref 2; ref 3; anyref := 0; !anyref");
    Check::new(semantics).without_determinacy().program("any", program).assert_holds();
}

/// The step by which each of some random runs goes on after its first `skipped`, and its value.
fn random_runs(semantics: &Semantics, program: &str, skipped: usize) -> BTreeSet<(String, String)> {
    let runs = (0..40).map(|seed| {
        let machine = Machine::new(semantics, parse(semantics, program), Limits::LONG);
        let scheduler = Policy::Uniform.scheduler(0);
        let mut driver = Driver::new(machine, scheduler, Choices::seeded(seed, 0));
        let step = std::iter::from_fn(|| driver.step()).nth(skipped).unwrap();
        (step.rule().to_string(), driver.run().value().unwrap())
    });
    runs.collect()
}

#[test]
fn a_random_schedule_takes_any_outcome_and_any_background_step() {
    let values = random_runs(&choice::sound(), "either 1 2", 0).into_iter().map(|run| run.1);
    assert_eq!(Vec::from_iter(values), ["1", "2"]);
    let rules = random_runs(&collector::sound(), "ref 0; 1 + 1", 2).into_iter().map(|run| run.0);
    assert_eq!(Vec::from_iter(rules), ["arith", "collect"]);
}

#[test]
fn a_background_rule_fires_in_waiting_and_finished_revisions() {
    let semantics = collector::sound();
    let program = "let a = ref 1 in let b = ref (ref 2) in ref 3;
        let r = rfork (ref 4; a := !(!b)) in rfork (ref 5; b); rjoin r; !a";
    assert_eq!((finals(&semantics, program), value(&semantics, program)), (1, "2".into()));
    let mut machine = Machine::new(&semantics, parse(&semantics, program), Limits::LONG);
    machine.run();
    let sizes = machine.state().iter().map(|(_, it)| it.visible().len()).collect::<Vec<_>>();
    assert_eq!(sizes, [0, 2]);
    assert!(finals(&collector::faulty(), "let x = ref (ref (ref 0)) in !(!(!x))") > 1);
}

/// A background merge lets a revision see what a finished child wrote, before it joins the child.
#[test]
fn a_background_step_whose_timing_shows_is_caught() {
    let eager = Semantics::new().with_background_rule("pull", |at| {
        let child = at.lookup(at.choose(at.local().expr().revisions().iter())?)?;
        let pulled = at.local().store().shadowed_by(child.store());
        child.expr().is_value().then(|| at.unchanged().with_store(pulled))
    });
    let program = "let l = ref 0 in let r = rfork (l := 1) in let seen = !l in rjoin r; seen";
    assert_eq!(finals(&eager, program), 2);
    let check = Check::new(eager).seed(1);
    let failure = failure(&check);
    assert!(["determinacy", "strip-lemma", "confluence"].contains(&failure.oracle()), "{failure}");
    let on_ends = super::failure(&check.only(["determinacy"])).to_file_text();
    assert!(on_ends.contains(" pull"), "{on_ends}");
}

#[test]
fn a_background_rule_that_never_rests_is_no_pass() {
    let clock = Semantics::new().with_background_rule("tick", |at| {
        let now = at.local().note("time").as_int().unwrap_or(0);
        Some(at.unchanged().note("time", Term::int(1 - now)))
    });
    let report = Check::new(clock).only(["determinacy"]).seed(1).cases(3).run().unwrap();
    assert_eq!(report.verdict(), Conclusion::Inconclusive, "{report}");
}
