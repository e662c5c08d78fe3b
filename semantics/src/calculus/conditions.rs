//! The side conditions of `new`, `fork`, `get` and `set`, and the substitution of `apply`. Each
//! follows the [`Settings`](crate::Settings) unless a user has replaced it.

use crate::{
    Access, ForkFresh, IdSet, Lid, Local, Name, NewFresh, Rid, Semantics, State, Subst, Term,
    substitution,
};

impl Semantics {
    /// The side condition of `new`: whether the revision `by` may take `l`.
    pub fn may_allocate(&self, state: &State, by: Rid, l: Lid) -> bool {
        match &self.points.new_condition {
            Some(condition) => condition(state, by, l),
            None => l >= state.unused_location() || !self.taken_locations(state).contains(l),
        }
    }

    /// The side condition of `fork`: whether the revision `by` may name its child `r`.
    pub fn may_fork(&self, state: &State, by: Rid, r: Rid) -> bool {
        match &self.points.fork_condition {
            Some(condition) => condition(state, by, r),
            None => r >= state.unused_revision() || !self.taken_revisions(state).contains(r),
        }
    }

    /// The side condition of `get` and `set`.
    pub fn may_access(&self, local: &Local, l: Lid) -> bool {
        match &self.points.access_condition {
            Some(condition) => condition(local, l),
            None => self.settings.access == Access::Unchecked || local.read(l).is_some(),
        }
    }

    /// The side condition of `set`: that of `get`, and that `l` is not of an opaque isolation type.
    #[inline]
    pub(super) fn may_assign(&self, local: &Local, l: Lid) -> bool {
        let is_opaque = || local.read(l).is_some_and(|cell| self.is_opaque(cell.isolation()));
        self.may_access(local, l) && (self.isolation_types.is_empty() || !is_opaque())
    }

    /// `[v/x]e`
    pub fn substitute(&self, v: &Term, x: Name, e: &Term) -> Term {
        match (&self.points.substitution, self.settings.subst) {
            (Some(substitute), _) => substitute(v, x, e),
            (None, Subst::Avoiding) => substitution::avoiding(v, x, e),
            (None, Subst::Paper) => substitution::paper(v, x, e),
            (None, Subst::Constant) => substitution::constant(v, x, e),
        }
    }

    fn taken_locations(&self, state: &State) -> IdSet<Lid> {
        let locals = state.iter().map(|(_, local)| local).chain(state.part(Rid::SHARED));
        match self.settings.new_fresh {
            NewFresh::State => state.locations(),
            NewFresh::Stores => locals.fold(IdSet::new(), |taken, local| {
                let stores = local.snapshot().locations().union(&local.store().locations());
                taken.union(&stores).union(&local.all_notes().0.locations())
            }),
            NewFresh::Domains => locals.fold(IdSet::new(), |taken, l| taken.union(&l.domains())),
        }
    }

    fn taken_revisions(&self, state: &State) -> IdSet<Rid> {
        let locals = state.iter().map(|(_, local)| local).chain(state.part(Rid::SHARED));
        match self.settings.fork_fresh {
            ForkFresh::State => state.revisions(),
            ForkFresh::Stores => locals.fold(state.domain(), |taken, local| {
                let stores = local.snapshot().revisions().union(&local.store().revisions());
                taken.union(&stores).union(&local.all_notes().0.revisions())
            }),
        }
    }

    /// Whether the condition of `new` is `l ∉ LID s`, so that there is nothing to search for.
    pub(crate) fn never_reuses_locations(&self) -> bool {
        self.points.new_condition.is_none() && self.settings.new_fresh == NewFresh::State
    }

    /// Whether the condition of `fork` is `r ∉ RID s`.
    pub(crate) fn never_reuses_revisions(&self) -> bool {
        self.points.fork_condition.is_none() && self.settings.fork_fresh == ForkFresh::State
    }

    /// The locations that occur in `state` and that `by` may take all the same.
    pub(crate) fn reusable_locations(&self, state: &State, by: Rid) -> IdSet<Lid> {
        match &self.points.new_condition {
            Some(allows) => state.locations().iter().filter(|&l| allows(state, by, l)).collect(),
            None => state.locations().difference(&self.taken_locations(state)),
        }
    }

    /// The revision identifiers that occur in `state` and that `by` may take all the same.
    pub(crate) fn reusable_revisions(&self, state: &State, by: Rid) -> IdSet<Rid> {
        match &self.points.fork_condition {
            Some(allows) => state.revisions().iter().filter(|&r| allows(state, by, r)).collect(),
            None => state.revisions().difference(&self.taken_revisions(state)),
        }
    }
}
