//! The code under test, as the laws see it: something that answers requests.

use crate::kinds::Data;
use crate::step::{Actor, Edit, Rev, Unit, Value};

/// One thing that the code under test is asked to do. docs/laws.md describes each.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Request<'a> {
    New {
        rev: Rev,
        actor: Actor,
        data: Data,
        unit: Option<Unit>,
    },
    Fork {
        rev: Rev,
        child: Rev,
        actor: Actor,
    },
    /// Several edits are one transaction.
    Apply {
        rev: Rev,
        edits: &'a [Edit],
        stamp: Stamp,
    },
    Undo {
        rev: Rev,
        stamp: Stamp,
    },
    Redo {
        rev: Rev,
        stamp: Stamp,
    },
    Join {
        rev: Rev,
        other: Rev,
        base: Option<Rev>,
    },
    Reload {
        rev: Rev,
        child: Rev,
        actor: Actor,
    },
    Read {
        rev: Rev,
        view: Option<&'a str>,
    },
    Deliver {
        rev: Rev,
        message: usize,
    },
    Version {
        rev: Rev,
        version: usize,
    },
    Checkout {
        rev: Rev,
        version: usize,
    },
    Patch {
        rev: Rev,
        from: usize,
        to: usize,
    },
}

/// What comes with every change.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stamp {
    /// Milliseconds since 1970. They rise along every chain of changes, and concurrent ones may tie.
    pub time: u64,
    /// The number under which to keep its message, with the feature `messages`.
    pub message: Option<usize>,
}

impl Request<'_> {
    /// Its name in the protocol, and the kind of an error in it, by which errors are grouped.
    pub fn names(&self) -> (&'static str, &'static str) {
        match self {
            Self::New { .. } => ("new", "in new"),
            Self::Fork { .. } => ("fork", "in fork"),
            Self::Apply { .. } => ("apply", "in apply"),
            Self::Undo { .. } => ("undo", "in undo"),
            Self::Redo { .. } => ("redo", "in redo"),
            Self::Join { .. } => ("join", "in join"),
            Self::Reload { .. } => ("reload", "in reload"),
            Self::Read { .. } => ("read", "in read"),
            Self::Deliver { .. } => ("deliver", "in deliver"),
            Self::Version { .. } => ("version", "in version"),
            Self::Checkout { .. } => ("checkout", "in checkout"),
            Self::Patch { .. } => ("patch", "in patch"),
        }
    }

    pub fn wants_value(&self) -> bool {
        matches!(self, Self::Read { .. } | Self::Checkout { .. } | Self::Patch { .. })
    }
}

/// The answer to a request.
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

pub(crate) trait Subject {
    /// Pushes an answer for each request, and may stop after one that ends the run. The requests are
    /// one whole run, and none depends on an answer.
    fn answer(&mut self, requests: &[Request<'_>], answers: &mut Vec<Answer>);
}
