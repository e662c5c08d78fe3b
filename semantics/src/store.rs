//! Stores: partial functions from locations to values.

use std::fmt;
use std::hash::{Hash, Hasher};

use crate::id::Ceiling;
use crate::map::Map;
use crate::{IdSet, Isolation, Lid, Rid, Term};

/// What a store holds at one location.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Cell {
    value: Term,
    isolation: Isolation,
    writes: u64,
}

impl Cell {
    /// A cell that has not been written since it was made.
    pub fn new(isolation: Isolation, value: Term) -> Self {
        Self { value, isolation, writes: 0 }
    }

    /// The value.
    #[inline]
    pub fn value(&self) -> &Term {
        &self.value
    }

    /// The isolation type, fixed by `ref[T]`.
    #[inline]
    pub fn isolation(&self) -> Isolation {
        self.isolation
    }

    /// How many writes to this location the revision's history holds.
    ///
    /// A fork's history is part of its joiner's, so the joiner has seen a further write exactly when
    /// its count differs from the snapshot's. Under `--conflict touched` a merge counts as a write.
    /// The count stays 0 where no merge can depend on it, so a core state is exactly the paper's.
    #[inline]
    pub fn writes(&self) -> u64 {
        self.writes
    }

    /// The same cell with another value.
    #[inline]
    #[must_use]
    pub fn with_value(&self, value: Term) -> Self {
        Self { value, isolation: self.isolation, writes: self.writes }
    }

    /// The same cell with another count of writes.
    #[must_use]
    pub fn with_writes(self, writes: u64) -> Self {
        Self { writes, ..self }
    }

    #[inline]
    fn shape(&self) -> u32 {
        let mixed = self.value.summary().shape.wrapping_add(self.writes as u32);
        // Scrambled, so that moving a unit from one integer to another changes the sum.
        (mixed ^ mixed >> 15).wrapping_mul(0x85eb_ca6b).rotate_left(13)
    }

    #[inline]
    fn ceiling_at(&self, l: Lid) -> Ceiling {
        self.value.summary().ceiling.max(Ceiling { location: l.0, revision: 0 })
    }
}

/// A snapshot `σ` or a local store `τ`. Cloning shares it.
#[derive(Clone, Default)]
pub struct Store {
    cells: Map<Lid, Cell>,
    ceiling: Ceiling,
    /// Whether it has ever held a cell with another isolation type or a count of writes.
    beyond_core: bool,
    /// The sum of the cells' shapes.
    shape: u32,
}

impl Store {
    /// The empty store `ε`.
    pub fn new() -> Self {
        Self::default()
    }

    /// The cell at `l`.
    #[inline]
    pub fn get(&self, l: Lid) -> Option<&Cell> {
        self.cells.get(l)
    }

    /// Maps `l` to `cell`.
    pub fn insert(&mut self, l: Lid, cell: Cell) {
        self.ceiling = self.ceiling.max(cell.ceiling_at(l));
        self.beyond_core |= cell.isolation != Isolation::Versioned || cell.writes != 0;
        self.forget_shape(l);
        self.shape = self.shape.wrapping_add(cell.shape());
        self.cells.insert(l, cell);
    }

    /// Maps `l` to nothing.
    pub fn remove(&mut self, l: Lid) {
        self.forget_shape(l);
        self.cells.remove(l);
    }

    #[inline]
    fn forget_shape(&mut self, l: Lid) {
        self.shape = self.shape.wrapping_sub(self.get(l).map_or(0, Cell::shape));
    }

    /// A hash that no renaming changes.
    #[inline]
    pub(crate) fn shape(&self) -> u64 {
        u64::from(self.shape) << 32 | self.len() as u64
    }

    /// Whether to walk it at every step would take too long.
    #[inline]
    pub(crate) fn is_large(&self) -> bool {
        self.len() > 512
    }

    /// `self :: other`: both stores together, `other` winning where they overlap.
    #[must_use]
    pub fn shadowed_by(&self, other: &Self) -> Self {
        // The larger store is shared and the smaller one copied into it.
        if self.len() > other.len() {
            let mut both = self.clone();
            other.iter().for_each(|(l, cell)| both.insert(l, cell.clone()));
            both
        } else {
            let mut both = other.clone();
            let unshadowed = self.iter().filter(|(l, _)| other.get(*l).is_none());
            unshadowed.for_each(|(l, cell)| both.insert(l, cell.clone()));
            both
        }
    }

    /// The cells, in the order of their locations.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (Lid, &Cell)> {
        self.cells.iter()
    }

    /// The number of cells.
    #[inline]
    pub fn len(&self) -> usize {
        self.cells.len()
    }

    /// Whether this is `ε`.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether both are one copy in memory. This implies equality.
    #[inline]
    pub fn is_shared_with(&self, other: &Self) -> bool {
        self.cells.is_shared_with(&other.cells)
    }

    /// `dom σ`.
    pub fn domain(&self) -> IdSet<Lid> {
        self.iter().map(|(l, _)| l).collect()
    }

    /// `LID σ`: the domain, and the locations in the values.
    pub fn locations(&self) -> IdSet<Lid> {
        let mut found = IdSet::new();
        self.add_locations(&mut found);
        found
    }

    /// `RID σ`: the revision identifiers in the values.
    pub fn revisions(&self) -> IdSet<Rid> {
        let mut found = IdSet::new();
        self.add_revisions(&mut found);
        found
    }

    pub(crate) fn add_locations(&self, found: &mut IdSet<Lid>) {
        for (l, cell) in self.iter() {
            found.insert(l);
            cell.value.add_locations(found);
        }
    }

    pub(crate) fn add_revisions(&self, found: &mut IdSet<Rid>) {
        self.iter().for_each(|(_, cell)| cell.value.add_revisions(found));
    }

    pub(crate) fn unshared_bytes(&self) -> usize {
        self.cells.unshared_bytes(&|cell| cell.value.unshared_bytes())
    }

    /// Whether it is sure to be a store of the core calculus: locations and values, and no more.
    #[inline]
    pub(crate) fn is_core(&self) -> bool {
        !self.beyond_core
    }

    /// The store of each cell's image under `rename`, which must keep locations distinct and change
    /// nothing of a cell but the identifiers in its value.
    #[inline]
    pub(crate) fn renamed(&self, rename: impl Fn(Lid, &Cell) -> (Lid, Cell)) -> Self {
        let mut ceiling = Ceiling::default();
        let cells = self.cells.renamed(|l, cell| {
            let (l, cell) = rename(l, cell);
            ceiling = ceiling.max(cell.ceiling_at(l));
            (l, cell)
        });
        Self { cells, ceiling, ..*self }
    }

    #[inline]
    pub(crate) fn ceiling(&self) -> Ceiling {
        self.ceiling
    }
}

impl FromIterator<(Lid, Cell)> for Store {
    fn from_iter<T: IntoIterator<Item = (Lid, Cell)>>(cells: T) -> Self {
        let mut store = Self::new();
        cells.into_iter().for_each(|(l, cell)| store.insert(l, cell));
        store
    }
}

impl PartialEq for Store {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.cells == other.cells
    }
}

impl Eq for Store {}

impl Hash for Store {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        if self.is_large() { self.shape().hash(hasher) } else { self.cells.hash(hasher) }
    }
}

impl fmt::Debug for Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}
