//! Renamings: the paper's `R α β`, for bijections α and β.

use std::borrow::Cow;
use std::fmt;

use smallvec::SmallVec;

use crate::id::{OVERFLOW, bit, set_bits};
use crate::notes::Notes;
use crate::{Action, Event, Fresh, Id, Lid, Local, Rid, State, Store, Term};

/// A swap, which oracles make at every fresh identifier, takes no allocation.
type Moves = SmallVec<[(u32, u32); 2]>;

/// A bijection that moves finitely many numbers.
#[derive(Default, PartialEq, Eq, Hash)]
struct Permutation {
    /// Sorted, and without fixed points.
    moves: Moves,
    /// The moved numbers as a mask, to skip the terms that hold none of them.
    moved: u64,
    /// The images of the first few numbers, where `moved` has them.
    first: [u32; 16],
}

impl Clone for Permutation {
    /// The derived version would copy the moves one at a time.
    #[inline]
    fn clone(&self) -> Self {
        Self { moves: Moves::from_slice(&self.moves), ..*self }
    }
}

impl Permutation {
    /// Completes a partial map, unless it is not an injective function.
    fn extending<I: Id>(pairs: impl IntoIterator<Item = (I, I)>) -> Option<Self> {
        let mut listed = SmallVec::<[(u32, u32); 16]>::new();
        pairs.into_iter().for_each(|(from, to)| listed.push((from.into(), to.into())));
        if listed.iter().all(|&(from, to)| bit(from.max(to)) != OVERFLOW) {
            Self::extending_low(&listed)
        } else {
            Self::extending_any(Moves::from_slice(&listed))
        }
    }

    /// [`Permutation::extending`] for numbers that each have a bit in a mask, which spares sorting.
    fn extending_low(pairs: &[(u32, u32)]) -> Option<Self> {
        let (mut images, mut sources, mut targets, mut moved) = ([0_u8; 64], 0, 0, 0);
        for &(from, to) in pairs {
            let image = &mut images[from as usize];
            match (sources & bit(from) != 0, targets & bit(to) != 0) {
                (false, false) => *image = to as u8,
                (true, true) if u32::from(*image) == to => {}
                _ => return None,
            }
            (sources, targets) = (sources | bit(from), targets | bit(to));
            moved |= u64::from(from != to) << from;
        }
        for (from, to) in set_bits(targets & !sources).zip(set_bits(sources & !targets)) {
            images[from as usize] = to as u8;
            moved |= bit(from);
        }
        let mut moves = Moves::with_capacity(moved.count_ones() as usize);
        set_bits(moved).for_each(|from| moves.push((from, images[from as usize].into())));
        Some(Self::of_sorted(moves))
    }

    fn extending_any(mut moves: Moves) -> Option<Self> {
        moves.sort_unstable();
        moves.dedup();
        let sources: Vec<u32> = moves.iter().map(|pair| pair.0).collect();
        let mut targets: Vec<u32> = moves.iter().map(|pair| pair.1).collect();
        targets.sort_unstable();
        if [&sources, &targets].iter().any(|ids| ids.windows(2).any(|two| two[0] == two[1])) {
            return None;
        }
        let displaced = targets.iter().filter(|id| sources.binary_search(id).is_err());
        let vacated = sources.iter().filter(|id| targets.binary_search(id).is_err());
        moves.extend(displaced.copied().zip(vacated.copied()));
        Some(Self::of(moves))
    }

    fn of(mut moves: Moves) -> Self {
        moves.retain(|&mut (from, to)| from != to);
        moves.sort_unstable();
        moves.dedup();
        Self::of_sorted(moves)
    }

    #[inline]
    fn swap(a: u32, b: u32) -> Self {
        let (low, high) = (a.min(b), a.max(b));
        if a == b { Self::default() } else { Self::of_sorted([(low, high), (high, low)].into()) }
    }

    #[inline(always)]
    fn of_sorted(moves: Moves) -> Self {
        let (mut moved, mut first) = (0, [0; _]);
        for &(from, to) in &moves {
            moved |= bit(from);
            first.get_mut(from as usize).into_iter().for_each(|image| *image = to);
        }
        Self { moves, moved, first }
    }

