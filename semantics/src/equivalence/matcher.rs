//! A quick attempt to show that two states are equivalent. It walks both at once, and pairs the
//! identifiers that it meets at the same places.
//!
//! If no identifier that is already paired leads to a revision or a cell, the matcher guesses its
//! partner, and never takes a guess back. Success is a proof, since every part has then been
//! compared. Failure is a proof of the opposite only if no guess had an alternative, which
//! [`Matcher::refutes`] finds out.

use smallvec::SmallVec;

use super::numbering::IdMap;
use super::shape;
use crate::id::{OVERFLOW, bit, set_bits};
use crate::{Cell, Id, IdSet, Lid, Renaming, Rid, State, Store, Term};

/// The work that searching may take: a fixed amount, and an amount for each revision or cell met.
/// Beyond that it is quicker to use the canonical form, which takes near-linear time.
const PATIENCE: usize = 1024;
const PATIENCE_EARNED: usize = 8;

/// A partial bijection.
struct Pairs<I> {
    images: IdMap,
    taken: IdSet<I>,
    /// A bit mask of the identifiers that are paired with themselves.
    fixed: u64,
}

impl<I: Id> Pairs<I> {
    #[inline]
    fn new() -> Self {
        Self { images: IdMap::new(), taken: IdSet::new(), fixed: 0 }
    }

    #[inline]
    fn image(&self, id: I) -> Option<I> {
        self.images.get(id.into()).map(I::from)
    }

    /// Whether the pair is new, or `None` if it contradicts an earlier one.
    #[inline(always)]
    fn add(&mut self, id: I, image: I) -> Option<bool> {
        match self.image(id) {
            Some(known) => (known == image).then_some(false),
            None => self.add_new(id, image),
        }
    }

    #[inline(never)]
    fn add_new(&mut self, id: I, image: I) -> Option<bool> {
        require(!self.taken.contains(image))?;
        self.images.insert(id.into(), image.into());
        self.taken.insert(image);
        if id == image {
            self.fixed |= bit(id.into());
        }
        Some(true)
    }

    fn iter(&self) -> impl Iterator<Item = (I, I)> {
        self.images.iter().map(|(id, image)| (id.into(), image.into()))
    }
}

#[inline(always)]
fn require(condition: bool) -> Option<()> {
    condition.then_some(())
}

pub(super) struct Matcher<'s> {
    left: &'s State,
    right: &'s State,
    revisions: Pairs<Rid>,
    locations: Pairs<Lid>,
    /// Paired revisions whose local states have yet to be compared.
    unvisited: SmallVec<[(Rid, Rid); 8]>,
    /// Cells on the left whose location had no image yet, each with the store to find it in.
    waiting: SmallVec<[(Lid, &'s Cell, &'s Store); 16]>,
    patience: usize,
    /// Whether every pair so far was the only one possible. This is tracked only when a refutation
    /// is wanted, and is otherwise always false.
    is_forced: bool,
}

impl<'s> Matcher<'s> {
    #[inline]
    pub(super) fn new(left: &'s State, right: &'s State) -> Self {
        Self {
            left,
            right,
            revisions: Pairs::new(),
            locations: Pairs::new(),
            unvisited: SmallVec::new(),
            waiting: SmallVec::new(),
            patience: PATIENCE,
            is_forced: false,
        }
    }

    pub(super) fn succeeds(&mut self) -> bool {
        self.states().is_some()
    }

    /// Whether the walk meets a contradiction before it has had any choice. No renaming then exists.
    pub(super) fn refutes(left: &'s State, right: &'s State) -> bool {
        let mut matcher = Self { is_forced: true, ..Self::new(left, right) };
        !matcher.succeeds() && matcher.is_forced
    }

    /// Takes `work` from what searching may still use. Gives `None` if too little is left.
    #[inline]
    fn spend(&mut self, work: usize) -> Option<()> {
        self.is_forced &= work <= self.patience;
        self.patience = self.patience.checked_sub(work)?;
        Some(())
    }

    /// The pairs found.
    pub(super) fn renaming(&self) -> Option<Renaming> {
        Renaming::new(self.revisions.iter(), self.locations.iter())
    }

    fn states(&mut self) -> Option<()> {
        let (left, right) = (self.left, self.right);
        require(left.len() == right.len())?;
        for (r, local) in left.iter() {
            if self.revisions.image(r).is_some() {
                continue;
            }
            let shape = shape::of_local(local);
            let fits = |taken: &IdSet<Rid>, r, local| {
                !taken.contains(r) && shape::of_local(local) == shape
            };
            if self.is_forced {
                self.spend(right.len())?;
                let mut fitting =
                    right.iter().filter(|&(r, local)| fits(&self.revisions.taken, r, local));
                self.is_forced = fitting.nth(1).is_none();
            }
            let image =
                if right.get(r).is_some_and(|namesake| fits(&self.revisions.taken, r, namesake)) {
                    r
                } else {
                    self.spend(right.len())?;
                    right.iter().find(|&(r, local)| fits(&self.revisions.taken, r, local))?.0
                };
            self.revision(r, image)?;
            self.follow()?;
        }
        // The cells that are left are garbage: no expression leads to them. The newest go first,
        // since they tend to lead to the older ones.
        while let Some((l, cell, store)) = self.waiting.pop() {
            let image = self.locations.image(l).or_else(|| self.guess(l, cell, store))?;
            self.locations.add(l, image)?;
            self.cell(cell, store.get(image)?)?;
        }
        // A revision identifier that is first met in garbage names no live revision, so its partner
        // must not name one either.
        self.follow()
    }

