//! The code under test, as the laws see it: something that answers requests.

use crate::history::{Actor, Data, Op, Rev, Value};

/// One thing that the code under test is asked to do. Revisions are small numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Request<'a> {
    /// Forget every revision, and make the empty revision `rev`.
    New { rev: Rev, actor: Actor, data: Data },
    /// Make `child` a copy of `rev`.
    Fork { rev: Rev, child: Rev, actor: Actor },
    /// Perform `op` on `rev`.
    Apply { rev: Rev, op: &'a Op },
    /// Merge `other` into `rev`. A three-way merge also gets `base`, a revision that was copied at
    /// the point where the two parted and has not changed since.
    Join { rev: Rev, other: Rev, base: Option<Rev> },
    /// Save `rev`, and load it as `child`.
    Reload { rev: Rev, child: Rev, actor: Actor },
    /// Answer with the value of `rev`.
    Read { rev: Rev },
}

/// The answer to a [`Request`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    /// It was done.
    Done,
    /// The value that was read.
    Value(Value),
    /// The merge refused, and would leave the choice to a person.
    Conflict,
    /// The code under test reported an error, crashed or hung, as this text says.
    Error(String),
    /// The run cannot go on, for a reason that is no fault of the code under test.
    Abort,
}

impl Answer {
    /// Whether a run ends with this answer.
    pub fn ends_run(&self) -> bool {
        !matches!(self, Self::Done | Self::Value(_))
    }
}

/// The code under test.
pub trait Subject {
    /// Pushes an answer for each request, in order, and may stop after one that
    /// [ends the run](Answer::ends_run).
    ///
    /// The requests are one whole run and begin with [`Request::New`]. None depends on an answer,
    /// so they can all be sent to another process at once.
    fn answer(&mut self, requests: &[Request<'_>], answers: &mut Vec<Answer>);
}
