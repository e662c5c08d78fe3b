//! Laws that any merge should obey, and that need no reference merge to check.
//!
//! A [`Judge`] runs a [`History`](crate::History) on a [`Subject`], which is
//! the code under test, and asks each [`Law`] about each step. [`Merging`] makes a subject of a
//! three-way merge function.
//!
//! ```
//! use revcheck_laws::released::laws::{Answer, Counts, Judge, Law, Merging};
//! use revcheck_laws::released::history::{Features, Value};
//!
//! // This merge drops the other side's changes whenever both sides have some.
//! let mut subject = Merging::new(|base: &Value, mine: &Value, theirs: &Value| {
//!     Answer::Value(if mine == base { theirs.clone() } else { mine.clone() })
//! });
//! let mut features = Features::default();
//! features.stateless = true;
//!
//! let history = "data list\nr0 fork r1\nr0 insert 0 \"a\"\nr1 insert 0 \"b\"\nr0 join r1".parse()?;
//! let run = Judge::new(features).check(&history, &mut subject, &mut Counts::default());
//! let fault = &run.faults()[0];
//! assert_eq!((fault.law, fault.kind), (Law::Intent, "lost"));
//! assert_eq!(
//!     fault.message,
//!     "\"b\" was inserted in r1 and never deleted, but is missing after the join"
//! );
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// The laws, one to a file.
mod convergence;
mod determinacy;
mod diffs;
mod fork;
mod idle;
mod intent;
mod isolation;
mod no_error;
mod reload;
mod sequential;
mod serial;
mod undo;
mod versions;
mod views;

// What runs a history and puts it before them.
mod counts;
mod frozen;
mod judge;
mod law;
mod merging;
mod record;
mod run;
mod script;
pub(crate) mod subject;
#[cfg(test)]
mod tests;

pub use counts::Counts;
pub use frozen::{Request, Subject};
pub use judge::Judge;
pub use law::{Law, UnknownLaw};
pub use merging::Merging;
pub use run::{Ending, Fault, Merged, Run};
pub use serial::MAX_ORDERS;
pub use subject::Answer;
