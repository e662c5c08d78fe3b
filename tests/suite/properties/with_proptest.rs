//! proptest's strategies. A failing seed is kept in `proptest-regressions/properties.txt`.

use std::collections::BTreeSet;

use proptest::collection::btree_set;
use proptest::prelude::*;
use proptest::test_runner::{FileFailurePersistence, RngSeed, TestError, TestRunner};
use revcheck::generators::samples::{Program, Reachable, Scheduled, strategy};
use revcheck::generators::{Choices, Config, generate_renaming};
use revcheck::semantics::equivalence::canonical;
use revcheck::semantics::{Execution, IdSet, Lid, Limits, syntax};
use revcheck::{ForkFresh, Semantics};

use super::*;

/// proptest looks for `lib.rs` or `main.rs` to place its seeds by, which would put them in `tests/`.
const SEEDS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/proptest-regressions/properties.txt");

fn config() -> ProptestConfig {
    // It is `None` if `PROPTEST_DISABLE_FAILURE_PERSISTENCE` is set.
    let persistence = ProptestConfig::default().failure_persistence;
    ProptestConfig {
        failure_persistence: persistence
            .map(|_| Box::new(FileFailurePersistence::Direct(SEEDS)) as _),
        max_shrink_iters: 20_000,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn a_printed_program_parses_to_itself(program: Program, width in 1..100_usize) {
        let text = syntax::print(program.term(), width);
        prop_assert_eq!(&text.parse::<Term>()?, program.term());
    }

    #[test]
    fn a_printed_state_parses_to_itself(reached: Reachable) {
        let text = reached.state().to_string();
        prop_assert_eq!(&syntax::parse_state(&text, &Semantics::new())?, reached.state());
    }

    #[test]
    fn renaming_leaves_the_canonical_form_alone(reached: Reachable, seed: u64) {
        let renaming = generate_renaming(reached.state(), &mut Choices::seeded(seed, 0));
        prop_assert!(canonical(&renaming.state(reached.state())) == canonical(reached.state()));
    }

    /// The oracles of S_G and A_G would hold of anything if a difference came out empty.
    #[test]
    fn sets_of_identifiers_are_sets(a in btree_set(50..80_u32, 0..20), b in btree_set(50..80_u32, 0..20)) {
        let ids = |numbers: &BTreeSet<u32>| numbers.iter().copied().map(Lid).collect::<IdSet<_>>();
        let numbers = |ids: IdSet<Lid>| ids.iter().map(|l| l.0).collect::<BTreeSet<_>>();
        prop_assert_eq!(numbers(ids(&a).union(&ids(&b))), &a | &b);
        prop_assert_eq!(numbers(ids(&a).difference(&ids(&b))), &a - &b);
        prop_assert_eq!(ids(&a).len(), a.len());
        for n in 50..80 {
            prop_assert_eq!(ids(&a).contains(Lid(n)), a.contains(&n));
            prop_assert_eq!(ids(&[n].into()).is_subset(&ids(&a)), a.contains(&n));
        }
    }

    #[test]
    fn every_schedule_ends_like_round_robin(run: Scheduled) {
        prop_assert!(ends_like_round_robin(&Semantics::new(), &run));
    }

    #[test]
    fn a_schedule_replays_its_execution(run in any_with::<Scheduled>(Config::new().with_core(true))) {
        let (start, limits) = (run.execution().start().clone(), Limits::LONG.with_steps(0));
        let again = Execution::replay(&Semantics::new(), start, &run.schedule(), limits);
        prop_assert_eq!(again.end(), run.execution().end());
    }
}

/// What proptest shrinks to on a claim that is false. No seed is saved.
#[track_caller]
fn refute<S: Strategy>(strategy: S, seed: u64, claim: impl Fn(&S::Value) -> bool) -> S::Value {
    let rng_seed = RngSeed::Fixed(seed);
    let config = ProptestConfig { failure_persistence: None, cases: 5000, rng_seed, ..config() };
    let result = TestRunner::new(config).run(&strategy, |value| {
        prop_assert!(claim(&value));
        Ok(())
    });
    let Err(TestError::Fail(_, smallest)) = result else { panic!("not refuted: {result:?}") };
    assert!(!claim(&smallest));
    smallest
}

#[test]
fn programs_schedules_and_states_shrink() {
    for seed in 1..=3 {
        let program = refute(any::<Program>(), seed, |it| never_writes(it.term()));
        assert_eq!(format!("{program:?}"), "unit := unit");

        let run = refute(any::<Scheduled>(), seed, never_collapses);
        assert!(run.program().size() <= 13, "{run:?}");

        let reached = refute(any::<Reachable>(), seed, has_under_three_revisions);
        assert!(reached.program().size() <= 5 && reached.schedule().len() == 2, "{reached:?}");
    }
}

#[test]
fn each_part_of_a_tuple_shrinks() {
    let claim = |(a, b): &(Program, Program)| never_writes(a.term()) || never_writes(b.term());
    let (a, b) = refute(any::<(Program, Program)>(), 1, claim);
    assert_eq!((a.term().size(), b.term().size()), (3, 3));
}

#[test]
fn a_strategy_for_another_semantics_finds_the_weak_fork_condition() {
    let weak = Semantics::new().with_settings(|s| s.fork_fresh = ForkFresh::Stores);
    let states = strategy::<Reachable>(weak.clone(), Config::new());
    let reached = refute(states, 1, |it| complaint(&weak, it.state()).is_none());
    assert!(reached.program().size() <= 13, "{reached:?}");
}

#[test]
fn a_failure_leaves_its_seed_in_the_file_and_is_tried_first_next_time() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("seeds.txt").to_str().unwrap().to_owned().leak();
    let fails_within = |cases| {
        let failure_persistence = Some(Box::new(FileFailurePersistence::Direct(path)) as _);
        let mut runner = TestRunner::new(ProptestConfig { failure_persistence, cases, ..config() });
        let result = runner.run(&any::<Scheduled>(), |run| {
            prop_assert!(never_collapses(&run));
            Ok(())
        });
        result.is_err()
    };
    assert!(!fails_within(0));
    assert!(fails_within(5000));
    assert!(fails_within(0));
}
