//! The limits that cut an execution off, and the outcomes in which an execution can end.

use std::fmt;

use crate::{Expr, Rid, State, Term};

/// Bounds on one execution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The most steps: the fuel.
    pub steps: u64,
    /// The most nodes in a revision's expression.
    pub term_size: usize,
    /// The most revisions in a state.
    pub revisions: usize,
}

impl Limits {
    /// For a generated case, every state of which is kept and checked.
    pub const SHORT: Self = Self { steps: 400, term_size: 4_000, revisions: 24 };

    /// For running a program that someone wrote.
    pub const LONG: Self = Self { steps: 10_000_000, term_size: 4_000_000, revisions: 200_000 };

    /// How many times as large as an expression the notes of a revision, or a shared value, may be.
    const NOTES_TO_TERMS: usize = 16;

    /// The same with another amount of fuel.
    #[must_use]
    pub const fn with_steps(self, steps: u64) -> Self {
        Self { steps, ..self }
    }

    /// The same with another bound on expressions.
    #[must_use]
    pub const fn with_term_size(self, term_size: usize) -> Self {
        Self { term_size, ..self }
    }

    /// The same with another bound on revisions.
    #[must_use]
    pub const fn with_revisions(self, revisions: usize) -> Self {
        Self { revisions, ..self }
    }

    /// The bound on size that `state` is past, if any.
    pub fn exceeded_by(&self, state: &State) -> Option<Limit> {
        if state.len() > self.revisions {
            return Some(Limit::Revisions(self.revisions));
        }
        let large = state.iter().any(|(_, local)| local.expr().size() > self.term_size);
        if large {
            return Some(Limit::TermSize(self.term_size));
        }
        // An extension's own state can grow although no expression does.
        let most = self.term_size.saturating_mul(Self::NOTES_TO_TERMS);
        let mut parts = state.iter().map(|(_, local)| local).chain(&state.shared().0);
        let is_large = parts.any(|part| part.all_notes().0.size() > most)
            || state.shared().iter().any(|(_, value)| value.size() > most);
        is_large.then_some(Limit::NoteSize(most))
    }
}

/// The limit that cut something off, with its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// Steps in one execution.
    Steps(u64),
    /// Nodes in one revision's expression.
    TermSize(usize),
    /// Revisions in one state.
    Revisions(usize),
    /// Locations that one revision can reach.
    Locations(usize),
    /// Forms around the redex.
    ContextDepth(usize),
    /// States of one program.
    States(usize),
    /// Nodes in all the states of one program together.
    TotalSize(usize),
    /// Bytes of memory.
    Memory(u64),
    /// A rule depends on how identifiers are named, so one state cannot stand for its class.
    Names,
    /// The caller stopped it.
    Stopped,
    /// Final states of one program.
    Finals(usize),
    /// Nodes in the notes of a revision or of the state, or in a shared location.
    NoteSize(usize),
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Steps(n) => write!(f, "the limit of {n} steps"),
            Self::TermSize(n) => write!(f, "the limit of {n} nodes in an expression"),
            Self::NoteSize(n) => write!(f, "the limit of {n} nodes in an extension's own state"),
            Self::Revisions(n) => write!(f, "the limit of {n} revisions at once"),
            Self::Locations(n) => write!(f, "the limit of {n} locations in a revision's reach"),
            Self::ContextDepth(n) => write!(f, "the limit of {n} forms around a redex"),
            Self::States(n) => write!(f, "the limit of {n} states"),
            Self::Finals(n) => write!(f, "the limit of {n} final states"),
            Self::TotalSize(n) => write!(f, "the limit of {n} nodes in all states together"),
            Self::Memory(bytes) => write!(f, "the limit of {} MiB of memory", bytes >> 20),
            Self::Names => f.write_str("a rule that depends on how identifiers are named"),
            Self::Stopped => f.write_str("a request to stop"),
        }
    }
}

/// How an execution ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// No step is left and the main revision holds this value. Others may be stuck or unjoined.
    Finished(Term),
    /// No step is left and the main revision holds no value.
    Stuck,
    /// The state is `ε`: a revision was joined twice.
    Collapsed,
    /// A limit came first. This is never a pass or a failure.
    OutOfFuel(Limit),
}

impl Outcome {
    /// The outcome of an execution that has no step left in `state`.
    pub fn of(state: &State) -> Self {
        match state.get(Rid::MAIN).map(|main| main.expr()) {
            Some(value) if value.is_value() => Self::Finished(value.clone()),
            _ if state.is_empty() => Self::Collapsed,
            _ => Self::Stuck,
        }
    }

    /// `finished`, `stuck`, `collapsed` or `out-of-fuel`.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Finished(_) => "finished",
            Self::Stuck => "stuck",
            Self::Collapsed => "collapsed",
            Self::OutOfFuel(_) => "out-of-fuel",
        }
    }

    /// What can be seen of the main revision's value: a constant, an integer, a variable's name,
    /// `<fun>`, `<loc>`, `<rev>`, or a tuple, list or tagged value of these.
    pub fn value(&self) -> Option<String> {
        let Self::Finished(value) = self else { return None };
        Some(value.as_int().map_or_else(|| visible(value).to_string(), |n| n.to_string()))
    }
}

/// `value` with a placeholder for each function and identifier in it.
fn visible(value: &Term) -> Term {
    match value.view() {
        Expr::Loc(_) => Term::var("<loc>"),
        Expr::Rev(_) => Term::var("<rev>"),
        Expr::Lam(..) => Term::var("<fun>"),
        _ if value.is_value() => value.map_children(|_, part| visible(part)),
        _ => Term::var("<fun>"),
    }
}
