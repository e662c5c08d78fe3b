//! The local state of one revision.

use triomphe::Arc;

use crate::id::Ceiling;
use crate::map::shared_size;
use crate::notes::{Notes, checked_name};
use crate::{Cell, IdSet, Lid, Name, Rid, Store, Term};

/// A revision's local state `⟨σ, τ, e⟩`, with any [notes](Local::note) that an extension keeps
/// about the revision. Cloning shares it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Local(Arc<Parts>);

#[derive(Debug, PartialEq, Eq, Hash)]
struct Parts {
    expr: Term,
    store: Store,
    snapshot: Store,
    notes: Notes,
}

impl Local {
    /// `⟨snapshot, store, expr⟩`, without notes.
    #[inline]
    pub fn new(snapshot: Store, store: Store, expr: Term) -> Self {
        Self::of(snapshot, store, expr, Notes::default())
    }

    #[inline]
    pub(crate) fn of(snapshot: Store, store: Store, expr: Term, notes: Notes) -> Self {
        Self(Arc::new(Parts { expr, store, snapshot, notes }))
    }

    /// `σ`: what the forker saw at the fork.
    #[inline]
    pub fn snapshot(&self) -> &Store {
        &self.0.snapshot
    }

    /// `τ`, the local store: what this revision has written or merged since.
    #[inline]
    pub fn store(&self) -> &Store {
        &self.0.store
    }

    /// `e`: what is left to evaluate.
    #[inline]
    pub fn expr(&self) -> &Term {
        &self.0.expr
    }

    /// The same stores and notes with another expression.
    #[must_use]
    pub fn with_expr(&self, expr: Term) -> Self {
        Self::of(self.snapshot().clone(), self.store().clone(), expr, self.0.notes.clone())
    }

    /// The same expression and notes with other stores.
    #[must_use]
    pub fn with_stores(&self, snapshot: Store, store: Store) -> Self {
        Self::of(snapshot, store, self.expr().clone(), self.0.notes.clone())
    }

    /// The value that an extension has noted under `name` for this revision, or `unit` if none has.
    ///
    /// Notes are part of the state: they are renamed, compared by ≈, printed and parsed with it.
    /// The paper's rules keep a revision's notes as they are, and fork a child without any.
    pub fn note(&self, name: &str) -> &Term {
        self.0.notes.get(name)
    }

    /// Every note that is not `unit`, in the order of the names.
    pub fn notes(&self) -> impl Iterator<Item = (Name, &Term)> {
        self.0.notes.iter()
    }

    /// The same local state with `value` noted under `name`. Noting `unit` removes the note.
    ///
    /// # Panics
    /// Unless `name` passes [`is_name`](crate::syntax::is_name).
    #[must_use]
    #[track_caller]
    pub fn with_note(&self, name: &str, value: Term) -> Self {
        self.with_notes(self.0.notes.with(checked_name(name), value))
    }

    /// The same local state with `f` applied to the value of each note.
    #[must_use]
    #[inline]
    pub fn map_notes(self, f: impl FnMut(&Term) -> Term) -> Self {
        if self.0.notes.is_empty() { self } else { self.with_notes(self.0.notes.map(f)) }
    }

    /// Whether there is any note.
    #[inline]
    pub fn has_notes(&self) -> bool {
        !self.0.notes.is_empty()
    }

    #[inline]
    pub(crate) fn all_notes(&self) -> &Notes {
        &self.0.notes
    }

    fn with_notes(&self, notes: Notes) -> Self {
        Self::of(self.snapshot().clone(), self.store().clone(), self.expr().clone(), notes)
    }

    /// `σ::τ`: the store as this revision sees it.
    pub fn visible(&self) -> Store {
        self.snapshot().shadowed_by(self.store())
    }

    /// `(σ::τ) l`
    #[inline]
    pub fn read(&self, l: Lid) -> Option<&Cell> {
        self.store().get(l).or_else(|| self.snapshot().get(l))
    }

    /// Whether both are one copy in memory. This implies equality.
    #[inline]
    pub fn is_shared_with(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// `doms L`: the domains of both stores.
    pub fn domains(&self) -> IdSet<Lid> {
        let mut found = IdSet::new();
        self.snapshot().iter().for_each(|(l, _)| found.insert(l));
        self.store().iter().for_each(|(l, _)| found.insert(l));
        found
    }

    /// `LID L`.
    pub fn locations(&self) -> IdSet<Lid> {
        let mut found = IdSet::new();
        self.add_locations(&mut found);
        found
    }

    /// `RID L`.
    pub fn revisions(&self) -> IdSet<Rid> {
        let mut found = IdSet::new();
        self.add_revisions(&mut found);
        found
    }

    pub(crate) fn add_locations(&self, found: &mut IdSet<Lid>) {
        self.snapshot().add_locations(found);
        self.store().add_locations(found);
        self.expr().add_locations(found);
        self.0.notes.0.add_locations(found);
    }

    pub(crate) fn add_revisions(&self, found: &mut IdSet<Rid>) {
        self.snapshot().add_revisions(found);
        self.store().add_revisions(found);
        self.expr().add_revisions(found);
        self.0.notes.0.add_revisions(found);
    }

    /// The memory that this holds and no other local state or term does.
    pub(crate) fn unshared_bytes(&self) -> usize {
        let stores = self.snapshot().unshared_bytes() + self.store().unshared_bytes();
        let terms = self.expr().unshared_bytes() + self.0.notes.0.unshared_bytes();
        shared_size(size_of::<Parts>()) + stores + terms
    }

    #[inline]
    pub(crate) fn ceiling_at(&self, r: Rid) -> Ceiling {
        let stores = self.snapshot().ceiling().max(self.store().ceiling());
        let own = self.expr().summary().ceiling.max(Ceiling { location: 0, revision: r.0 });
        let ceiling = stores.max(own);
        if self.has_notes() { ceiling.max(self.0.notes.0.summary().ceiling) } else { ceiling }
    }
}
