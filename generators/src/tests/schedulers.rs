//! Each scheduler keeps its promise, whether it records or drives a machine.

use std::collections::HashSet;

use revcheck_semantics::equivalence::equivalent;
use revcheck_semantics::{Execution, ForkFresh, Limits, Machine, Rid, Semantics, State};

use super::{cases, only, term};
use crate::schedulers::{Driver, Policy, Scheduler, record};
use crate::{Choices, Generator};

/// Two children with eight steps each, beside a main revision with eight after its forks.
const THREE: &str = r"let f = \a. a in
    rfork (f (f (f (f (f (f (f (f unit))))))));
    rfork (f (f (f (f (f (f (f (f unit))))))));
    f (f (f (f (f (f (f unit))))))";

fn run(semantics: &Semantics, program: &str, policy: Policy, seed: u64) -> Execution {
    let (start, choices) = (State::initial(term(program)), &mut Choices::seeded(seed, 0));
    record(semantics, start, Limits::SHORT, &mut *policy.scheduler(28), choices)
}

fn recorded_turns(policy: Policy, seed: u64) -> Vec<Rid> {
    run(&Semantics::new(), THREE, policy, seed).steps().map(|step| step.revision()).collect()
}

fn driven_turns(policy: Policy, seed: u64) -> Vec<Rid> {
    let semantics = Semantics::new();
    let machine = Machine::new(&semantics, term(THREE), Limits::SHORT);
    let mut driver = Driver::new(machine, policy.scheduler(28), Choices::seeded(seed, 0));
    std::iter::from_fn(|| driver.step()).map(|action| action.revision()).collect()
}

const BOTH: [fn(Policy, u64) -> Vec<Rid>; 2] = [recorded_turns, driven_turns];

fn switches(turns: &[Rid]) -> usize {
    turns.windows(2).filter(|two| two[0] != two[1]).count()
}

#[test]
fn every_scheduler_gives_back_each_revision_once() {
    for &policy in Policy::ALL {
        for seed in 0..20 {
            let (mut scheduler, choices) = (policy.scheduler(10), &mut Choices::seeded(seed, 0));
            let all: Vec<Rid> = (1..=6).map(Rid).collect();
            all.iter().for_each(|&revision| scheduler.offer(revision, choices));
            let mut turns: Vec<Rid> = std::iter::from_fn(|| scheduler.next(choices)).collect();
            turns.sort();
            assert_eq!(turns, all, "{policy}");
        }
    }
}

#[test]
fn round_robin_takes_turns_whatever_the_seed() {
    for turns in BOTH {
        let all = turns(Policy::RoundRobin, 1);
        assert_eq!(all, turns(Policy::RoundRobin, 2));
        for three in all[8..20].windows(3) {
            assert_eq!(three.iter().collect::<HashSet<_>>().len(), 3, "{all:?}");
        }
    }
}

#[test]
fn uniform_favours_nobody() {
    let mut counts = [0_usize; 3];
    for seed in 0..900 {
        let (mut scheduler, choices) =
            (Policy::Uniform.scheduler(1), &mut Choices::seeded(seed, 0));
        (0..3).for_each(|revision| scheduler.offer(Rid(revision), choices));
        counts[scheduler.next(choices).unwrap().0 as usize] += 1;
    }
    assert!(counts.iter().all(|count| count.abs_diff(300) < 50), "{counts:?}");
}

#[test]
fn pct_switches_seldom_and_in_many_places() {
    for turns in BOTH {
        let all: HashSet<Vec<Rid>> = (0..100).map(|seed| turns(Policy::Pct, seed)).collect();
        // Only at a fork, at the end of a revision, or at one of three changes of priority.
        assert!(all.iter().all(|turns| switches(turns) <= 2 + 2 + 3));
        assert!(all.len() > 80, "{}", all.len());
        assert!((0..100).any(|seed| switches(&turns(Policy::Uniform, seed)) > 15));
    }
}

#[test]
fn starving_holds_back_each_revision_on_some_seed() {
    for turns in BOTH {
        let last_eight_are =
            |victim, seed| turns(Policy::Starve, seed).ends_with(&[Rid(victim); 8]);
        for victim in 1..=3 {
            assert!(
                (0..100).filter(|&seed| last_eight_are(victim, seed)).count() >= 10,
                "{victim}"
            );
        }
    }
}

#[test]
fn a_driven_machine_ends_where_a_recorded_execution_does() {
    let (semantics, config) = (Semantics::new(), only(Generator::ForkJoin));
    for (case, seed) in cases(&semantics, &config).zip(0..100) {
        let Some(recorded) = case.executions().iter().find(|it| it.is_maximal()) else { continue };
        for &policy in Policy::ALL {
            let program = case.start().program().unwrap().clone();
            let machine = Machine::new(&semantics, program, Limits::LONG);
            let mut driver = Driver::new(machine, policy.scheduler(50), Choices::seeded(seed, 0));
            assert_eq!(driver.run().name(), recorded.outcome().name());
            assert!(equivalent(&driver.machine().state(), recorded.end()), "{policy}");
        }
    }
}

#[test]
fn recording_takes_every_identifier_that_a_side_condition_allows() {
    let weak = Semantics::new().with_settings(|s| s.fork_fresh = ForkFresh::Stores);
    let program = "let r = rfork unit in rjoin r; rfork r";
    let last_child = |seed| {
        run(&weak, program, Policy::Uniform, seed).steps().last().unwrap().fresh().revision()
    };
    assert_eq!((0..20).filter_map(last_child).collect::<HashSet<_>>(), [Rid(2), Rid(3)].into());
}

#[test]
fn a_scheduler_that_names_no_revision_cannot_stall_a_run() {
    struct Silent;
    impl Scheduler for Silent {
        fn offer(&mut self, _: Rid, _: &mut Choices) {}
        fn next(&mut self, _: &mut Choices) -> Option<Rid> {
            None
        }
    }
    let (semantics, mut choices) = (Semantics::new(), Choices::seeded(1, 0));
    let start = State::initial(term(THREE));
    assert!(record(&semantics, start, Limits::SHORT, &mut Silent, &mut choices).is_maximal());
    let machine = Machine::new(&semantics, term(THREE), Limits::SHORT);
    assert_eq!(Driver::new(machine, Box::new(Silent), choices).run().name(), "finished");
}

#[test]
fn schedulers_go_by_their_names() {
    for &policy in Policy::ALL {
        assert_eq!(policy.name().parse(), Ok(policy));
    }
    assert!("fair".parse::<Policy>().unwrap_err().to_string().contains("round-robin, uniform"));
}
