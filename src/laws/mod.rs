//! Tests a merge function, a Git merge driver or a replicated type against laws that any merge obeys.
//!
//! A [`History`] is a small scenario in which revisions fork, change one value, and join. [`Laws`]
//! runs thousands of them on the code under test, and checks each [`Law`] after each step. No
//! reference merge is needed. A failure is shrunk to a few steps.
//!
//! For Rust code, implement [`ThreeWayMerge`] or [`Replica`], and call [`Laws::assert`] in a test.
//!
//! ```
//! use revcheck::laws::{Conflict, Data, Law, Laws, ThreeWayMerge, Value};
//!
//! /// Adds both sides' changes to a counter, but takes two equal changes for one.
//! struct Total;
//!
//! impl ThreeWayMerge for Total {
//!     const DATA: &[Data] = &[Data::Counter];
//!
//!     fn merge(base: &Value, mine: &Value, theirs: &Value) -> Result<Value, Conflict> {
//!         let [base, mine, theirs] = [base, mine, theirs].map(|it| it.as_int().unwrap());
//!         Ok(Value::Int(if mine == theirs { mine } else { mine + theirs - base }))
//!     }
//! }
//!
//! let report = Laws::merge::<Total>().cases(1_000).run()?;
//! let finding = report.findings().next().unwrap();
//! assert_eq!((finding.law(), finding.history().size()), (Law::Intent, 4), "{report}");
//! # Ok::<(), revcheck::Error>(())
//! ```
//!
//! A pass is evidence, not proof.

// What the code under test declares, and the ways to reach it.
mod adapter;
mod driver;
mod greeting;
mod in_process;
mod protocol;
mod target;
mod traits;

// What runs histories on it.
mod cause;
mod job;
mod options;
mod replay;
mod search;
mod tester;

// What is shown and stored.
mod file;
mod finding;
mod report;
mod story;

// The same types in the calculus.
mod isolation_type;

pub use revcheck_oracles::laws::{Counts, Law};
pub use revcheck_semantics::history::{Actor, Data, Features, History, Key, Op, Operand, Value};

pub(crate) use self::file::Stored;
pub use self::finding::Finding;
pub use self::isolation_type::{with_merge, with_replica};
pub use self::options::Laws;
pub use self::report::Report;
pub use self::tester::Tester;
pub use self::traits::{Conflict, Replica, ThreeWayMerge};
