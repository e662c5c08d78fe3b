//! Turns failures that were seen once into small ones that a person can run again.
//!
//! A [`Job`] says how to run one case and judge it. It tries cases as it likes, and reports each
//! failure to [`Triage`], which does the rest:
//!
//! 1. It picks a few failures of each kind (`queue`).
//! 2. It finds out what must be run to repeat each in a fresh process, shrinks that, and confirms
//!    the result with the full timeout (`investigation`).
//! 3. It keeps and saves the smallest result of each kind (`kept`).
//!
//! A *failure* is one run that went wrong, and a [`Finding`] is a failure that was kept. Causes
//! cannot be seen from outside, so nothing here says why a case fails or how many bugs there are.

mod finding;
mod investigation;
mod job;
mod kept;
mod options;
mod queue;
mod runner;
mod symptom;
mod trial;

pub use self::finding::{Account, Finding, Found, Traits};
pub use self::job::{FoundBy, Job};
pub use self::options::{Observer, Options};
pub use self::queue::{Triage, in_parallel, run};
pub use self::runner::{Live, Rerun, Runner, Sighting};
pub use self::symptom::Symptom;
pub use self::trial::Trial;
