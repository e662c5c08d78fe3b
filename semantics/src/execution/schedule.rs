//! A schedule lists which revision took each step of an execution, and with which fresh
//! identifiers. It is plain data, so it can be saved, shrunk and replayed.

use std::fmt;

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
    /// Which outcome of the rule, as in [`Action::outcome`].
    pub outcome: usize,
}

impl Move {
    /// A step of `revision` at its first redex, with its first outcome.
    pub fn new(revision: Rid, rule: Rule, fresh: Fresh) -> Self {
        Self { revision, rule, fresh, position: 0, outcome: 0 }
    }

    /// The decision that `action` was.
    pub fn of(action: &Action) -> Self {
        let first = Self::new(action.revision(), action.rule(), action.fresh());
        Self { position: action.position(), outcome: action.outcome(), ..first }
    }
}

/// As in a failure file: `@r1 fork @r2` is the revision, the rule, and the identifiers that it takes.
/// Any other redex or outcome than the first follows, counting from 1.
impl fmt::Display for Move {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut words = vec![self.revision.to_string(), self.rule.to_string()];
        words.extend(self.fresh.location().map(|l| l.to_string()));
        words.extend(self.fresh.revision().map(|r| r.to_string()));
        words.extend((self.position > 0).then(|| format!("redex={}", self.position + 1)));
        words.extend((self.outcome > 0).then(|| format!("outcome={}", self.outcome + 1)));
        f.pad(&words.join(" "))
    }
}
