//! The released form of a step, which cannot get new variants, and its conversions.

use std::fmt;

use crate::step::{Action, Actor, Change, Edit, Handles, Op, Rev, Verb};

/// One thing that the revision `rev` does.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Step {
    /// It changes its value.
    Apply { rev: Rev, op: Op },
    /// It makes `child`, a copy of itself that writes as `actor`.
    Fork { rev: Rev, child: Rev, actor: Actor },
    /// It merges `other` into itself, which ends `other`. It must hold the handle of `other`.
    Join { rev: Rev, other: Rev },
    /// It merges `other` into itself, and both go on. No handle is needed.
    Pull { rev: Rev, other: Rev },
    /// It is saved and loaded, and goes on as the loaded copy, which writes as `actor`.
    Reload { rev: Rev, actor: Actor },
}

impl Step {
    /// The revision that takes the step.
    pub fn rev(&self) -> Rev {
        self.action().rev
    }

    /// The revision whose value the step sets: a fork's child, or else the one that takes it.
    pub fn target(&self) -> Rev {
        self.action().target()
    }

    /// The revision that a join or a pull merges in.
    pub fn merged(&self) -> Option<Rev> {
        self.action().merged()
    }

    /// The operation, if the step is one.
    pub fn op(&self) -> Option<&Op> {
        if let Self::Apply { op, .. } = self { Some(op) } else { None }
    }

    /// The actor that a fork or a reload brings in.
    pub fn actor(&self) -> Option<Actor> {
        self.action().actor()
    }

    pub(super) fn action(&self) -> Action {
        match *self {
            Self::Apply { rev, ref op } => Verb::Change(Change::One(op.clone().into())).by(rev),
            Self::Fork { rev, child, actor } => Verb::Fork { child, actor }.by(rev),
            Self::Join { rev, other } => Verb::Join(other).by(rev),
            Self::Pull { rev, other } => Verb::Pull(other).by(rev),
            Self::Reload { rev, actor } => Verb::Reload(actor).by(rev),
        }
    }

    /// The steps that do just what `action` does, if there are any.
    pub(super) fn of(action: &Action) -> Vec<Self> {
        let rev = action.rev;
        match action.verb {
            Verb::Change(Change::One(_) | Change::Series(_)) => {
                let ops = action.edits().iter().filter_map(Edit::op);
                ops.map(|op| Self::Apply { rev, op: op.clone() }).collect()
            }
            Verb::Fork { child, actor } => vec![Self::Fork { rev, child, actor }],
            Verb::Join(other) => vec![Self::Join { rev, other }],
            Verb::Pull(other) => vec![Self::Pull { rev, other }],
            Verb::Reload(actor) => vec![Self::Reload { rev, actor }],
            Verb::Change(Change::Transaction(_) | Change::Undo | Change::Redo)
            | Verb::Resume
            | Verb::Deliver(_)
            | Verb::Version
            | Verb::Checkout(_)
            | Verb::Patch { .. } => Vec::new(),
        }
    }
}

/// Its line in a history's text.
impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.action().fmt(f)
    }
}

impl Handles {
    /// Takes `step`, or says why it cannot be taken and changes nothing.
    pub fn take(&mut self, step: &Step) -> Result<(), String> {
        let action = step.action();
        self.check(&action).map(|()| self.advance(&action))
    }
}
