//! Tests the semantics of concurrent revisions, changes to it, and libraries that implement it.
//!
//! - To test the calculus, or your own change to it, build a [`Semantics`] and give it to [`Check`].
//! - To test a Rust library of concurrent revisions, see [`conform`].
//! - To test a merge function or a replicated type, see [`laws`].
//!
//! ```
//! use revcheck::{Check, Primitive, Semantics, Term, Type};
//!
//! // `poll r`: has the revision `r` finished?
//! let poll = Primitive::new("poll", [Type::Handle], Type::Bool, |at| {
//!     let other = at.lookup(at.operand(0).as_rev()?)?;
//!     Some(at.reduce_to(Term::bool(other.expr().is_value())))
//! });
//! let report = Check::new(Semantics::new().with_primitive(poll)).seed(1).run()?;
//!
//! // The answer depends on the schedule, and a tiny program shows it.
//! let failure = &report.failures()[0];
//! assert!(failure.program().contains("poll") && failure.size() <= 6, "{failure}");
//! # Ok::<(), revcheck::Error>(())
//! ```
//!
//! A pass is evidence, not proof. With `default-features = false` the crate leaves out the command
//! line and its dependencies.

// Some helpers serve only the command line. The default build still reports what nothing uses.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod campaign;
#[cfg(feature = "cli")]
pub mod cli;
pub mod conform;
pub mod extensions;
mod failure;
pub mod html;
pub mod laws;
pub mod mutants;
pub mod picture;
mod report;
pub mod threaded;
mod variant;

pub use campaign::Check;
pub use failure::Failure;
pub use report::{Report, Verdicts};
pub use revcheck_generators as generators;
pub use revcheck_harness::{Conclusion, Error};
use revcheck_harness::{files, guard, input, numbers, subject, triage};
pub use revcheck_oracles as oracles;
pub use revcheck_oracles::{Answer, Oracle, Verdict, Violation};
pub use revcheck_runtime as runtime;
pub use revcheck_semantics as semantics;
pub use revcheck_semantics::{
    Access, Cell, Conflict, Effect, Expr, ForkFresh, Isolation, IsolationType, Local, Merge,
    NewFresh, Primitive, Rule, Semantics, Settings, Site, State, Store, Subst, Term, Type, rules,
};

/// The Rust in the manual, as doctests.
#[cfg(all(doctest, feature = "cli"))]
mod manual {
    #[doc = include_str!("../README.md")]
    struct Readme;
    #[doc = include_str!("../docs/diagrams.md")]
    struct Diagrams;
    #[doc = include_str!("../docs/extending.md")]
    struct Extending;
    #[doc = include_str!("../docs/extending-reference.md")]
    struct ExtendingReference;
    #[doc = include_str!("../docs/incremental.md")]
    struct Incremental;
    #[doc = include_str!("../docs/generators.md")]
    struct Generators;
    #[doc = include_str!("../docs/testing-a-merge.md")]
    struct TestingAMerge;
}
