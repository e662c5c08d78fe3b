//! A schedule lists which revision took each step of an execution, and with which fresh
//! identifiers. It is plain data, so it can be saved, shrunk and replayed.

use crate::{Action, Fresh, Rid, Rule};

/// Every scheduling and identifier decision of an execution, in order.
pub type Schedule = Vec<Move>;

/// One decision: which revision steps, and how.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Move {
    /// The revision that steps.
    pub revision: Rid,
    /// The rule that it steps by.
    pub rule: Rule,
    /// The identifiers that it takes.
    pub fresh: Fresh,
    /// Which redex, as in [`Action::position`].
    pub position: usize,
}

impl Move {
    /// A step of `revision` at its first redex.
    pub fn new(revision: Rid, rule: Rule, fresh: Fresh) -> Self {
        Self { revision, rule, fresh, position: 0 }
    }

    /// The decision that `action` was.
    pub fn of(action: &Action) -> Self {
        let position = action.position();
        Self { position, ..Self::new(action.revision(), action.rule(), action.fresh()) }
    }
}
