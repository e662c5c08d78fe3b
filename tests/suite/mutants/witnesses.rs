//! Each planted bug is real, and each oracle catches one.

use std::collections::BTreeSet;

use revcheck::generators::{Choices, Config, generate_case};
use revcheck::mutants::{self, Mutant};
use revcheck::semantics::{Case, Execution, Limits};
use revcheck::{Check, Rule, Semantics, oracles};

use super::violates;

#[test]
fn each_witness_fails_its_oracle_with_the_bug() {
    let missed = mutants::all().iter().filter(|mutant| {
        let planted = Check::default().mutant(mutant.name()).unwrap();
        !violates(planted, mutant.witness(), mutant.oracle())
    });
    assert_eq!(missed.map(Mutant::name).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn each_witness_passes_every_oracle_without_the_bug() {
    let add = |check: Check, mutant: &Mutant| {
        check.program(mutant.name(), mutant.witness().parse().unwrap())
    };
    mutants::all().iter().fold(Check::default().jobs(1), add).assert_holds();
}

#[test]
fn names_are_distinct() {
    let names: BTreeSet<&str> = mutants::all().iter().map(Mutant::name).collect();
    assert_eq!(names.len(), mutants::all().len());
    assert!(!names.contains("none"), "`--mutant none` means no mutant");
}

#[test]
fn each_oracle_on_the_semantics_catches_a_planted_bug() {
    let catches = |oracle: &str| {
        let likely_first = mutants::all().iter().filter(|mutant| mutant.oracle() == oracle);
        likely_first.chain(mutants::all()).any(|mutant| {
            violates(Check::default().mutant(mutant.name()).unwrap(), mutant.witness(), oracle)
        })
    };
    let names = oracles::all().into_iter().map(|oracle| oracle.name());
    // No standard rule makes two things, and no semantics can break ≈ or renaming. The unit tests of
    // these three plant bugs of their own.
    assert_eq!(
        names.filter(|name| !catches(name)).collect::<Vec<_>>(),
        ["distinct-identifiers", "equivalence", "renaming-laws"]
    );
}

#[test]
fn the_deep_bugs_need_four_revisions() {
    let deep = mutants::all().iter().filter(|mutant| mutant.about().ends_with("revisions)"));
    let deep: Vec<&Mutant> = deep.collect();
    assert!(deep.len() >= 4);
    let (config, sound) = (Config::new().with_size(60), Semantics::new());
    let forks = |run: &Execution| run.steps().filter(|step| step.rule() == Rule::Fork).count();
    let cases =
        (0..1_000).map(|index| generate_case(&sound, &config, &mut Choices::seeded(1, index)));
    // Three revisions in all, and no collapse that could have cut off a further fork.
    let shallow: Vec<Case> = cases
        .filter(|case| {
            let three =
                |run: &Execution| run.is_maximal() && !run.end().is_empty() && forks(run) == 2;
            case.is_reachable() && case.executions().iter().all(three)
        })
        .collect();
    assert!(shallow.len() >= 50, "{}", shallow.len());
    for mutant in deep {
        let planted = mutant.apply(sound.clone());
        for case in &shallow {
            let case = case.recipe().run(&planted, Limits::SHORT);
            let violation = oracles::reference().find_violation(&planted, &case);
            assert!(violation.is_none(), "{}: {violation:?}", mutant.name());
        }
    }
}