    #[inline]
    fn apply(&self, number: u32) -> u32 {
        if self.moved & bit(number) == 0 {
            return number;
        }
        self.first.get(number as usize).copied().unwrap_or_else(|| self.search(number))
    }

    #[inline(never)]
    fn search(&self, number: u32) -> u32 {
        let found = self.moves.binary_search_by_key(&number, |pair| pair.0);
        found.map_or(number, |at| self.moves[at].1)
    }

    fn inverse(&self) -> Self {
        Self::of(self.moves.iter().map(|&(from, to)| (to, from)).collect())
    }

    fn then(&self, next: &Self) -> Self {
        let moved = self.moves.iter().chain(&next.moves).map(|pair| pair.0);
        Self::of(moved.map(|from| (from, next.apply(self.apply(from)))).collect())
    }
}

/// A bijection α on revision identifiers with a bijection β on locations. Variables stay as they are.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Renaming {
    revisions: Permutation,
    locations: Permutation,
}

impl Renaming {
    /// The renaming that changes nothing.
    pub fn identity() -> Self {
        Self::default()
    }

    /// A renaming with these pairs `(from, to)`, or `None` if they are not one-to-one.
    ///
    /// Identifiers that are only targets go to those that are only sources, to make it a bijection.
    pub fn new(
        revisions: impl IntoIterator<Item = (Rid, Rid)>,
        locations: impl IntoIterator<Item = (Lid, Lid)>,
    ) -> Option<Self> {
        let revisions = Permutation::extending(revisions)?;
        Some(Self { revisions, locations: Permutation::extending(locations)? })
    }

    /// The swap of two revision identifiers.
    #[inline]
    pub fn swap_revisions(a: Rid, b: Rid) -> Self {
        Self { revisions: Permutation::swap(a.0, b.0), ..Self::default() }
    }

    /// The swap of two locations.
    #[inline]
    pub fn swap_locations(a: Lid, b: Lid) -> Self {
        Self { locations: Permutation::swap(a.0, b.0), ..Self::default() }
    }

    /// The renaming that undoes this one.
    #[must_use]
    pub fn inverse(&self) -> Self {
        Self { revisions: self.revisions.inverse(), locations: self.locations.inverse() }
    }

    /// This renaming, followed by `next`.
    #[must_use]
    pub fn then(&self, next: &Self) -> Self {
        Self {
            revisions: self.revisions.then(&next.revisions),
            locations: self.locations.then(&next.locations),
        }
    }

    /// Whether it changes nothing.
    pub fn is_identity(&self) -> bool {
        self.revisions.moved | self.locations.moved == 0
    }

