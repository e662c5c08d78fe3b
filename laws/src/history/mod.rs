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
//! A revision can join only one whose [handle](Handles) it holds, as in the calculus. So a sibling
//! or a grandchild can be joined, and each join has one base: the point where the joined revision
//! was forked (§2.2). A history with a [pull](Step::Pull) gives that up, as replicas do.
//!
//! # The text
//!
//! | line | meaning |
//! |---|---|
//! | `data KIND` | the kind of [`Data`]. It comes first |
//! | `start VALUE` | the value of `r0`, in JSON, if it is not empty |
//! | `actor N` | the [`Actor`] of `r0`. Any actor that is left out gets the lowest unused number |
//! | `r0 fork r1 actor N`, `r0 reload actor N` | a fork, and a save and load |
//! | `r0 join r1`, `r0 pull r1` | a merge that ends `r1`, and one that does not |
//! | `r0 set "key" 1`, `r0 insert 0 "a"`, `r0 delete 0`, `r0 add -1` | operations |
//! | `r0 set "a" 0 "b" null` | an operation on `json`: the keys of a path, then the value |
//! | `r0 push 3` | one of a library's own operations |
//!
//! A comment runs from `#` to the end of its line.

mod data;
mod features;
mod op;
mod parse;
mod reader;
mod steps;
#[cfg(test)]
mod tests;
mod value;

pub use data::{Data, UnknownData};
pub use features::{Features, Operand, Signature};
pub use op::{Key, Op, Path};
pub use steps::{
    Actor, Handles, History, Invalid, MAX_ACTOR, MAX_REV, MAX_START, MAX_STEPS, Rev, Step,
};
pub use value::Value;
