//! The metatheory of concurrent revisions as executable properties.
//!
//! An [`Oracle`] takes a semantics and a state or a case, and gives a [`Verdict`].

pub mod diagram;
mod oracle;
mod verdict;

pub use oracle::Oracle;
pub use verdict::{Verdict, Violation};

/// Every oracle that holds for the paper's calculus, in the order in which a campaign asks them.
pub fn all() -> Vec<Oracle> {
    diagram::oracles()
}