    /// The revision identifiers that it moves, with their images.
    pub fn moved_revisions(&self) -> impl Iterator<Item = (Rid, Rid)> + '_ {
        self.revisions.moves.iter().map(|&(from, to)| (Rid(from), Rid(to)))
    }

    /// The locations that it moves, with their images.
    pub fn moved_locations(&self) -> impl Iterator<Item = (Lid, Lid)> + '_ {
        self.locations.moves.iter().map(|&(from, to)| (Lid(from), Lid(to)))
    }

    /// `α r`
    #[inline]
    pub fn revision(&self, r: Rid) -> Rid {
        Rid(self.revisions.apply(r.0))
    }

    /// `β l`
    #[inline]
    pub fn location(&self, l: Lid) -> Lid {
        Lid(self.locations.apply(l.0))
    }

    /// Renames a step's choice of identifiers.
    #[inline]
    pub fn fresh(&self, fresh: Fresh) -> Fresh {
        Fresh::new(
            fresh.location().map(|l| self.location(l)),
            fresh.revision().map(|r| self.revision(r)),
        )
    }

    /// Given that this renaming takes the state before `step` to the state before `copy`, the one
    /// to compare the states after them by.
    ///
    /// It is this renaming, unless the steps took further identifiers, as with
    /// [`Site::another_location`](crate::Site::another_location). Those are whichever are unused in
    /// each state, so it is changed to take the one step's to the other's.
    #[inline]
    pub fn along(&self, step: &Action, copy: &Action) -> Cow<'_, Self> {
        let mut renaming = Cow::Borrowed(self);
        for pair in step.events().iter().zip(copy.events()) {
            let swap = match pair {
                (&Event::TookLocation(l), &Event::TookLocation(image)) => {
                    Self::swap_locations(renaming.location(l), image)
                }
                (&Event::TookRevision(r), &Event::TookRevision(image)) => {
                    Self::swap_revisions(renaming.revision(r), image)
                }
                _ => break,
            };
            renaming = Cow::Owned(renaming.then(&swap));
        }
        renaming
    }

    /// Whether `term` certainly holds no identifier that this moves.
    #[inline]
    pub fn leaves_alone(&self, term: &Term) -> bool {
        let summary = term.summary();
        summary.locations & self.locations.moved | summary.revisions & self.revisions.moved == 0
    }

    /// `R α β e`
    #[inline(always)]
    pub fn term(&self, term: &Term) -> Term {
        match (term.as_loc(), term.as_rev()) {
            (Some(l), _) => Term::loc(self.location(l)),
            (_, Some(r)) => Term::rev(self.revision(r)),
            _ if term.is_leaf() || self.leaves_alone(term) => term.clone(),
            _ => self.children(term),
        }
    }

    /// Out of line, so that leaves and untouched terms cost no call.
    #[inline(never)]
    fn children(&self, term: &Term) -> Term {
        term.map_children(|_, child| self.term(child))
    }

    /// `R α β σ`
    #[inline]
    pub fn store(&self, store: &Store) -> Store {
        if store.is_empty() { Store::new() } else { self.cells(store) }
    }

    fn cells(&self, store: &Store) -> Store {
        store.renamed(|l, cell| (self.location(l), cell.with_value(self.term(cell.value()))))
    }

    /// `R α β L`
    pub fn local(&self, local: &Local) -> Local {
        self.local_with(local, self.store(local.snapshot()))
    }

    /// `R α β L`, given the image of its snapshot.
    #[inline]
    fn local_with(&self, local: &Local, snapshot: Store) -> Local {
        let notes = Notes(self.term(&local.all_notes().0));
        Local::of(snapshot, self.store(local.store()), self.term(local.expr()), notes)
    }

    /// `R α β s`
    pub fn state(&self, state: &State) -> State {
        // Revisions that were forked one after another often share a snapshot. It is renamed once.
        let mut last: Option<(&Store, Store)> = None;
        state.renamed(|r, local| {
            last.take_if(|(snapshot, _)| !snapshot.is_shared_with(local.snapshot()));
            let (_, image) =
                last.get_or_insert_with(|| (local.snapshot(), self.store(local.snapshot())));
            (self.revision(r), self.local_with(local, image.clone()))
        })
    }
}

impl fmt::Display for Renaming {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let revisions = self.moved_revisions().map(|(from, to)| format!("{from}>{to}"));
        let locations = self.moved_locations().map(|(from, to)| format!("{from}>{to}"));
        let moves: Vec<String> = revisions.chain(locations).collect();
        if moves.is_empty() { f.write_str("identity") } else { f.write_str(&moves.join(" ")) }
    }
}

impl fmt::Debug for Renaming {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::{Moves, Permutation};

    #[test]
    fn both_ways_to_complete_a_map_agree_on_every_three_pairs() {
        const NUMBERS: [u32; 4] = [0, 1, 16, 62];
        let mut refused = 0;
        for code in 0..1 << 12 {
            let number = |at: usize| NUMBERS[code >> (2 * at) & 3];
            let pairs = [0, 2, 4].map(|at| (number(at), number(at + 1)));
            let quick = Permutation::extending_low(&pairs);
            assert!(quick == Permutation::extending_any(Moves::from_slice(&pairs)), "{pairs:?}");
            refused += usize::from(quick.is_none());
        }
        assert!(0 < refused && refused < 1 << 12);
    }
}
