//! Numbers the identifiers of a state in the order in which a walk meets them. Renaming each to its
//! number gives a form that does not depend on the original names.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::id::{OVERFLOW, bit, set_bits};
use crate::{Head, Id, Lid, Renaming, Rid, Term};

/// A map on the numbers of identifiers. It allocates only for those above 62.
pub(super) struct IdMap {
    /// The keys in `low`, as a bit mask that can be compared with a term's mask of identifiers.
    known: u64,
    low: [u32; 64],
    high: FxHashMap<u32, u32>,
}

impl IdMap {
    #[inline]
    pub(super) fn new() -> Self {
        Self { known: 0, low: [0; 64], high: FxHashMap::default() }
    }

    #[inline]
    pub(super) fn get(&self, key: u32) -> Option<u32> {
        match bit(key) {
            OVERFLOW => self.get_high(key),
            bit => (self.known & bit != 0).then(|| self.low[key as usize]),
        }
    }

    #[inline]
    pub(super) fn insert(&mut self, key: u32, value: u32) {
        match bit(key) {
            OVERFLOW => self.insert_high(key, value),
            bit => (self.known, self.low[key as usize]) = (self.known | bit, value),
        }
    }

    #[cold]
    fn get_high(&self, key: u32) -> Option<u32> {
        self.high.get(&key).copied()
    }

    #[cold]
    fn insert_high(&mut self, key: u32, value: u32) {
        self.high.insert(key, value);
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (u32, u32)> {
        let low = set_bits(self.known).map(|key| (key, self.low[key as usize]));
        low.chain(self.high.iter().map(|(&key, &value)| (key, value)))
    }
}

/// Distinct identifiers of one kind, in order.
pub(crate) struct Order<I> {
    places: IdMap,
    ids: SmallVec<[I; 16]>,
}

impl<I: Id> Order<I> {
    #[inline]
    fn new() -> Self {
        Self { places: IdMap::new(), ids: SmallVec::new() }
    }

    /// Adds `id` at the end, unless it is already there.
    #[inline]
    pub(crate) fn add(&mut self, id: I) {
        if self.place(id).is_none() {
            self.places.insert(id.into(), self.ids.len() as u32);
            self.ids.push(id);
        }
    }

    #[inline]
    pub(crate) fn place(&self, id: I) -> Option<usize> {
        self.places.get(id.into()).map(|place| place as usize)
    }

    #[inline]
    pub(crate) fn ids(&self) -> &[I] {
        &self.ids
    }

    fn moves(&self) -> impl Iterator<Item = (I, I)> {
        self.ids.iter().zip(1..).map(|(&id, n)| (id, I::from(n))).filter(|(from, to)| from != to)
    }
}

/// An order of some locations and one of some revision identifiers.
pub(crate) struct Numbering {
    pub(crate) locations: Order<Lid>,
    pub(crate) revisions: Order<Rid>,
}

impl Numbering {
    #[inline]
    pub(crate) fn new() -> Self {
        Self { locations: Order::new(), revisions: Order::new() }
    }

    /// Adds the identifiers of `term` in the order of their first occurrence from the right, which
    /// is the order of the statements in `a; b` and `let x = a in b`.
    #[inline]
    pub(super) fn add(&mut self, term: &Term) {
        self.add_within(term, usize::MAX);
    }

    /// The same, for the identifiers that have at most `depth` forms around them.
    #[inline(always)]
    pub(crate) fn add_within(&mut self, term: &Term, depth: usize) {
        match term.head() {
            Head::Loc(l) => self.locations.add(l),
            Head::Rev(r) => self.revisions.add(r),
            _ if term.is_leaf() || depth == 0 || self.surely_covers(term) => {}
            _ => self.add_children(term, depth - 1),
        }
    }

    #[inline(never)]
    fn add_children(&mut self, term: &Term, depth: usize) {
        term.descend(|| {
            term.children().iter().rev().for_each(|child| self.add_within(child, depth))
        });
    }

    #[inline]
    fn surely_covers(&self, term: &Term) -> bool {
        let summary = term.summary();
        summary.locations & !self.locations.places.known == 0
            && summary.revisions & !self.revisions.places.known == 0
    }

    /// Whether every identifier of `term` has its place.
    pub(super) fn covers(&self, term: &Term) -> bool {
        match term.head() {
            Head::Loc(l) => self.locations.place(l).is_some(),
            Head::Rev(r) => self.revisions.place(r).is_some(),
            _ if self.surely_covers(term) => true,
            _ => term.descend(|| term.children().iter().all(|child| self.covers(child))),
        }
    }

    /// The same order without the revision identifier `left_out`.
    pub(super) fn without(self, left_out: Rid) -> Self {
        let mut revisions = Order::new();
        self.revisions.ids().iter().filter(|&&r| r != left_out).for_each(|&r| revisions.add(r));
        Self { revisions, ..self }
    }

    pub(super) fn is_identity(&self) -> bool {
        self.locations.moves().next().is_none() && self.revisions.moves().next().is_none()
    }

    /// Renames each identifier to its place, counting from 1.
    pub(super) fn renaming(&self) -> Renaming {
        Renaming::new(self.revisions.moves(), self.locations.moves())
            .expect("distinct identifiers have distinct places")
    }
}
