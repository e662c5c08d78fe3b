//! The part of a state that belongs to no revision. Only extensions use it.

use std::fmt;

use crate::notes::{Notes, checked_name};
use crate::{Cell, IdSet, Isolation, Lid, Local, Name, Store, Term};

/// What every revision sees at once: locations that no fork copies and no join merges, and notes
/// about the whole state. In the paper's calculus it is always empty. Cloning shares it.
///
/// A rule reads it with [`Site::shared`](crate::Site::shared) and changes it through its
/// [`Effect`](crate::Effect). It is renamed, compared by ≈, printed and parsed with the state.
// It is kept in the form of a local state, so that ≈ and the explorer can treat it as one more
// revision. `None` is the only form of the empty one.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Shared(pub(crate) Option<Local>);

impl Shared {
    /// The shared part that holds nothing.
    pub fn new() -> Self {
        Self::default()
    }

    fn of(store: Store, notes: Notes) -> Self {
        // No program can spell this variable, so no real revision is ever equivalent to this one.
        let local = |store, notes| Local::of(Store::new(), store, Term::var("<shared>"), notes);
        Self((!store.is_empty() || !notes.is_empty()).then(|| local(store, notes)))
    }

    fn parts(&self) -> (Store, Notes) {
        let parts = |local: &Local| (local.store().clone(), local.all_notes().clone());
        self.0.as_ref().map(parts).unwrap_or_default()
    }

    /// Whether it holds no location and no note.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// The value at the shared location `l`.
    pub fn get(&self, l: Lid) -> Option<&Term> {
        self.0.as_ref()?.store().get(l).map(Cell::value)
    }

    /// The shared locations with their values, in the order of their identifiers.
    pub fn iter(&self) -> impl Iterator<Item = (Lid, &Term)> {
        self.0.iter().flat_map(|local| local.store().iter()).map(|(l, cell)| (l, cell.value()))
    }

    /// The shared locations.
    pub fn domain(&self) -> IdSet<Lid> {
        self.0.as_ref().map(Local::domains).unwrap_or_default()
    }

    /// The value noted under `name`, or `unit` if there is none.
    pub fn note(&self, name: &str) -> &Term {
        self.0.as_ref().map_or(const { &Term::UNIT }, |local| local.note(name))
    }

    /// Every note that is not `unit`, in the order of the names.
    pub fn notes(&self) -> impl Iterator<Item = (Name, &Term)> {
        self.0.iter().flat_map(Local::notes)
    }

    /// The same with `value` at the location `l`.
    #[must_use]
    pub fn with(&self, l: Lid, value: Term) -> Self {
        let (mut store, notes) = self.parts();
        store.insert(l, Cell::new(Isolation::Versioned, value));
        Self::of(store, notes)
    }

    /// The same with `value` noted under `name`. Noting `unit` removes the note.
    ///
    /// # Panics
    /// Unless `name` passes [`is_name`](crate::syntax::is_name).
    #[must_use]
    #[track_caller]
    pub fn with_note(&self, name: &str, value: Term) -> Self {
        let (store, notes) = self.parts();
        Self::of(store, notes.with(checked_name(name), value))
    }

    /// The same with `location` applied to each shared location, and `term` to each value and note.
    #[must_use]
    pub fn map(&self, location: impl Fn(Lid) -> Lid, term: impl Fn(&Term) -> Term) -> Self {
        let Some(local) = &self.0 else { return Self::new() };
        let cells = local.store().iter();
        let store = cells.map(|(l, cell)| (location(l), cell.with_value(term(cell.value()))));
        Self::of(store.collect(), local.all_notes().map(&term))
    }
}

impl fmt::Debug for Shared {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).entries(self.notes()).finish()
    }
}
