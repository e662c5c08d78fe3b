//! What each state of a history has seen. This follows from the history alone, without a run.

use std::ops::{BitAnd, BitOr, Sub};

use crate::history::{History, Rev, Step};
use smallvec::{SmallVec, smallvec};

/// A state of one revision. Vertex 0 is the start, and vertex `i + 1` is the state that step `i`
/// leads to, which for a fork is the child's first.
pub(super) type Vertex = usize;

/// A set of steps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Steps(u128);

impl Steps {
    pub fn only(step: usize) -> Self {
        Self(1 << step)
    }

    pub fn has(self, step: usize) -> bool {
        self.0 >> step & 1 == 1
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// The steps, earliest first.
    pub fn iter(mut self) -> impl Iterator<Item = usize> + Clone {
        std::iter::from_fn(move || {
            let lowest = (self.0 != 0).then(|| self.0.trailing_zeros() as usize)?;
            self.0 &= self.0 - 1;
            Some(lowest)
        })
    }
}

impl BitOr for Steps {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitAnd for Steps {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Sub for Steps {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

/// The states that a step starts from.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sources {
    /// The state of the revision that takes the step.
    pub mine: Vertex,
    /// For a join or a pull, the state that is merged in.
    pub theirs: Option<Vertex>,
    /// For a join, the state from which the joined revision was forked.
    pub base: Option<Vertex>,
}

#[derive(Clone, Debug)]
pub(super) struct Past {
    sources: Vec<Sources>,
    /// For each vertex, the steps that lead to it.
    seen: Vec<Steps>,
    operations: Steps,
    two_sided: Steps,
}

impl Past {
    pub fn of(history: &History) -> Self {
        let (sources, seen) =
            (Vec::with_capacity(history.size()), Vec::with_capacity(history.size() + 1));
        let (operations, two_sided) = Default::default();
        let mut past = Self { sources, seen, operations, two_sided };
        past.seen.push(Steps::default());
        let mut latest: SmallVec<[Vertex; 8]> = smallvec![0; history.revisions()];
        let mut forked_from = latest.clone();
        for (index, step) in history.steps().iter().enumerate() {
            let (mine, theirs) = (latest[step.rev()], step.merged().map(|other| latest[other]));
            let (this, mut base) = (Steps::only(index), None);
            match *step {
                Step::Apply { .. } => past.operations = past.operations | this,
                Step::Fork { child, .. } => forked_from[child] = mine,
                Step::Join { other, .. } => base = Some(forked_from[other]),
                _ => {}
            }
            let has_more = |one, other| !(past.operations(one) - past.operations(other)).is_empty();
            if theirs.is_some_and(|theirs| has_more(mine, theirs) && has_more(theirs, mine)) {
                past.two_sided = past.two_sided | this;
            }
            past.seen.push(past.seen[mine] | past.seen[theirs.unwrap_or(mine)] | this);
            past.sources.push(Sources { mine, theirs, base });
            latest[step.target()] = index + 1;
        }
        past
    }

    /// The number of steps.
    pub fn len(&self) -> usize {
        self.sources.len()
    }

    pub fn sources(&self, step: usize) -> Sources {
        self.sources[step]
    }

    /// The steps that lead to `vertex`.
    pub fn seen(&self, vertex: Vertex) -> Steps {
        self.seen[vertex]
    }

    /// The operations among the steps that lead to `vertex`.
    pub fn operations(&self, vertex: Vertex) -> Steps {
        self.seen[vertex] & self.operations
    }

    /// The joins and pulls at which each side had an operation that the other had not seen.
    pub fn two_sided(&self) -> Steps {
        self.two_sided
    }

    /// Whether `earlier` is another state than `later`, and leads to it.
    pub fn precedes(&self, earlier: Vertex, later: Vertex) -> bool {
        earlier < later && (earlier == 0 || self.seen[later].has(earlier - 1))
    }
}

/// The revision that is in the state `vertex`.
pub(super) fn owner(history: &History, vertex: Vertex) -> Rev {
    vertex.checked_sub(1).map_or(0, |step| history.steps()[step].target())
}
