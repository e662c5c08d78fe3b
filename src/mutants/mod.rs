//! Planted bugs, which measure what the generators and the oracles can catch.

use revcheck_semantics::{Rule, Semantics};

/// A plausible slip in the semantics.
#[derive(Clone, Copy, Debug)]
pub struct Mutant {
    name: &'static str,
    about: &'static str,
    change: fn(Semantics) -> Semantics,
}

impl Mutant {
    /// The name for `--mutant`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The slip, in a line.
    pub fn about(&self) -> &'static str {
        self.about
    }

    /// `semantics` with the bug planted.
    pub fn apply(&self, semantics: Semantics) -> Semantics {
        (self.change)(semantics)
    }
}

/// Every mutant.
pub fn all() -> &'static [Mutant] {
    &[Mutant {
        name: "no-join-error",
        about: "a second join waits for ever",
        change: |semantics| semantics.with_rule(Rule::JoinError, |_| None),
    }]
}

/// The mutant of that name.
pub fn named(name: &str) -> Option<&'static Mutant> {
    all().iter().find(|mutant| mutant.name == name)
}
