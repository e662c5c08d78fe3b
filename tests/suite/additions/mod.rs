//! Extensions from the literature, each sound and with mistakes that a campaign must find.
//!
//! Except in `declared`, lists are encoded as functions and shared cells as stuck revisions, so the
//! declared types tell the generators little.

mod declared;
mod derived;
mod encoding;
mod mergeable;
mod shared;
mod specification;

use revcheck::{Check, Conclusion, Oracle, Semantics};

/// A calculus, and an oracle of its own if the lemmas cannot see its mistakes.
type Built = (Semantics, Option<Oracle>);

pub struct Extension {
    pub name: &'static str,
    pub mistakes: &'static [&'static str],
    /// Makes the version with the named mistake, or the sound one for `""`.
    pub build: fn(&'static str) -> Built,
}

impl Extension {
    pub fn check(&self, mistake: &'static str) -> Check {
        let (semantics, oracle) = (self.build)(mistake);
        oracle.into_iter().fold(Check::new(semantics), Check::oracle)
    }
}

pub fn all() -> Vec<Extension> {
    [mergeable::all(), shared::all(), derived::all(), declared::all()]
        .into_iter()
        .flatten()
        .collect()
}

fn assert_mistakes_are_found(seed: u64) {
    for extension in all() {
        for mistake in extension.mistakes {
            let report = extension.check(mistake).seed(seed).without_shrinking().run().unwrap();
            assert!(!report.failures().is_empty(), "{} {mistake}, seed {seed}", extension.name);
        }
    }
}

fn assert_sound_versions_pass(seed: u64, cases: u64) {
    for extension in all() {
        let report = extension.check("").seed(seed).cases(cases).run().unwrap();
        assert_eq!(report.verdict(), Conclusion::Pass, "{}, seed {seed}\n{report}", extension.name);
    }
}

#[test]
#[ignore = "long"]
fn each_mistake_is_found_at_the_defaults() {
    assert_mistakes_are_found(1);
}

#[test]
#[ignore = "long"]
fn each_sound_version_passes() {
    assert_sound_versions_pass(1, 50);
}

#[test]
#[ignore = "long"]
fn for_a_release_each_mistake_is_found_and_each_sound_version_passes_on_ten_seeds() {
    for seed in 1..=10 {
        assert_mistakes_are_found(seed);
        assert_sound_versions_pass(seed, Check::DEFAULT_CASES);
    }
}
