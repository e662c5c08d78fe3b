//! Generators and shrinkers for the revision calculus.
//!
//! Everything here draws on one source of decisions, [`Choices`], which a seed, a fuzzer's bytes,
//! proptest or quickcheck can feed. [`generate_case`] turns it into a
//! [`Case`](revcheck_semantics::Case) for oracles to judge, and [`shrink`] makes a failing one small.
//!
//! ```
//! use revcheck_generators::{Choices, Config, Generator, generate_case, shrink};
//! use revcheck_semantics::{Case, Outcome, Semantics};
//!
//! let semantics = Semantics::new();
//! let config = Config::new().with_generators([Generator::ForkJoin]);
//! let collapses = |case: &Case| case.executions()[0].outcome() == Outcome::Collapsed;
//!
//! let cases = (0..).map(|index| generate_case(&semantics, &config, &mut Choices::seeded(1, index)));
//! let found = cases.into_iter().find(collapses).unwrap();
//! let small = shrink::shrink_case(&semantics, &found, collapses, |_| None);
//! assert!(collapses(&small) && small.start().size() <= 10);
//! ```
//!
//! Which case a seed gives may change from one version to the next. To keep a case, keep its
//! [`Recipe`](revcheck_semantics::Recipe).

mod cases;
mod config;
pub mod conformance;
pub mod exhaustive;
mod identifiers;
mod programs;
pub mod samples;
pub mod schedulers;
pub mod shrink;
mod states;
mod terms;
#[cfg(test)]
mod tests;

pub use cases::{generate_case, generate_start};
pub use config::{Config, Generator, UnknownName};
pub use identifiers::generate_renaming;
pub use programs::generate_program;
pub use revcheck_harness::Choices;

/// Histories for testing a merge, and their shrinking. They belong to the crate `revcheck-laws`.
pub mod histories {
    pub use revcheck_laws::released::histories::{Plan, shrink, shrink_with};
}
