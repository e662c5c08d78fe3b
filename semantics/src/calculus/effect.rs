//! The result of a rule: what the redex becomes, and how the rest of the state changes.

use smallvec::SmallVec;

use crate::notes::checked_name;
use crate::{Cell, Event, Lid, Local, Name, Rid, Shared, State, Store, Term};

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
    /// Whether `result` is the revision's whole expression, and so is put in no context.
    pub(crate) is_whole: bool,
    pub(super) edits: Option<Box<Edits>>,
}

/// Changes to the state that extensions keep, in order. They are boxed since most rules have none.
#[derive(Clone, Debug, Default)]
pub(super) struct Edits {
    snapshot: Option<Store>,
    notes: Vec<(Name, Term)>,
    shared_notes: Vec<(Name, Term)>,
    shared_cells: Vec<(Lid, Term)>,
}

impl Effect {
    #[inline]
    pub(super) fn new(result: Term, store: Store) -> Self {
        let (updates, events) = (SmallVec::new(), SmallVec::new());
        Self { result, store, updates, events, collapses: false, is_whole: false, edits: None }
    }

    /// The whole state becomes `ε`, because `missing` is not there to be joined.
    pub fn collapse(missing: Rid) -> Self {
        let effect = Self { collapses: true, ..Self::new(Term::UNIT, Store::new()) };
        effect.event(Event::FailedJoin(missing))
    }

    /// What the redex becomes, or the whole expression after [`Effect::with_expr`].
    pub fn result(&self) -> &Term {
        &self.result
    }

    /// The local store of the revision that steps, as it will be after the step.
    pub fn store(&self) -> &Store {
        &self.store
    }

    /// What the step does, so far, to locations and other revisions.
    pub fn events(&self) -> &[Event] {
        &self.events
    }

    /// The revision that the step forks, as it will begin. If it forks several, this is the last.
    pub fn forked(&self) -> Option<(Rid, &Local)> {
        let is_forked = |r| self.events.contains(&Event::Forked(r));
        let (child, local) = self.updates.iter().rfind(|(r, _)| is_forked(*r))?;
        Some((*child, local.as_ref()?))
    }

    /// The redex becomes `result` instead.
    pub fn with_result(self, result: Term) -> Self {
        Self { result, is_whole: false, ..self }
    }

    /// The revision's whole expression becomes `expr`, so the redex's context is dropped too.
    pub fn with_expr(self, expr: Term) -> Self {
        Self { result: expr, is_whole: true, ..self }
    }

    /// The snapshot becomes `snapshot`, which none of the paper's rules changes.
    pub fn with_snapshot(mut self, snapshot: Store) -> Self {
        self.edits.get_or_insert_default().snapshot = Some(snapshot);
        self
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

    /// Marks the step as one that read `l`, for oracles that look at events. Nothing else changes.
    pub fn read(self, l: Lid) -> Self {
        self.event(Event::Read(l))
    }

    /// The revision that steps gets `value` as its [note](Local::note) `name`.
    ///
    /// # Panics
    /// Unless `name` passes [`is_name`](crate::syntax::is_name).
    #[track_caller]
    pub fn note(mut self, name: &str, value: Term) -> Self {
        self.edits.get_or_insert_default().notes.push((checked_name(name), value));
        self
    }

    /// The state's [`Shared`] part gains the new location `l`.
    pub fn allocate_shared(mut self, l: Lid, value: Term) -> Self {
        self.edits.get_or_insert_default().shared_cells.push((l, value));
        self.event(Event::AllocatedShared(l))
    }

    /// The state's [`Shared`] part maps `l` to `value`, which every revision sees at once.
    pub fn write_shared(mut self, l: Lid, value: Term) -> Self {
        self.edits.get_or_insert_default().shared_cells.push((l, value));
        self.event(Event::WroteShared(l))
    }

    /// The state's [`Shared`] part gets `value` as its note `name`.
    ///
    /// # Panics
    /// Unless `name` passes [`is_name`](crate::syntax::is_name).
    #[track_caller]
    pub fn note_shared(mut self, name: &str, value: Term) -> Self {
        self.edits.get_or_insert_default().shared_notes.push((checked_name(name), value));
        self
    }

    /// The revision `child` begins as `local`.
    pub fn fork(mut self, child: Rid, local: Local) -> Self {
        self.updates.push((child, Some(local)));
        self.event(Event::Forked(child))
    }

    /// The revision `child` begins as `local`, but as if it had already made these writes. The
    /// revision diagram shows them as the child's. If `local` holds a value, it begins finished.
    ///
    /// The cells are stored as they are, so each must carry the [count of writes](Cell::writes)
    /// that the conflict test is to see.
    pub fn fork_with_writes(
        self,
        child: Rid,
        local: &Local,
        writes: impl IntoIterator<Item = (Lid, Cell)>,
    ) -> Self {
        let (mut store, mut written) = (local.store().clone(), Vec::new());
        for (l, cell) in writes {
            store.insert(l, cell);
            written.push(Event::ChildWrote(l));
        }
        let forked = self.fork(child, local.with_stores(local.snapshot().clone(), store));
        written.into_iter().fold(forked, Self::event)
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

    /// The revision `r` becomes `local`, with no mark in the revision diagram. If this effect
    /// forks `r`, it begins as `local` instead.
    pub fn update(mut self, r: Rid, local: Local) -> Self {
        self.updates.retain(|(other, _)| *other != r);
        self.updates.push((r, Some(local)));
        self
    }

    fn event(mut self, event: Event) -> Self {
        self.events.push(event);
        self
    }

    /// Turns the edits of the shared part into an update, given the part as it is before the step.
    pub(super) fn update_shared<'s>(&mut self, before: impl FnOnce() -> &'s Shared) {
        let Some(Edits { shared_notes, shared_cells, .. }) = self.edits.as_deref_mut() else {
            return;
        };
        if shared_notes.is_empty() && shared_cells.is_empty() {
            return;
        }
        let mut shared = before().clone();
        for (l, value) in shared_cells.drain(..) {
            shared = shared.with(l, value);
        }
        for (name, value) in shared_notes.drain(..) {
            shared = shared.with_note(name.as_str(), value);
        }
        self.updates.push((Rid::SHARED, shared.0));
    }

    /// Makes the change to `state`, in which `r` was `local`. `plug` puts the result in its context.
    #[inline(always)]
    pub(crate) fn apply(
        mut self,
        state: &mut State,
        (r, local): (Rid, &Local),
        plug: impl FnOnce(Term) -> Term,
    ) -> SmallVec<[Event; 2]> {
        if self.collapses {
            *state = State::new();
            return self.events;
        }
        let mut notes = local.all_notes().clone();
        let mut snapshot = local.snapshot().clone();
        if let Some(edits) = self.edits {
            snapshot = edits.snapshot.unwrap_or(snapshot);
            notes = edits.notes.into_iter().fold(notes, |all, (name, value)| all.with(name, value));
        }
        let expr = if self.is_whole { self.result } else { plug(self.result) };
        state.insert(r, Local::of(snapshot, self.store, expr, notes));
        for (other, local) in &mut self.updates {
            state.set_part(*other, local.take());
        }
        self.events
    }
}
