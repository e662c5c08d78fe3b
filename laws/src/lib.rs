//! Tests a merge function, a Git merge driver or a replicated type against laws that any merge obeys.
//!
//! ```
//! use revcheck_laws::{Conflict, Data, Laws, ThreeWayMerge, Value};
//! struct Total;
//! impl ThreeWayMerge for Total {
//!     const DATA: &[Data] = &[Data::Counter];
//!     fn merge(base: &Value, mine: &Value, theirs: &Value) -> Result<Value, Conflict> {
//!         let [base, mine, theirs] = [base, mine, theirs].map(|it| it.as_int().unwrap());
//!         Ok(Value::Int(mine + theirs - base))
//!     }
//! }
//! Laws::merge::<Total>().cases(500).assert();
//! ```
//!
//! A [`History`] is a small scenario in which revisions fork, change one value, and join. [`Laws`]
//! runs thousands of them on the code under test, and checks each [`Law`] after each step. No
//! reference merge is needed. A failure is shrunk to a few steps, and [`Laws::assert`] panics with it.
//!
//! For a type that keeps its own state, such as a CRDT, implement [`Replica`]. For code in another
//! language or a Git merge driver, see [`Laws::command`] and [`Laws::driver`].
//!
//! A pass is evidence, not proof.

mod check;
mod draw;
mod files;
mod generate;
mod history;
mod kinds;
mod laws;
mod observed;
#[doc(hidden)]
pub mod released;
mod run;
mod sequence;
mod step;
mod targets;

pub use revcheck_harness::{Conclusion, Error};

pub use self::history::{Actor, Data, Features, History, Key, Op, Operand, Unit, Value};
pub use self::laws::{Counts, Law};
pub use self::run::{Finding, Laws, Report, Tester};
pub use self::targets::traits::{Conflict, Replica, ThreeWayMerge};

/// What the `revcheck` command needs. It is not promised to stay.
#[doc(hidden)]
pub mod cli {
    pub use crate::files::folder::{Folder, triples_at};
    pub use crate::run::{Stored, Timeline};
}
