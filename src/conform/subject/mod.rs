//! What is under test: an adapter in another process, or a Rust library in this one.

mod adapter;
mod group;

mod in_process;
mod streams;

use std::fmt;
use std::time::Duration;

use revcheck_semantics::Term;

pub(crate) use self::adapter::Adapter;

pub(crate) use self::in_process::InProcess;
pub(crate) use self::streams::{Tail, printable};

use super::protocol::{Answer, Greeting};
use crate::Error;

/// A way to start an implementation afresh.
pub(crate) trait Subject {
    /// What messages call it.
    fn name(&self) -> String;

    fn start(&self) -> Result<Box<dyn Process>, Error>;
}

/// A running implementation, killed on drop. No method takes much longer than its `wait`.
pub(crate) trait Process {
    /// The greeting, or why there will be none. `None` if it has not come yet.
    fn greeting(&mut self, wait: Duration) -> Option<Result<Greeting, String>>;

    fn send(&mut self, program: &Term);

    /// What came of the last program sent. `None` if nothing has yet.
    fn receive(&mut self, wait: Duration) -> Option<Got>;

    /// Ends the input. `None` if the process has not ended yet.
    fn close(&mut self, wait: Duration) -> Option<Ending>;

    fn log(&self) -> Log;
}

/// What an implementation made of a program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Got {
    Answer(Answer),
    /// The process died, in the way described.
    Crash(String),
    /// There was no answer in this time.
    Hang(Duration),
    /// The answer was not in the protocol, for the reason given.
    Garbled(String),
}

impl fmt::Display for Got {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Got::Answer(answer) => f.write_str(&printable(&answer.to_string())),
            Got::Crash(how) => write!(f, "crash: {how}"),
            Got::Hang(wait) => write!(f, "hang: no answer in {:.1} s", wait.as_secs_f64()),
            Got::Garbled(why) => write!(f, "bad answer: {why}"),
        }
    }
}

/// How a process ended once its input had.
pub(crate) enum Ending {
    Clean,
    /// It exited with an error status of its own accord.
    Untidy(String),
    Crash(String),
}

/// What a process has printed apart from its messages.
#[derive(Clone, Debug, Default)]
pub(crate) struct Log {
    pub(crate) noise: Tail,
    pub(crate) stderr: Tail,
}
