//! A step of a history. The released `Step` cannot grow, so this crate works with an [`Action`].

use std::fmt;
use std::slice;
use std::sync::Arc;

use super::edit::Edit;
use super::sets::Steps;

/// The number of a revision. Every history begins with revision 0.
pub type Rev = usize;

/// The identity under which a revision writes. Libraries use it to break ties.
pub type Actor = u32;

/// The most steps in a history.
pub const MAX_STEPS: usize = 128;

/// The highest number of a revision.
pub const MAX_REV: Rev = 127;

/// The highest actor. The lowest is 1.
pub const MAX_ACTOR: Actor = i32::MAX as Actor;

/// One thing that the revision `rev` does.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Action {
    pub rev: Rev,
    pub verb: Verb,
}

/// What a revision does. A message or a version is known by the step that made it, from 0.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Verb {
    Change(Change),
    /// It makes `child`, a copy of itself that writes as `actor`.
    Fork {
        child: Rev,
        actor: Actor,
    },
    /// It merges a revision whose handle it holds, which ends that revision.
    Join(Rev),
    /// It merges a revision, and both go on.
    Pull(Rev),
    /// It is saved, and goes on as the loaded copy, which writes as this actor.
    Reload(Actor),
    /// The same, but the loaded copy keeps the actor.
    Resume,
    /// It receives the message of a change.
    Deliver(usize),
    /// It notes where it is.
    Version,
    /// It shows the value at a version.
    Checkout(usize),
    /// It applies the diff between two versions to the value at the first.
    Patch {
        from: usize,
        to: usize,
    },
}

/// A step by which a revision changes its own value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Change {
    One(Edit),
    /// Several edits that make one message and one step to undo.
    Transaction(Vec<Edit>),
    /// One edit made many times, each time by itself. It is written as the count and the last edit.
    Series(Arc<[Edit]>),
    Undo,
    Redo,
}

impl Change {
    /// `edits` as one change, unless there is none.
    pub fn of(mut edits: Vec<Edit>) -> Option<Self> {
        if edits.len() > 1 { Some(Self::Transaction(edits)) } else { edits.pop().map(Self::One) }
    }

    pub fn edits(&self) -> &[Edit] {
        match self {
            Self::One(edit) => slice::from_ref(edit),
            Self::Transaction(edits) => edits,
            Self::Series(edits) => edits,
            Self::Undo | Self::Redo => &[],
        }
    }

    /// Whether it is an undo or a redo, whose effect only the library knows.
    pub fn reverts(&self) -> bool {
        matches!(self, Self::Undo | Self::Redo)
    }
}

impl Verb {
    pub fn by(self, rev: Rev) -> Action {
        Action { rev, verb: self }
    }
}

impl Action {
    /// The revision whose value the step sets: a fork's child, or else the one that takes it.
    pub fn target(&self) -> Rev {
        if let Verb::Fork { child, .. } = self.verb { child } else { self.rev }
    }

    /// The revision that a join or a pull merges in.
    pub fn merged(&self) -> Option<Rev> {
        if let Verb::Join(other) | Verb::Pull(other) = self.verb { Some(other) } else { None }
    }

    /// Whether it brings in the changes of others, by a merge or by a message.
    pub fn receives(&self) -> bool {
        matches!(self.verb, Verb::Join(_) | Verb::Pull(_) | Verb::Deliver(_))
    }

    pub fn change(&self) -> Option<&Change> {
        if let Verb::Change(change) = &self.verb { Some(change) } else { None }
    }

    pub fn edits(&self) -> &[Edit] {
        self.change().map_or(&[], Change::edits)
    }

    /// The actor that a fork or a reload brings in.
    pub fn actor(&self) -> Option<Actor> {
        if let Verb::Fork { actor, .. } | Verb::Reload(actor) = self.verb {
            Some(actor)
        } else {
            None
        }
    }

    /// The earlier steps whose message or version it names.
    pub fn references(&self) -> Steps {
        match self.verb {
            Verb::Deliver(step) | Verb::Checkout(step) => Steps::only(step),
            Verb::Patch { from, to } => Steps::only(from) | Steps::only(to),
            Verb::Change(_) | Verb::Fork { .. } | Verb::Join(_) | Verb::Pull(_) => Steps::default(),
            Verb::Reload(_) | Verb::Resume | Verb::Version => Steps::default(),
        }
    }

    /// The same with other numbers for the steps that it names, if `new` has them all.
    pub fn renumbered(mut self, mut new: impl FnMut(usize) -> Option<usize>) -> Option<Self> {
        match &mut self.verb {
            Verb::Deliver(step) | Verb::Checkout(step) => *step = new(*step)?,
            Verb::Patch { from, to } => {
                *from = new(*from)?;
                *to = new(*to)?;
            }
            Verb::Change(_) | Verb::Fork { .. } | Verb::Join(_) | Verb::Pull(_) => {}
            Verb::Reload(_) | Verb::Resume | Verb::Version => {}
        }
        Some(self)
    }

    /// The same with other numbers for the revisions.
    pub fn with_revisions(mut self, new: impl Fn(Rev) -> Rev) -> Self {
        self.rev = new(self.rev);
        if let Verb::Fork { child: other, .. } | Verb::Join(other) | Verb::Pull(other) =
            &mut self.verb
        {
            *other = new(*other);
        }
        self
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::One(edit) => edit.fmt(f),
            Self::Transaction(edits) => {
                f.write_str(&edits.iter().map(Edit::to_string).collect::<Vec<_>>().join(", "))
            }
            Self::Series(edits) => write!(f, "{} times {}", edits.len(), edits[edits.len() - 1]),
            // A library's own operation may be called `undo`, and is written as that word alone.
            Self::Undo => f.write_str("undo last"),
            Self::Redo => f.write_str("redo last"),
        }
    }
}

/// A message or a version is labelled with the number of its step, from 1.
impl fmt::Display for Verb {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Change(change) => change.fmt(f),
            Self::Fork { child, actor } => write!(f, "fork r{child} actor {actor}"),
            Self::Join(other) => write!(f, "join r{other}"),
            Self::Pull(other) => write!(f, "pull r{other}"),
            Self::Reload(actor) => write!(f, "reload actor {actor}"),
            Self::Resume => f.write_str("reload same actor"),
            Self::Deliver(step) => write!(f, "deliver m{}", step + 1),
            Self::Version => f.write_str("version"),
            Self::Checkout(step) => write!(f, "checkout v{}", step + 1),
            Self::Patch { from, to } => write!(f, "patch v{} v{}", from + 1, to + 1),
        }
    }
}

impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "r{} {}", self.rev, self.verb)
    }
}
