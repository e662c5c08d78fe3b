//! One revision's view of the variables, and what forks and joins do to it. This module knows
//! nothing of threads.

use std::mem;
use std::sync::{Arc, Weak};

use crate::Conflict;
use crate::segment::{Chain, Segment};
use crate::variable::{Declaration, Version};

/// A revision never copies the oldest segments that it inherits, up to this many. They hold the
/// bulk of the store, which every child of a wide fan would otherwise copy anew.
const NEVER_COPIED: usize = 8;

#[derive(Default)]
pub(crate) struct Store {
    /// The only segment that is written to.
    current: Segment,
    sealed: Chain,
    snapshot: Chain,
    /// How many of the oldest segments of `sealed` are also the snapshot's.
    inherited: usize,
}

/// All that a join needs of a finished revision. It holds no segment, so a revision that is joined
/// late or never does not keep its snapshot alive.
pub(crate) struct Writes(Vec<Write>);

struct Write {
    variable: Weak<Declaration>,
    /// The version in the joinee's snapshot. It is kept only for a variable with a merge function.
    snapshot: Option<Version>,
    joinee: Version,
}

impl Store {
    pub(crate) fn get(&self, variable: &Declaration) -> Option<&Version> {
        self.current.get(variable.id).or_else(|| self.sealed.get(variable.id))
    }

    /// The variable's value, if nothing else refers to its version, so that a write may reuse it.
    pub(crate) fn get_unshared<T: 'static>(&mut self, variable: &Declaration) -> Option<&mut T> {
        Arc::get_mut(self.current.get_mut(variable.id)?)?.downcast_mut()
    }

    pub(crate) fn set(&mut self, variable: &Arc<Declaration>, version: Version) {
        self.current.insert(variable, version);
    }

    /// The store of a new child.
    pub(crate) fn fork(&mut self) -> Store {
        self.reclaim();
        if self.current.len() > 0 {
            self.shorten();
            self.sealed.push(mem::take(&mut self.current));
        }
        Store {
            current: Segment::default(),
            sealed: self.sealed.clone(),
            snapshot: self.sealed.clone(),
            inherited: self.sealed.len(),
        }
    }

    /// Ends the revision.
    pub(crate) fn into_writes(mut self) -> Writes {
        self.reclaim();
        for own in self.sealed.segments().take(self.sealed.len() - self.inherited) {
            self.current.copy_from(own);
        }
        let writes = self.current.into_entries().filter_map(|(id, entry)| {
            let merges = entry.variable.upgrade()?.merge.is_some();
            let snapshot = self.snapshot.get(id);
            // A version that `shorten` merely copied from the snapshot does not count as a write.
            if snapshot.is_some_and(|version| Arc::ptr_eq(version, &entry.version)) {
                return None;
            }
            let snapshot = snapshot.filter(|_| merges).cloned();
            Some(Write { variable: entry.variable, snapshot, joinee: entry.version })
        });
        Writes(writes.collect())
    }

    pub(crate) fn join(&mut self, writes: Writes, conflict: Conflict) {
        self.reclaim();
        for Write { variable, snapshot, joinee } in writes.0 {
            let Some(variable) = variable.upgrade() else { continue };
            let merged = match &variable.merge {
                Some(merge) => merge(conflict, snapshot.as_ref().zip(self.get(&variable)), joinee),
                None => joinee,
            };
            self.set(&variable, merged);
        }
    }

    /// Folds the segments that no other revision reads any more into the current one.
    fn reclaim(&mut self) {
        while let Some(segment) = self.sealed.pop_unshared() {
            self.current.absorb(segment);
        }
    }

    /// Copies shared segments into the current one while they are at most twice its size.
    ///
    /// Sizes then double along the chain, which keeps it short. `reclaim` alone would not do that,
    /// since it can fold nothing while some child is always running.
    fn shorten(&mut self) {
        while self.sealed.len() > self.inherited.min(NEVER_COPIED) {
            let small = |newest: &&Segment| newest.len() <= 2 * self.current.len();
            let Some(newest) = self.sealed.segments().next().filter(small) else { break };
            self.current.copy_from(newest);
            self.sealed.skip();
        }
        self.inherited = self.inherited.min(self.sealed.len());
    }

    /// The segments that a read may have to search, and the versions in them.
    #[cfg(test)]
    pub(crate) fn footprint(&self) -> (usize, usize) {
        let sealed: usize = self.sealed.segments().map(Segment::len).sum();
        (1 + self.sealed.len(), self.current.len() + sealed)
    }
}
