//! Facts that are cached in each node of a term, such as its size and the identifiers in it, so
//! that most questions about a term can be answered without visiting its parts.

use crate::id::{Ceiling, bit};
use crate::{Head, Isolation, Name};

#[derive(Clone, Copy)]
pub(crate) struct Summary {
    pub(crate) hash: u64,
    /// A hash that no renaming changes: all locations count as one, and all revision identifiers.
    pub(crate) shape: u32,
    /// Nodes of the tree, however much of it is shared. Saturates.
    pub(crate) size: u32,
    /// The identifiers that occur, as masks of [`bit`]s.
    pub(crate) locations: u64,
    pub(crate) revisions: u64,
    pub(crate) ceiling: Ceiling,
    pub(crate) free: Free,
}

impl Summary {
    /// The summary of `head` before any child is added.
    #[inline(always)]
    pub(super) fn of(head: Head) -> Self {
        let hash = digest(head);
        let mut summary = Self {
            hash,
            shape: match head {
                Head::Loc(_) => 1,
                Head::Rev(_) => 2,
                _ => (hash ^ hash >> 32) as u32,
            },
            size: 1,
            locations: 0,
            revisions: 0,
            ceiling: Ceiling::default(),
            free: Free::NONE,
        };
        match head {
            Head::Var(x) => summary.free = Free::only(x),
            Head::Loc(l) => (summary.locations, summary.ceiling.location) = (bit(l.0), l.0),
            Head::Rev(r) => (summary.revisions, summary.ceiling.revision) = (bit(r.0), r.0),
            _ => {}
        }
        summary
    }

    #[inline(always)]
    pub(super) fn add(&mut self, child: &Self) {
        self.hash = mix(self.hash, child.hash);
        self.shape = (self.shape.wrapping_mul(0x85eb_ca6b) ^ child.shape)
            .wrapping_mul(0x9e37_79b1)
            .rotate_left(15);
        self.size = self.size.saturating_add(child.size);
        self.locations |= child.locations;
        self.revisions |= child.revisions;
        self.ceiling = self.ceiling.max(child.ceiling);
        self.free = self.free.union(child.free);
    }
}

#[inline(always)]
fn mix(a: u64, b: u64) -> u64 {
    (a.rotate_left(23) ^ b).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29)
}

#[inline(always)]
fn digest(head: Head) -> u64 {
    match head {
        Head::Unit => mix(1, 0),
        Head::Bool(b) => mix(2, b.into()),
        Head::Int(n) => mix(3, n as u64),
        Head::Var(x) => mix(4, x.digest()),
        Head::Loc(l) => mix(5, l.0.into()),
        Head::Rev(r) => mix(6, r.0.into()),
        Head::Lam(x) => mix(7, x.digest()),
        Head::App => 8,
        Head::If => 9,
        Head::Ref(Isolation::Custom(name)) => mix(10, name.digest()),
        Head::Ref(standard) => mix(11, standard.name().as_bytes()[1].into()),
        Head::Get => 12,
        Head::Set => 13,
        Head::Fork => 14,
        Head::Join => 15,
        Head::Op(op) => mix(16, op as u64),
        Head::Prim(name) => mix(17, name.digest()),
        Head::Pair => 18,
        Head::Nil => 19,
        Head::Cons => 20,
        Head::Tagged(tag) => mix(21, tag.digest()),
    }
}

/// A superset of a term's free variables, in constant space.
///
/// It is exact for the first 64 names interned. Later ones are bounded by an interval, which stays
/// tight for a long chain of `let`s because their names are interned in the order they are bound.
#[derive(Clone, Copy)]
pub(crate) struct Free {
    early: u64,
    first: u32,
    last: u32,
}

impl Free {
    pub(crate) const NONE: Self = Self { early: 0, first: u32::MAX, last: 0 };

    #[inline(always)]
    pub(crate) fn only(x: Name) -> Self {
        match 1_u64.checked_shl(x.index()) {
            Some(early) => Self { early, ..Self::NONE },
            None => Self { early: 0, first: x.index(), last: x.index() },
        }
    }

    #[inline(always)]
    pub(crate) fn union(self, other: Self) -> Self {
        Self {
            early: self.early | other.early,
            first: self.first.min(other.first),
            last: self.last.max(other.last),
        }
    }

    #[inline(always)]
    pub(super) fn bind(&mut self, x: Name) {
        match (1_u64.checked_shl(x.index()), x.index() == self.first, x.index() == self.last) {
            (Some(bit), ..) => self.early &= !bit,
            (None, true, true) => (self.first, self.last) = (Self::NONE.first, Self::NONE.last),
            (None, true, false) => self.first += 1,
            (None, false, true) => self.last -= 1,
            (None, false, false) => {}
        }
    }

    /// Whether `x` is free, or `None` if only a walk can tell.
    #[inline(always)]
    pub(crate) fn contains(self, x: Name) -> Option<bool> {
        match 1_u64.checked_shl(x.index()) {
            Some(bit) => Some(self.early & bit != 0),
            None => (x.index() < self.first || self.last < x.index()).then_some(false),
        }
    }

    /// Whether some variable may be in both.
    #[inline]
    pub(crate) fn overlaps(self, other: Self) -> bool {
        self.early & other.early != 0 || self.first.max(other.first) <= self.last.min(other.last)
    }

    pub(crate) fn is_none(self) -> bool {
        self.early == 0 && self.first > self.last
    }
}
