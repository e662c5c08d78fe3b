//! The local state of a revision, and the global state.

use std::fmt;
use std::hash::{Hash, Hasher};

use triomphe::Arc;

use crate::id::Ceiling;
use crate::map::{Map, shared_size};
use crate::{Cell, IdSet, Lid, Rid, Store, Term};

/// A revision's local state `⟨σ, τ, e⟩`. Cloning shares it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Local(Arc<Parts>);

#[derive(Debug, PartialEq, Eq, Hash)]
struct Parts {
    expr: Term,
    store: Store,
    snapshot: Store,
}

impl Local {
    /// `⟨snapshot, store, expr⟩`
    #[inline]
    pub fn new(snapshot: Store, store: Store, expr: Term) -> Self {
        Self(Arc::new(Parts { expr, store, snapshot }))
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

    /// The same stores with another expression.
    #[must_use]
    pub fn with_expr(&self, expr: Term) -> Self {
        Self::new(self.snapshot().clone(), self.store().clone(), expr)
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

    fn add_locations(&self, found: &mut IdSet<Lid>) {
        self.snapshot().add_locations(found);
        self.store().add_locations(found);
        self.expr().add_locations(found);
    }

    fn add_revisions(&self, found: &mut IdSet<Rid>) {
        self.snapshot().add_revisions(found);
        self.store().add_revisions(found);
        self.expr().add_revisions(found);
    }

    /// The memory that this holds and no other local state or term does.
    pub(crate) fn unshared_bytes(&self) -> usize {
        let stores = self.snapshot().unshared_bytes() + self.store().unshared_bytes();
        shared_size(size_of::<Parts>()) + stores + self.expr().unshared_bytes()
    }

    #[inline]
    fn ceiling_at(&self, r: Rid) -> Ceiling {
        let stores = self.snapshot().ceiling().max(self.store().ceiling());
        stores.max(self.expr().summary().ceiling).max(Ceiling { location: 0, revision: r.0 })
    }
}

/// A global state: a partial function from revision identifiers to local states.
///
/// Cloning shares it. `==` is plain equality; [`equivalence`](crate::equivalence) has ≈.
#[derive(Clone, Default)]
pub struct State {
    locals: Map<Rid, Local>,
    ceiling: Ceiling,
}

impl State {
    /// `ε`, the state without revisions, to which a second join collapses.
    pub fn new() -> Self {
        Self::default()
    }

    /// The state in which [`Rid::MAIN`] is about to run `program`.
    pub fn initial(program: Term) -> Self {
        Self::from_iter([(Rid::MAIN, Local::new(Store::new(), Store::new(), program))])
    }

    /// The local state of `r`.
    #[inline]
    pub fn get(&self, r: Rid) -> Option<&Local> {
        self.locals.get(r)
    }

    /// Maps `r` to `local`.
    #[inline]
    pub fn insert(&mut self, r: Rid, local: Local) {
        self.ceiling = self.ceiling.max(local.ceiling_at(r));
        self.locals.insert(r, local);
    }

    /// Maps `r` to `⊥`.
    pub fn remove(&mut self, r: Rid) {
        self.locals.remove(r);
    }

    /// The state of each revision's image under `rename`, which must keep identifiers distinct.
    #[inline]
    pub(crate) fn renamed(&self, mut rename: impl FnMut(Rid, &Local) -> (Rid, Local)) -> Self {
        let mut ceiling = Ceiling::default();
        let locals = self.locals.renamed(|r, local| {
            let (r, local) = rename(r, local);
            ceiling = ceiling.max(local.ceiling_at(r));
            (r, local)
        });
        Self { locals, ceiling }
    }

    /// The revisions, in the order of their identifiers.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (Rid, &Local)> {
        self.locals.iter()
    }

    /// The number of revisions.
    #[inline]
    pub fn len(&self) -> usize {
        self.locals.len()
    }

    /// Whether this is `ε`.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// `dom s`.
    pub fn domain(&self) -> IdSet<Rid> {
        self.iter().map(|(r, _)| r).collect()
    }

    /// `LID s`.
    pub fn locations(&self) -> IdSet<Lid> {
        let mut found = IdSet::new();
        self.iter().for_each(|(_, local)| local.add_locations(&mut found));
        found
    }

    /// `RID s`: the domain, and every revision identifier in a store or an expression.
    pub fn revisions(&self) -> IdSet<Rid> {
        let mut found = self.domain();
        self.iter().for_each(|(_, local)| local.add_revisions(&mut found));
        found
    }

    /// A location outside `LID s`, as is every higher one.
    ///
    /// It is above all that earlier states of the execution held too, so that a trace reads well.
    /// Two equal states may therefore give different ones.
    #[inline]
    pub fn unused_location(&self) -> Lid {
        Lid(self.ceiling.location.saturating_add(1))
    }

    /// A revision identifier outside `RID s`, chosen like [`State::unused_location`].
    #[inline]
    pub fn unused_revision(&self) -> Rid {
        Rid(self.ceiling.revision.saturating_add(1))
    }
}

impl FromIterator<(Rid, Local)> for State {
    fn from_iter<T: IntoIterator<Item = (Rid, Local)>>(locals: T) -> Self {
        let mut state = Self::new();
        locals.into_iter().for_each(|(r, local)| state.insert(r, local));
        state
    }
}

impl PartialEq for State {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.locals == other.locals
    }
}

impl Eq for State {}

impl Hash for State {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.locals.hash(hasher);
    }
}

impl fmt::Debug for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}
