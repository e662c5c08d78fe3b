//! Each planted bug is real, and each oracle catches one.

use std::collections::BTreeSet;

use revcheck::mutants::{self, Mutant};
use revcheck::{Check, oracles};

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
    // No semantics can break these two, which judge ≈ and renaming. Their unit tests plant bugs there.
    assert_eq!(
        names.filter(|name| !catches(name)).collect::<Vec<_>>(),
        ["equivalence", "renaming-laws"]
    );
}
