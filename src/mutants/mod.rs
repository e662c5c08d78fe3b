//! Planted bugs, which measure what the generators and the oracles can catch.
//!
//! Each is a few lines over the public extension points of [`Semantics`], so they double as
//! examples of those. No rule, generator or shrinker knows of them.
//!
//! ```
//! use revcheck::{Check, mutants};
//!
//! let bug = mutants::named("joiner-wins").unwrap();
//! let report = Check::default().mutant(bug.name())?.seed(1).run()?;
//! assert!(report.failures()[0].size() <= 20);
//! # Ok::<(), revcheck::Error>(())
//! ```

mod access;
mod contexts;
mod deep;
mod fork;
mod freshness;
mod join;
mod merges;
mod pure;
mod substitution;

use std::sync::LazyLock;

use revcheck_semantics::Semantics;

/// A plausible slip in the semantics.
#[derive(Clone, Copy, Debug)]
pub struct Mutant {
    pub(crate) name: &'static str,
    pub(crate) about: &'static str,
    pub(crate) change: fn(Semantics) -> Semantics,
    pub(crate) witness: &'static str,
    pub(crate) oracle: &'static str,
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

    /// The source of a program that shows the bug under the default settings.
    pub fn witness(&self) -> &'static str {
        self.witness
    }

    /// An oracle that the witness violates. A campaign may meet another one first.
    pub fn oracle(&self) -> &'static str {
        self.oracle
    }
}

/// Every mutant of the paper's calculus. An [extension](crate::extensions) has more.
pub fn all() -> &'static [Mutant] {
    static ALL: LazyLock<Vec<Mutant>> = LazyLock::new(|| {
        [
            freshness::MUTANTS,
            fork::MUTANTS,
            join::MUTANTS,
            merges::MUTANTS,
            access::MUTANTS,
            contexts::MUTANTS,
            substitution::MUTANTS,
            pure::MUTANTS,
            deep::MUTANTS,
        ]
        .concat()
    });
    &ALL
}

/// The mutant of that name.
pub fn named(name: &str) -> Option<&'static Mutant> {
    all().iter().find(|mutant| mutant.name == name)
}
