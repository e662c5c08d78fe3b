//! How a join merges the store of the revision that it waits for (the joinee) into that of the
//! revision that joins (the joiner). The paper describes this in §2.1.

use crate::{Cell, Conflict, Isolation, Lid, Local, Semantics, Store, Term};

/// One location at a join, as the joinee's snapshot, the joiner and the joinee have it.
#[derive(Clone, Copy, Debug)]
pub struct Merge<'a> {
    location: Lid,
    base: &'a Cell,
    joiner: &'a Cell,
    joinee: &'a Cell,
}

impl<'a> Merge<'a> {
    /// The merge of these three cells at `location`.
    pub fn new(location: Lid, base: &'a Cell, joiner: &'a Cell, joinee: &'a Cell) -> Self {
        Self { location, base, joiner, joinee }
    }

    /// The location. A merge function that depends on it breaks mimicking.
    pub fn location(&self) -> Lid {
        self.location
    }

    /// The location's isolation type.
    pub fn isolation(&self) -> Isolation {
        self.joinee.isolation()
    }

    /// The paper's `a`: the value in the joinee's snapshot.
    pub fn base(&self) -> &'a Term {
        self.base.value()
    }

    /// The paper's `b`: the joiner's value.
    pub fn joiner(&self) -> &'a Term {
        self.joiner.value()
    }

    /// The paper's `c`: the joinee's value.
    pub fn joinee(&self) -> &'a Term {
        self.joinee.value()
    }

    /// `(a, b, c)`, if all three are integers.
    pub fn integers(&self) -> Option<(i64, i64, i64)> {
        Some((self.base().as_int()?, self.joiner().as_int()?, self.joinee().as_int()?))
    }

    /// Whether this is a conflict under a setting. `Written` and `Touched` both go by
    /// [`Cell::writes`], which the semantics counts as its own setting says.
    pub fn is_conflict(&self, setting: Conflict) -> bool {
        match setting {
            Conflict::Written | Conflict::Touched => self.joiner.writes() != self.base.writes(),
            Conflict::Changed => self.joiner() != self.base(),
            Conflict::Always => true,
        }
    }
}

impl Semantics {
    /// The joiner's local store after a join: each location of the joinee's local store, merged.
    pub fn merge(&self, joiner: &Local, joinee: &Local) -> Store {
        if let Some(merge) = &self.points.merge {
            return merge(self, joiner, joinee);
        }
        let stores = [joiner.snapshot(), joiner.store(), joinee.snapshot(), joinee.store()];
        if stores.into_iter().all(Store::is_core) && self.points.merge_functions.is_empty() {
            // Figure 1's `τ::τ′`, which takes time in the smaller store only.
            return joiner.store().shadowed_by(joinee.store());
        }
        let mut store = joiner.store().clone();
        for (l, cell) in joinee.store().iter() {
            store.insert(l, self.merge_cell(l, joinee.snapshot().get(l), joiner.read(l), cell));
        }
        store
    }

    /// The merged cell at one location, which the snapshot (`base`) and the joiner may lack.
    pub fn merge_cell(
        &self,
        l: Lid,
        base: Option<&Cell>,
        joiner: Option<&Cell>,
        joinee: &Cell,
    ) -> Cell {
        let (mut value, mut writes) = (joinee.value().clone(), joinee.writes());
        if let (Some(base), Some(joiner)) = (base, joiner) {
            let merge = Merge::new(l, base, joiner, joinee);
            if self.is_conflict(&merge) || self.always_merges(joinee.isolation()) {
                value = self.resolve(&merge);
            }
            // The two histories share exactly the fork's, which is thus counted twice.
            writes = writes.wrapping_add(joiner.writes()).wrapping_sub(base.writes());
        }
        let touches =
            self.settings.conflict == Conflict::Touched && self.counts_writes(joinee.isolation());
        joinee.with_value(value).with_writes(writes.wrapping_add(touches.into()))
    }

    /// Whether a location that the joinee wrote is in conflict.
    pub fn is_conflict(&self, merge: &Merge<'_>) -> bool {
        match &self.points.conflict {
            Some(test) => test(merge),
            None => merge.is_conflict(self.settings.conflict),
        }
    }

    /// The merge function of the location's isolation type: the value that ends a conflict.
    pub fn resolve(&self, merge: &Merge<'_>) -> Term {
        if let Some(function) = self.merge_function(merge.isolation()) {
            return function(merge);
        }
        match (merge.isolation(), merge.integers()) {
            (Isolation::Cumulative, Some((a, b, c))) => {
                Term::int(b.wrapping_add(c).wrapping_sub(a))
            }
            (Isolation::Max, Some((_, b, c))) => Term::int(b.max(c)),
            (Isolation::Min, Some((_, b, c))) => Term::int(b.min(c)),
            _ => merge.joinee().clone(),
        }
    }

    /// Whether [`Cell::writes`] is kept for this isolation type: only where a merge can depend on it.
    pub fn counts_writes(&self, isolation: Isolation) -> bool {
        matches!(self.settings.conflict, Conflict::Written | Conflict::Touched)
            && (isolation != Isolation::Versioned || self.merge_function(isolation).is_some())
    }

    fn merge_function(&self, isolation: Isolation) -> Option<&super::MergeFn> {
        let functions = &self.points.merge_functions;
        functions.iter().rfind(|(of, _)| *of == isolation).map(|(_, function)| function)
    }
}
