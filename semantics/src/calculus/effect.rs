//! What a rule gives back.

use smallvec::SmallVec;

use crate::{Cell, Event, Lid, Local, Rid, State, Store, Term};

/// The right-hand side of a rule, as a change to the state. Start from [`Site::reduce_to`].
///
/// [`Site::reduce_to`]: crate::Site::reduce_to
#[derive(Clone, Debug)]
#[must_use]
pub struct Effect {
    pub(crate) result: Term,
    pub(crate) store: Store,
    /// New local states, or `None` for `⊥`. They are applied last, so they may name the revision itself.
    pub(crate) updates: SmallVec<[(Rid, Option<Local>); 1]>,
    pub(crate) events: SmallVec<[Event; 2]>,
    pub(crate) collapses: bool,
}

impl Effect {
    #[inline]
    pub(super) fn new(result: Term, store: Store) -> Self {
        Self { result, store, updates: SmallVec::new(), events: SmallVec::new(), collapses: false }
    }

    /// The whole state becomes `ε`, because `missing` is not there to be joined.
    pub fn collapse(missing: Rid) -> Self {
        let effect = Self { collapses: true, ..Self::new(Term::UNIT, Store::new()) };
        effect.event(Event::FailedJoin(missing))
    }

    /// The redex becomes `result` instead.
    pub fn with_result(self, result: Term) -> Self {
        Self { result, ..self }
    }

    /// The local store becomes `store`.
    pub fn with_store(self, store: Store) -> Self {
        Self { store, ..self }
    }

    /// The local store gains the new location `l`.
    pub fn allocate(mut self, l: Lid, cell: Cell) -> Self {
        self.store.insert(l, cell);
        self.event(Event::Allocated(l))
    }

    /// The local store maps `l` to `cell`, which [`Site::assigned`](crate::Site::assigned) makes.
    pub fn write(mut self, l: Lid, cell: Cell) -> Self {
        self.store.insert(l, cell);
        self.event(Event::Wrote(l))
    }

    /// The revision `child` begins as `local`.
    pub fn fork(self, child: Rid, local: Local) -> Self {
        self.update(child, local).event(Event::Forked(child))
    }

    /// The revision `joinee` ends, and its history becomes the joiner's. No store is merged by this.
    pub fn join(mut self, joinee: Rid) -> Self {
        self.updates.push((joinee, None));
        self.event(Event::Joined(joinee))
    }

    /// The revision `r` ends without being joined. It may be the one that steps.
    pub fn discard(mut self, r: Rid) -> Self {
        self.updates.push((r, None));
        self.event(Event::Discarded(r))
    }

    /// The revision `r` becomes `local`, with no mark in the revision diagram.
    pub fn update(mut self, r: Rid, local: Local) -> Self {
        self.updates.push((r, Some(local)));
        self
    }

    fn event(mut self, event: Event) -> Self {
        self.events.push(event);
        self
    }

    /// Makes the change to `state`, in which `r` was `local`. `plug` puts the result in its context.
    #[inline(always)]
    pub(crate) fn apply(
        self,
        state: &mut State,
        (r, local): (Rid, &Local),
        plug: impl FnOnce(Term) -> Term,
    ) -> SmallVec<[Event; 2]> {
        if self.collapses {
            *state = State::new();
            return self.events;
        }
        state.insert(r, Local::new(local.snapshot().clone(), self.store, plug(self.result)));
        for (other, local) in self.updates {
            match local {
                Some(local) => state.insert(other, local),
                None => state.remove(other),
            }
        }
        self.events
    }
}
