//! Histories: revision diagrams with operations on them, for testing a merge.
//!
//! In a [`History`], revisions fork, change one [`Value`] by [`Op`]s, and join. It is plain data,
//! and holds no results: those come from running it on the code under test.
//!
//! ```
//! use revcheck_laws::released::history::History;
//!
//! let history: History = r#"
//!     data list
//!     start ["a"]         # what r0 holds before the first step
//!     r0 fork r1
//!     r1 insert 1 "b"
//!     r0 delete 0
//!     r0 join r1
//! "#.parse()?;
//! assert_eq!(history.size(), 4);
//!
//! let error = "data list\nr0 fork r1\nr1 join r0".parse::<History>().unwrap_err();
//! assert_eq!(error.line(), 3);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! docs/laws.md describes the text.

mod frozen;
mod needs;
mod parse;
#[cfg(test)]
mod tests;
mod whole;

pub use self::frozen::Step;
pub(crate) use self::whole::Opening;
pub use self::whole::{History, Invalid, MAX_START};
pub use crate::kinds::{Data, UnknownData};
pub use crate::step::{
    Actor, Features, Handles, Key, MAX_ACTOR, MAX_REV, MAX_STEPS, Op, Operand, Path, Rev,
    Signature, Unit, Value,
};
