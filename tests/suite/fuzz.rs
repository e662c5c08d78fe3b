//! The fuzz targets, on their seed corpora.

#[path = "../../fuzz/src/targets.rs"]
mod targets;
#[path = "../../fuzz/src/variables.rs"]
#[expect(dead_code, reason = "only the fuzzer saves the variables")]
mod variables;

use std::collections::BTreeSet;

use revcheck::generators::{Choices, Config, generate_case};
use revcheck::{Check, ForkFresh, Semantics};

use crate::command::{Scratch, repository};

fn seeds(target: &str) -> Vec<Vec<u8>> {
    let entries = repository("fuzz/corpus").join(target).read_dir().unwrap().map(Result::unwrap);
    let seeds = entries.filter(|entry| entry.file_name().to_string_lossy().starts_with("seed-"));
    let seeds: Vec<_> = seeds.map(|entry| std::fs::read(entry.path()).unwrap()).collect();
    assert!(seeds.len() >= 5, "{target} has too few seeds");
    seeds
}

#[test]
fn the_seeds_hold() {
    for (target, check) in
        [("schedule", targets::schedule()), ("differential", targets::differential())]
    {
        for bytes in seeds(target).iter().chain([&Vec::new()]) {
            check.judge_bytes(bytes).unwrap().inspect(|failure| panic!("{target}: {failure}"));
        }
    }
    seeds("parse").iter().for_each(|bytes| targets::parse(bytes));
}

/// When a change to the generators breaks this, take new seeds from what the fuzzer has found.
#[test]
fn the_seeds_take_every_rule_and_have_a_choice_of_schedule() {
    let (semantics, config) = (Semantics::new(), Config::new());
    for target in ["schedule", "differential"] {
        let case =
            |bytes: Vec<u8>| generate_case(&semantics, &config, &mut Choices::from_bytes(&bytes));
        let cases: Vec<_> = seeds(target).into_iter().map(case).collect();
        let executions = cases.iter().flat_map(|case| case.executions());
        let taken: BTreeSet<_> = executions.flat_map(|it| it.steps()).map(|it| it.rule()).collect();
        assert_eq!(taken, semantics.rules().collect(), "{target}");
        assert!(cases.iter().all(|case| case.executions().len() == 2), "{target}");
    }
}

#[test]
fn a_crash_shows_and_saves_a_failure_file() {
    let scratch = Scratch::new();
    let weak = Semantics::new().with_settings(|s| s.fork_fresh = ForkFresh::Stores);
    let check = Check::new(weak).out(scratch.path("out"));
    let crash = |bytes: Vec<u8>| {
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| check.fuzz(&bytes))).err()
    };
    let random = |index| {
        let mut choices = Choices::seeded(1, index);
        (0..500).map(|_| choices.below(256) as u8).collect()
    };
    let panic = (0..2_000).map(random).find_map(crash).expect("no input meets SC_fork");
    let message = panic.downcast_ref::<String>().unwrap();
    let file = message.lines().find_map(|line| line.strip_prefix("failure file: ")).unwrap();
    assert!(message.contains("rfork"), "{message}");
    scratch.run(&format!("replay '{file}'")).exits(1);
}
