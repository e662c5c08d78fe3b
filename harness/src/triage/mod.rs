//! Turns failures that were seen once into a few findings that a person can act on.
//!
//! A [`Job`] says how to run one case and judge it. It tries cases as it likes, and reports each
//! failure to [`Triage`], which does the rest:
//!
//! 1. It sets aside failures that a known fault probably explains (`queue`).
//! 2. It finds out what must be run to repeat a new failure in a fresh process, shrinks that, and
//!    confirms the result with the full timeout (`investigation`).
//! 3. It groups the results and saves a failure file for each (`faults`).
//!
//! A [`Finding`] records what was observed, and its sentences say no more than that. `budget` says
//! how much time each part may take.
//!
//! Three words are used throughout. A *failure* is one run that went wrong. A *finding* is a
//! failure that has been investigated. A *fault* is a group of findings that look alike.

mod budget;
mod faults;
mod finding;
mod investigation;
mod job;
mod queue;
mod replay;
mod runner;
mod trial;

pub use self::finding::{Finding, Recheck, fields};
pub use self::job::{Job, Shown, Symptom};
pub use self::queue::{Triage, run};
pub use self::replay::{Replay, Rerun};
pub use self::runner::{Live, Runner, Sighting};
pub use self::trial::Trial;
