//! The parts of a revision diagram: its vertices, the lane of each revision, and the links that
//! forks and joins make between lanes.

use smallvec::SmallVec;

use crate::{Cell, Event, Lid, Name, Rid, Rule, Store, Term};

/// A state of one revision, with the step that led to it.
#[derive(Clone, Debug)]
pub struct Vertex {
    pub(super) lane: usize,
    pub(super) previous: Option<usize>,
    pub(super) step: Option<usize>,
    pub(super) rule: Option<Rule>,
    pub(super) events: SmallVec<[Event; 2]>,
    pub(super) links: SmallVec<[Link; 1]>,
    pub(super) snapshot: Store,
    pub(super) store: Store,
    pub(super) notes: Box<[(Option<Rid>, Name, Term)]>,
}

/// A dotted edge into a vertex, with the vertex that it comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Link {
    /// From the fork point: the forker's state just before it forked.
    Fork(usize),
    /// From the joinee's last state.
    Join(usize),
    /// From the last state of a revision that was already gone. This link does not make that state
    /// an ancestor.
    FailedJoin(usize),
}

impl Link {
    /// The vertex that it comes from.
    pub fn source(self) -> usize {
        let (Self::Fork(source) | Self::Join(source) | Self::FailedJoin(source)) = self;
        source
    }
}

impl Vertex {
    /// Its lane.
    pub fn lane(&self) -> usize {
        self.lane
    }

    /// The vertex before it on its lane.
    pub fn previous(&self) -> Option<usize> {
        self.previous
    }

    /// The step of the execution that made it, counting from 0. For a child's first vertex that
    /// is the fork.
    pub fn step(&self) -> Option<usize> {
        self.step
    }

    /// The rule of the step from [`Vertex::previous`].
    pub fn rule(&self) -> Option<Rule> {
        self.rule
    }

    /// What the step from [`Vertex::previous`] did. A step without events is *pure*. A child's first
    /// vertex has only the writes that [`Effect::fork_with_writes`](crate::Effect::fork_with_writes) gave it.
    pub fn events(&self) -> &[Event] {
        &self.events
    }

    /// The locations that the step from [`Vertex::previous`] made or wrote.
    pub fn writes(&self) -> impl Iterator<Item = Lid> + '_ {
        self.events.iter().filter_map(|event| match *event {
            Event::Allocated(l) | Event::Wrote(l) => Some(l),
            _ => None,
        })
    }

    /// The [notes](crate::Local::note) that the step from [`Vertex::previous`] changed, with their new
    /// values. Each is about its own revision, about a child that it forked, or for `None` about the
    /// whole state. A change to any other revision's notes shows at that revision's next step.
    pub fn notes(&self) -> impl Iterator<Item = (Option<Rid>, Name, &Term)> {
        self.notes.iter().map(|(about, name, value)| (*about, *name, value))
    }

    /// The dotted edges into it.
    pub fn links(&self) -> &[Link] {
        &self.links
    }

    /// The revision's snapshot `σ` in this state.
    pub fn snapshot(&self) -> &Store {
        &self.snapshot
    }

    /// The store as the revision sees it in this state: `σ::τ`.
    pub fn store(&self) -> Store {
        self.snapshot.shadowed_by(&self.store)
    }

    /// The cell that [`Vertex::store`] has at `l`.
    pub fn read(&self, l: Lid) -> Option<&Cell> {
        self.store.get(l).or_else(|| self.snapshot.get(l))
    }

    pub(super) fn fork_point(&self) -> Option<usize> {
        self.links.iter().find_map(|link| matches!(link, Link::Fork(_)).then(|| link.source()))
    }

    pub(super) fn joinees(&self) -> impl Iterator<Item = usize> + '_ {
        self.links.iter().filter(|link| matches!(link, Link::Join(_))).map(|link| link.source())
    }
}

/// The life of one revision. Two lanes may have the same identifier, one after the other.
#[derive(Clone, Debug)]
pub struct Lane {
    pub(super) revision: Rid,
    pub(super) first: usize,
    pub(super) last: usize,
    pub(super) expr: Term,
    pub(super) fate: Fate,
}

impl Lane {
    /// The revision's identifier.
    pub fn revision(&self) -> Rid {
        self.revision
    }

    /// Its first vertex.
    pub fn first(&self) -> usize {
        self.first
    }

    /// Its last vertex.
    pub fn last(&self) -> usize {
        self.last
    }

    /// The last expression that it held.
    pub fn expr(&self) -> &Term {
        &self.expr
    }

    /// What became of it.
    pub fn fate(&self) -> Fate {
        self.fate
    }
}

/// What became of a revision.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fate {
    /// It was still there when the execution stopped or collapsed.
    Unjoined,
    /// The step to this vertex joined it.
    Joined(usize),
    /// The step to this vertex removed or replaced it without a join.
    Discarded(usize),
    /// Its last step was a join that collapsed the state.
    FailedToJoin,
}

/// The four vertices of a join, which §2.1 calls `a`, `b`, `c` and `d`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Join {
    /// `a`: where the joinee was forked, if the diagram shows that.
    pub fork_point: Option<usize>,
    /// `b`: the joiner just before the join.
    pub joiner: usize,
    /// `c`: the joinee's last state.
    pub joinee: usize,
    /// `d`: the joiner just after the join.
    pub result: usize,
}
