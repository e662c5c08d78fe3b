//! Runs the code under test, and survives whatever it does.
//!
//! That code may crash, hang, flood its output or leave processes behind. It is reached in one of
//! three ways, none of which knows what the requests mean:
//!
//! - An [`Adapter`] is a long-lived process that answers JSON lines over a [`Connection`].
//! - A [`Worker`] is Rust code on a thread of this process.
//! - A [`Launcher`] runs a command once for each question, as Git runs a merge driver.
//!
//! Every wait has two limits. Its *patience* is how long the code under test may take, after which
//! the result is [`Trouble::Hang`]. The [`Clock`] ends the whole run, and gives a [`Stop`], which
//! says nothing about the code under test.

mod adapter;
mod clock;
mod excerpt;
mod group;
mod json;
mod launcher;
mod pipes;
mod worker;

use std::fmt;
use std::time::Duration;

pub use self::adapter::{Adapter, Connection, Exit, Protocol, unknown_keys};
pub use self::clock::{Clock, Stop, unless_panic};
pub use self::excerpt::{Excerpt, Log, lock};
pub use self::group::describe;
pub use self::launcher::{Launched, Launcher};
pub use self::pipes::Object;
pub use self::worker::Worker;
pub use crate::text::printable;

/// Why a request got no usable answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Trouble {
    /// The process died, in the way described.
    Crash(String),
    /// There was no answer in this time.
    Hang(Duration),
    /// The answer was not in the protocol, for the reason given.
    Garbled(String),
}

impl fmt::Display for Trouble {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Trouble::Crash(how) => write!(f, "crash: {how}"),
            Trouble::Hang(wait) => write!(f, "hang: no answer in {:.1} s", wait.as_secs_f64()),
            Trouble::Garbled(why) => write!(f, "bad answer: {why}"),
        }
    }
}

/// An answer or the trouble that came in its place, unless the run was stopped first.
pub type Reply<T> = Result<Result<T, Trouble>, Stop>;

/// How long a greeting may take, given the timeout of a request. A runtime has to start first.
fn greeting_patience(timeout: Duration) -> Duration {
    timeout.saturating_mul(5).max(Duration::from_secs(3))
}
