//! What the oracles say of the rules, and of the bugs that can be planted in them.

use revcheck::extensions::INCREMENTAL;
use revcheck::mutants::{self, Mutant};
use revcheck::{Check, Conclusion, Conflict, Primitive, Report, Semantics, Type};

use super::{extended, parse};

fn planted(mutant: &Mutant) -> Check {
    extended(Semantics::new()).mutant(mutant.name()).unwrap()
}

fn with_witness(check: Check, mutant: &Mutant) -> Check {
    check.program(mutant.name(), parse(mutant.witness(), &Semantics::new()))
}

/// Asserts a pass in which reuse and running again each make up at least a tenth of the two.
#[track_caller]
fn passes_with_both_common(report: &Report) {
    assert_eq!(report.verdict(), Conclusion::Pass, "{report}");
    let counts: Vec<_> = report.counts().collect();
    let [("revisions reused", reused), ("revisions run again", again)] = counts[..] else {
        panic!("{counts:?}")
    };
    assert!(10 * reused.min(again) >= reused + again, "{reused} and {again}");
    assert!(reused.min(again) >= report.programs(), "{report}");
}

#[test]
fn every_oracle_holds_on_generated_programs() {
    passes_with_both_common(&extended(Semantics::new()).seed(1).cases(60).run().unwrap());
}

#[test]
#[ignore = "long"]
fn for_a_release_every_oracle_holds_on_100_000_programs() {
    let check = Check::default().extension(INCREMENTAL).unwrap();
    passes_with_both_common(&check.seed(1).cases(100_000).run().unwrap());
}

#[test]
#[ignore = "long"]
fn for_a_release_every_oracle_holds_under_each_conflict_setting() {
    for &conflict in Conflict::ALL {
        let check = Check::new(Semantics::new().with_settings(|s| s.conflict = conflict));
        check.extension(INCREMENTAL).unwrap().seed(2).cases(3_000).assert_holds();
    }
}

#[test]
fn each_witness_fails_with_its_bug() {
    for mutant in INCREMENTAL.mutants() {
        let check = with_witness(planted(mutant), mutant).only([mutant.oracle()]);
        let report = check.without_shrinking().run().unwrap();
        let oracles: Vec<_> = report.failures().iter().map(|failure| failure.oracle()).collect();
        assert_eq!(oracles, [mutant.oracle()], "{}", mutant.name());
    }
}

#[test]
fn each_witness_passes_every_oracle_without_its_bug() {
    INCREMENTAL.mutants().iter().fold(extended(Semantics::new()), with_witness).assert_holds();
}

/// The bugs that take hundreds or thousands of programs to find.
const HARD: [&str; 3] = ["merge-base-forgotten", "late-write-hides-read", "other-child-reused"];

/// Asserts that generated cases show the other bugs within the default of `revcheck mutants`.
fn finds_all_but(left_out: &[&str], seed: u64) {
    for mutant in INCREMENTAL.mutants().iter().filter(|it| !left_out.contains(&it.name())) {
        let check = planted(mutant).only(["from-scratch"]).without_shrinking();
        let report = check.seed(seed).cases(50_000).run().unwrap();
        assert_eq!(report.verdict(), Conclusion::Violation, "{} at seed {seed}", mutant.name());
    }
}

#[test]
#[ignore = "long"]
fn generation_finds_the_easier_bugs() {
    finds_all_but(&HARD, 1);
}

#[test]
#[ignore = "long"]
fn for_a_release_generation_finds_each_bug_from_many_seeds() {
    (1..=5).for_each(|seed| finds_all_but(&[], seed));
}

#[test]
fn each_bug_has_its_own_name_and_a_row_in_the_findings() {
    let page = include_str!("../../../docs/findings.md");
    for mutant in INCREMENTAL.mutants() {
        assert!(mutants::named(mutant.name()).is_none(), "{}", mutant.name());
        assert!(page.contains(&format!("`{}`", mutant.name())), "{}", mutant.name());
    }
}

#[test]
fn a_calculus_with_its_own_repeat_refuses_the_extension() {
    let own = Primitive::new("repeat", [Type::Unit], Type::Unit, |_| None);
    let check = Check::new(Semantics::new().with_primitive(own));
    let error = check.extension(INCREMENTAL).unwrap_err().to_string();
    assert!(error.contains("its own rule `repeat`"), "{error}");
}
