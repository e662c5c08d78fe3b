//! The examples in `examples/rules`: contexts, outcomes, background steps, progress, and a calculus
//! that gives up determinacy.

#[path = "../../../examples/rules/choice.rs"]
mod choice;
#[path = "../../../examples/rules/collector.rs"]
mod collector;
#[path = "../../../examples/rules/division.rs"]
mod division;
#[path = "../../../examples/rules/exceptions.rs"]
mod exceptions;
#[path = "../../../examples/rules/select.rs"]
mod select;

mod progress;
mod steps;

use revcheck::semantics::{Move, Trace, syntax};
use revcheck::{Check, Conclusion, Failure, Semantics, Term};

use crate::command::Scratch;

fn parse(semantics: &Semantics, program: &str) -> Term {
    syntax::parse_term(program, semantics).unwrap()
}

/// The campaign's failure, which must also replay from its file.
fn failure(check: &Check) -> Failure {
    let scratch = Scratch::new();
    let report = check.clone().out(scratch.path("")).run().unwrap();
    let failure = report.failures().first().unwrap_or_else(|| panic!("{report}"));
    let replayed = check.replay(failure.file()).unwrap();
    assert_eq!(shown(&replayed.failures()[0]), shown(failure));
    failure.clone()
}

/// The oracle's message and every move that shows it. A replay may go on further than that.
fn shown(failure: &Failure) -> (&str, Vec<Vec<Move>>) {
    let moves = |trace: &Trace| trace.steps().iter().map(|step| Move::of(step)).collect();
    (failure.violation().message(), failure.traces().iter().map(moves).collect())
}

fn sound_ones_pass(seed: u64, cases: u64) {
    for check in [
        Check::new(exceptions::sound()),
        choice::check(choice::sound()),
        Check::new(collector::sound()),
        division::check(division::sound()),
        select::check(select::sound()),
    ] {
        let report = check.seed(seed).cases(cases).run().unwrap();
        assert_eq!(report.verdict(), Conclusion::Pass, "{report}");
        assert_eq!(report.notes(), [""; 0], "{report}");
    }
}

fn faulty_ones_are_caught(seed: u64) {
    let faulty: [(Check, &[&str]); 5] = [
        (Check::new(exceptions::faulty()), &["strong-local-confluence", "determinacy"]),
        (choice::check(choice::faulty()), &["subsumption"]),
        (Check::new(collector::faulty()), &["subsumption"]),
        (division::check(division::faulty()), &["progress"]),
        (select::check(select::faulty()), &["mimicking"]),
    ];
    for (check, oracles) in faulty {
        let failure = failure(&check.seed(seed));
        assert!(oracles.contains(&failure.oracle()) && failure.size() <= 20, "{failure}");
    }
}

#[test]
fn the_sound_versions_pass() {
    sound_ones_pass(1, 60);
}

#[test]
fn the_faulty_versions_are_caught() {
    faulty_ones_are_caught(3);
}

#[test]
#[ignore = "long"]
fn for_a_release_on_many_seeds_the_sound_versions_pass_and_the_faulty_ones_are_caught() {
    sound_ones_pass(2, 1_000);
    (1..=10).for_each(faulty_ones_are_caught);
}

#[test]
fn a_choice_is_reported_unless_it_is_meant() {
    let failure = failure(&Check::new(choice::sound()).seed(1));
    assert_eq!(failure.oracle(), "local-determinism");
    assert!(failure.violation().message().contains("outcome 2 of @r1's"), "{failure}");
    let named = choice::check(choice::sound()).only(["determinacy"]).seed(1);
    assert!(self::failure(&named).to_file_text().contains(" outcome=2"));
}

#[test]
fn a_report_says_what_was_left_out() {
    let report = select::check(select::sound()).seed(1).cases(20).run().unwrap();
    let asked: Vec<&str> = report.oracles().map(|(name, _)| name).collect();
    assert!(asked.contains(&"mimic-trans") && !asked.contains(&"determinacy"), "{asked:?}");
    let given_up = "determinacy is given up, so rule-determinism, local-determinism, \
        strong-local-confluence, determinacy, strip-lemma, confluence, same-diagram were not checked";
    assert!(report.to_string().contains(given_up), "{report}");

    let report = Check::new(collector::sound()).seed(1).cases(20).run().unwrap();
    assert!(report.to_string().contains("left out the background steps by collect"), "{report}");
}

#[test]
fn a_shrunk_failure_keeps_its_background_step() {
    let failure = failure(&Check::new(collector::faulty()).seed(1));
    assert!(failure.to_string().contains("@r1 collect") && failure.size() <= 6, "{failure}");
    let scratch = Scratch::new();
    let file = scratch.write("gc.rev", failure.to_file_text()).path("gc.rev");
    let mended = Check::new(collector::sound()).replay([file]).unwrap();
    assert_eq!(mended.verdict(), Conclusion::Pass, "{mended}");
}
