//! The description of one step: which revision took it, by which rule, with which fresh
//! identifiers, and the state that it leads to.

use std::fmt;
use std::ops::Deref;

use smallvec::SmallVec;

use crate::bindings::LazyTerm;
use crate::{Lid, Name, Rid, State, Term};

/// The name of a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Rule {
    /// [`rules::apply`](crate::rules::apply)
    Apply,
    /// [`rules::if_true`](crate::rules::if_true)
    IfTrue,
    /// [`rules::if_false`](crate::rules::if_false)
    IfFalse,
    /// [`rules::new`](crate::rules::new)
    New,
    /// [`rules::get`](crate::rules::get)
    Get,
    /// [`rules::set`](crate::rules::set)
    Set,
    /// [`rules::fork`](crate::rules::fork)
    Fork,
    /// [`rules::join`](crate::rules::join)
    Join,
    /// [`rules::join_error`](crate::rules::join_error), the paper's join_ε
    JoinError,
    /// [`rules::arith`](crate::rules::arith)
    Arith,
    /// A rule that a user added.
    Custom(Name),
}

impl Rule {
    /// The nine rules of Figure 1, in its order.
    pub const CORE: [Self; 9] = [
        Self::Apply,
        Self::IfTrue,
        Self::IfFalse,
        Self::New,
        Self::Get,
        Self::Set,
        Self::Fork,
        Self::Join,
        Self::JoinError,
    ];

    /// The name in traces, tables and failure files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Apply => "apply",
            Self::IfTrue => "if-true",
            Self::IfFalse => "if-false",
            Self::New => "new",
            Self::Get => "get",
            Self::Set => "set",
            Self::Fork => "fork",
            Self::Join => "join",
            Self::JoinError => "join-error",
            Self::Arith => "arith",
            Self::Custom(name) => name.as_str(),
        }
    }

    /// The standard rule of that name, or else a custom one.
    pub fn named(name: &str) -> Self {
        let mut standard = Self::CORE.into_iter().chain([Self::Arith]);
        standard.find(|rule| rule.name() == name).unwrap_or_else(|| Self::Custom(Name::new(name)))
    }

    /// The place in [`Rule::CORE`].
    #[inline]
    pub fn core_index(self) -> Option<usize> {
        Self::CORE.iter().position(|&rule| rule == self)
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// The fresh identifiers that a step chooses: at most one of each kind. Any further ones that it
/// takes are unused ones, which its events list as [`Event::TookLocation`] and [`Event::TookRevision`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Fresh {
    location: Option<Lid>,
    revision: Option<Rid>,
}

impl Fresh {
    /// No identifier.
    pub const NONE: Self = Self::new(None, None);

    /// This location and this revision identifier.
    #[inline]
    pub const fn new(location: Option<Lid>, revision: Option<Rid>) -> Self {
        Self { location, revision }
    }

    /// The location taken.
    #[inline]
    pub fn location(self) -> Option<Lid> {
        self.location
    }

    /// The revision identifier taken.
    #[inline]
    pub fn revision(self) -> Option<Rid> {
        self.revision
    }
}

/// Something a step did that a revision diagram shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Event {
    /// It made this location.
    Allocated(Lid),
    /// It wrote this location.
    Wrote(Lid),
    /// It forked this revision.
    Forked(Rid),
    /// It joined this revision.
    Joined(Rid),
    /// It removed this revision without joining it.
    Discarded(Rid),
    /// It tried to join this revision, which is not there, and the state collapsed.
    FailedJoin(Rid),
    /// It read this location. `!l` says so only after
    /// [`Semantics::with_read_events`](crate::Semantics::with_read_events).
    Read(Lid),
    /// It made this location in the state's [`Shared`](crate::Shared) part.
    AllocatedShared(Lid),
    /// It wrote this location in the state's [`Shared`](crate::Shared) part.
    WroteShared(Lid),
    /// The revision that it forked just before this event begins with this location written.
    ChildWrote(Lid),
    /// It got this location from [`Site::another_location`](crate::Site::another_location).
    /// These events come before all others.
    TookLocation(Lid),
    /// It got this identifier from [`Site::another_revision`](crate::Site::another_revision), or
    /// as a tag. These events come right after those for locations.
    TookRevision(Rid),
}

/// A [`Step`] without the state that it leads to.
#[derive(Clone, Debug)]
pub struct Action {
    pub(crate) revision: Rid,
    pub(crate) rule: Rule,
    pub(crate) fresh: Fresh,
    pub(crate) redex: LazyTerm,
    /// Which of the expression's redexes, counting from the left.
    pub(crate) position: u32,
    pub(crate) outcome: u16,
    pub(crate) is_background: bool,
    pub(crate) events: SmallVec<[Event; 2]>,
}

impl Action {
    /// The revision that steps: the `r` of `→ᵣ`.
    #[inline]
    pub fn revision(&self) -> Rid {
        self.revision
    }

    /// The rule applied.
    #[inline]
    pub fn rule(&self) -> Rule {
        self.rule
    }

    /// The fresh identifiers taken.
    #[inline]
    pub fn fresh(&self) -> Fresh {
        self.fresh
    }

    /// The redex reduced, or `unit` for a step by a background rule.
    pub fn redex(&self) -> &Term {
        self.redex.get()
    }

    /// The redex's place in [`Semantics::redexes`](crate::Semantics::redexes): 0 wherever
    /// decomposition is unique.
    pub fn position(&self) -> usize {
        self.position as usize
    }

    /// Which outcome of its rule this is: 0 unless the rule [chose](crate::Site::choose).
    pub fn outcome(&self) -> usize {
        self.outcome.into()
    }

    /// Whether its rule [needs no redex](crate::Semantics::with_background_rule).
    #[inline]
    pub fn is_background(&self) -> bool {
        self.is_background
    }

    /// What the step did to stores and other revisions.
    pub fn events(&self) -> &[Event] {
        &self.events
    }
}

/// The revisions that the rules of one revision read or changed, besides that revision itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reach {
    Nothing,
    One(Rid),
    /// More than is worth keeping track of. Such a step is never reused.
    Anything,
}

/// A transition `s →ᵣ s′`. It has the methods of its [`Action`].
#[derive(Clone, Debug)]
pub struct Step {
    pub(crate) action: Action,
    pub(crate) next: State,
    pub(crate) reach: Reach,
}

impl Step {
    /// The state `s′` that the step leads to.
    #[inline]
    pub fn next(&self) -> &State {
        &self.next
    }
}

impl Deref for Step {
    type Target = Action;

    fn deref(&self) -> &Action {
        &self.action
    }
}
