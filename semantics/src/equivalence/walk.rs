//! Finds the canonical numbering of a small state in one walk. This works unless parts of the state
//! look alike, and then `encode` is used instead.
//!
//! The walk numbers identifiers as it meets them. When it runs out, it starts again from a revision
//! or a garbage cell whose shape is like no other's. It never looks at a name to choose, so it
//! numbers equivalent states alike, or gives up on both.

use smallvec::SmallVec;

use super::numbering::Numbering;
use super::shape::{self, mix};
use crate::{Cell, Lid, Local, State, Store};

/// The walk looks for each location in each store, which is too slow beyond these sizes.
const MOST_REVISIONS: usize = 32;
const MOST_CELLS: usize = 512;

pub(super) fn numbering(state: &State) -> Option<Numbering> {
    let cells = || state.iter().map(|(_, local)| local.snapshot().len() + local.store().len());
    if state.len() > MOST_REVISIONS || cells().sum::<usize>() > MOST_CELLS {
        return None;
    }
    let mut walk = Walk { state, numbering: Numbering::new(), entered: 0, stores: SmallVec::new() };
    walk.revisions()?;
    walk.garbage()?;
    Some(walk.numbering)
}

struct Walk<'s> {
    state: &'s State,
    numbering: Numbering,
    /// How many of the numbered revision identifiers have been looked up.
    entered: usize,
    /// The stores met, each with how many of the numbered locations have been looked up in it.
    stores: SmallVec<[(&'s Store, usize); 16]>,
}

/// The first item whose key no other shares, of items sorted by key.
fn first_unique<K: PartialEq, T: Copy>(sorted: &[(K, T)]) -> Option<T> {
    sorted.chunk_by(|a, b| a.0 == b.0).find(|same| same.len() == 1).map(|same| same[0].1)
}

impl<'s> Walk<'s> {
    /// Numbers everything that the numbered identifiers lead to.
    fn follow(&mut self) {
        let Self { state, numbering, entered, stores } = self;
        loop {
            while let Some(&r) = numbering.revisions.ids().get(*entered) {
                *entered += 1;
                if let Some(local) = state.get(r) {
                    numbering.add(local.expr());
                    numbering.add(&local.all_notes().0);
                    let both = [local.snapshot(), local.store()].into_iter();
                    stores.extend(both.filter(|store| !store.is_empty()).map(|store| (store, 0)));
                }
            }
            let known = numbering.locations.ids().len();
            for (store, done) in stores.iter_mut() {
                while let Some(&l) = numbering.locations.ids().get(*done) {
                    *done += 1;
                    store.get(l).into_iter().for_each(|cell| numbering.add(cell.value()));
                }
            }
            if numbering.locations.ids().len() == known
                && numbering.revisions.ids().len() == *entered
            {
                return;
            }
        }
    }

    fn revisions(&mut self) -> Option<()> {
        // The main revision has no snapshot and holds most handles, so it is the best start.
        let key = |local: &Local| (local.snapshot().len(), shape::of_local(local));
        let mut left: SmallVec<[_; 8]> = self.state.iter().map(|(r, l)| (key(l), r)).collect();
        left.sort_unstable();
        while !left.is_empty() {
            self.numbering.revisions.add(first_unique(&left)?);
            self.follow();
            left.retain(|(_, r)| self.numbering.revisions.place(*r).is_none());
        }
        Some(())
    }

    fn garbage(&mut self) -> Option<()> {
        // A garbage location's key is the shape of its cell in each store.
        let mut left = SmallVec::<[(u64, Lid); 8]>::new();
        for (at, (store, _)) in (0..).zip(&self.stores) {
            for (l, cell) in
                store.iter().filter(|(l, _)| self.numbering.locations.place(*l).is_none())
            {
                let key = mix(at, shape::of_cell(cell));
                match left.iter_mut().find(|(_, other)| *other == l) {
                    Some((sum, _)) => *sum = sum.wrapping_add(key),
                    None => left.push((key, l)),
                }
            }
        }
        left.sort_unstable();
        while let Some(l) = first_unique(&left) {
            self.numbering.locations.add(l);
            self.follow();
            left.retain(|(_, l)| self.numbering.locations.place(*l).is_none());
        }
        // Copies of a cell that lead nowhere new are interchangeable, so any order will do.
        let copies = |a: Lid, b: Lid| self.cells_at(a).eq(self.cells_at(b));
        let closed = |l: Lid| self.cells_at(l).flatten().all(|c| self.numbering.covers(c.value()));
        if !left.windows(2).all(|two| two[0].0 != two[1].0 || copies(two[0].1, two[1].1))
            || !left.iter().all(|&(_, l)| closed(l))
        {
            return None;
        }
        left.iter().for_each(|&(_, l)| self.numbering.locations.add(l));
        Some(())
    }

    fn cells_at(&self, l: Lid) -> impl Iterator<Item = Option<&'s Cell>> {
        self.stores.iter().map(move |(store, _)| store.get(l))
    }
}
