//! `quickcheck::Arbitrary`.

use std::cell::RefCell;

use quickcheck::{Arbitrary, Gen, QuickCheck, TestResult, Testable, quickcheck};
use revcheck::generators::samples::Program;

use super::*;

#[test]
fn a_printed_program_parses_to_itself() {
    quickcheck((|program| round_trips(program.term())) as fn(Program) -> bool);
}

#[test]
fn every_schedule_ends_like_round_robin() {
    quickcheck((|run| ends_like_round_robin(&Semantics::new(), &run)) as fn(Scheduled) -> bool);
}

#[test]
fn every_oracle_holds_of_a_reachable_state() {
    fn holds(reached: Reachable) -> TestResult {
        complaint(&Semantics::new(), reached.state())
            .map_or(TestResult::passed(), TestResult::error)
    }
    quickcheck(holds as fn(Reachable) -> TestResult);
}

#[test]
fn the_size_of_the_gen_bounds_the_program() {
    let mut source = Gen::from_size_and_seed(25, 1);
    let programs: Vec<Program> = (0..300).map(|_| Program::arbitrary(&mut source)).collect();
    let largest = programs.iter().map(|program| program.term().size()).max().unwrap();
    assert!((20..=25).contains(&largest), "{largest}");
    assert!(programs.iter().collect::<std::collections::HashSet<_>>().len() > 250);
}

fn is_refuted(claim: impl Testable) -> bool {
    let mut runner = QuickCheck::new().rng(Gen::from_size_and_seed(100, 1)).tests(5000);
    runner.quicktest(claim).is_err()
}

#[test]
fn programs_schedules_and_states_shrink() {
    thread_local! {
        /// quickcheck reports its counterexample only as text, so the claims note each one's size.
        static SIZES: RefCell<Vec<usize>> = const { RefCell::new(Vec::new()) };
    }
    fn note(holds: bool, program: &Term) -> bool {
        SIZES.with_borrow_mut(|sizes| sizes.extend((!holds).then(|| program.size())));
        holds
    }
    let assert_shrank_to = |most| {
        let sizes = SIZES.take();
        assert!(sizes[0] > most && sizes[sizes.len() - 1] <= most, "{sizes:?}");
    };
    assert!(is_refuted((|it| note(never_writes(it.term()), it.term())) as fn(Program) -> bool));
    assert_shrank_to(3);
    assert!(is_refuted((|it| note(never_collapses(&it), it.program())) as fn(Scheduled) -> bool));
    assert_shrank_to(13);
    let crowd: fn(Reachable) -> bool = |it| note(has_under_three_revisions(&it), it.program());
    assert!(is_refuted(crowd));
    assert_shrank_to(5);
}