    fn guess(&mut self, l: Lid, cell: &Cell, store: &Store) -> Option<Lid> {
        let shape = shape::of_cell(cell);
        let fits =
            |taken: &IdSet<Lid>, l, cell| !taken.contains(l) && shape::of_cell(cell) == shape;
        if self.is_forced {
            self.spend(store.len())?;
            let mut fitting =
                store.iter().filter(|&(l, cell)| fits(&self.locations.taken, l, cell));
            self.is_forced = fitting.nth(1).is_none();
        }
        if store.get(l).is_some_and(|namesake| fits(&self.locations.taken, l, namesake)) {
            return Some(l);
        }
        self.spend(store.len())?;
        Some(store.iter().filter(|&(l, cell)| fits(&self.locations.taken, l, cell)).last()?.0)
    }

    /// Compares everything that the pairs so far lead to.
    fn follow(&mut self) -> Option<()> {
        loop {
            while let Some((r, image)) = self.unvisited.pop() {
                self.patience += PATIENCE_EARNED;
                match (self.left.get(r), self.right.get(image)) {
                    (Some(a), Some(b)) => {
                        self.term(a.expr(), b.expr())?;
                        if a.has_notes() || b.has_notes() {
                            self.term(&a.all_notes().0, &b.all_notes().0)?;
                        }
                        self.store(a.store(), b.store())?;
                        self.store(a.snapshot(), b.snapshot())?;
                    }
                    (a, b) => require(a.is_none() && b.is_none())?,
                }
            }
            let before = self.waiting.len();
            self.spend(before)?;
            for at in (0..before).rev() {
                let (l, cell, store) = self.waiting[at];
                if let Some(image) = self.locations.image(l) {
                    self.waiting.swap_remove(at);
                    self.cell(cell, store.get(image)?)?;
                }
            }
            if self.waiting.len() == before {
                return Some(());
            }
        }
    }

    #[inline]
    fn revision(&mut self, r: Rid, image: Rid) -> Option<()> {
        if self.revisions.add(r, image)? {
            self.unvisited.push((r, image));
        }
        Some(())
    }

    #[inline]
    fn store(&mut self, a: &'s Store, b: &'s Store) -> Option<()> {
        require(a.len() == b.len())?;
        self.patience += PATIENCE_EARNED * a.len();
        for (l, cell) in a.iter() {
            match self.locations.image(l) {
                Some(image) => self.cell(cell, b.get(image)?)?,
                None => self.waiting.push((l, cell, b)),
            }
        }
        Some(())
    }

    #[inline]
    fn cell(&mut self, a: &Cell, b: &Cell) -> Option<()> {
        require(a.isolation() == b.isolation() && a.writes() == b.writes())?;
        self.term(a.value(), b.value())
    }

    #[inline(always)]
    fn term(&mut self, a: &Term, b: &Term) -> Option<()> {
        match (a.as_loc(), a.as_rev()) {
            (Some(l), _) => self.locations.add(l, b.as_loc()?).map(drop),
            (_, Some(r)) => self.revision(r, b.as_rev()?),
            _ if a.is_leaf() || !a.has_identifiers() => require(a == b),
            _ => self.parts(a, b),
        }
    }

    /// Compares two terms, of which `a` has identifiers below its outermost form.
    #[inline(never)]
    fn parts(&mut self, a: &Term, b: &Term) -> Option<()> {
        require(!a.is_leaf() && !b.is_leaf())?;
        require(a.head() == b.head() && a.children().len() == b.children().len())?;
        let summary = a.summary();
        if a.is_shared_with(b) && (summary.locations | summary.revisions) & OVERFLOW == 0 {
            for l in set_bits(summary.locations & !self.locations.fixed).map(Lid) {
                self.locations.add(l, l)?;
            }
            let mut revisions = set_bits(summary.revisions & !self.revisions.fixed).map(Rid);
            return revisions.try_for_each(|r| self.revision(r, r));
        }
        a.descend(|| a.children().iter().zip(b.children()).try_for_each(|(a, b)| self.term(a, b)))
    }
}

#[cfg(test)]
mod tests {
    use super::Matcher;
    use crate::{Lid, Local, Rid, State, Store, Term};

    /// A state in which each revision assigns one location to another.
    fn assigning(pairs: &[(u32, u32)]) -> State {
        let expr = |&(l, m)| Term::set(Term::loc(Lid(l)), Term::loc(Lid(m)));
        let local = |pair| Local::new(Store::new(), Store::new(), expr(pair));
        (1..).map(Rid).zip(pairs.iter().map(local)).collect()
    }

    #[test]
    fn a_failure_refutes_only_if_there_was_no_choice() {
        assert!(Matcher::refutes(&assigning(&[(1, 2)]), &assigning(&[(1, 1)])));
        let (a, b) = (assigning(&[(1, 2), (2, 3)]), assigning(&[(2, 3), (1, 2)]));
        assert!(!Matcher::new(&a, &b).succeeds() && !Matcher::refutes(&a, &b));
    }
}
