//! Segments. A segment holds the versions of variables that a revision wrote between two forks, and
//! a chain of segments makes up its view.

use std::sync::{Arc, Weak};
use std::{iter, mem};

use rustc_hash::FxHashMap;

use crate::variable::{Declaration, Version};

/// Smaller segments are not searched for dropped variables.
const FIRST_SWEEP: usize = 32;

/// The latest version of some variables.
#[derive(Default)]
pub(crate) struct Segment {
    entries: FxHashMap<u64, Entry>,
    /// How many entries the last sweep left. The next sweep comes when there are twice as many, so
    /// the average cost of a write stays constant.
    left_by_sweep: usize,
}

#[derive(Clone)]
pub(crate) struct Entry {
    pub(crate) variable: Weak<Declaration>,
    pub(crate) version: Version,
}

impl Entry {
    fn is_live(&self) -> bool {
        self.variable.strong_count() > 0
    }
}

impl Segment {
    pub(crate) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(crate) fn get(&self, id: u64) -> Option<&Version> {
        count_work(1);
        self.entries.get(&id).map(|entry| &entry.version)
    }

    pub(crate) fn get_mut(&mut self, id: u64) -> Option<&mut Version> {
        count_work(1);
        self.entries.get_mut(&id).map(|entry| &mut entry.version)
    }

    pub(crate) fn insert(&mut self, variable: &Arc<Declaration>, version: Version) {
        count_work(1);
        self.entries.insert(variable.id, Entry { variable: Arc::downgrade(variable), version });
        self.sweep_if_due();
    }

    /// Takes over the versions of `older` that this segment does not hide, at the cost of the
    /// smaller of the two.
    pub(crate) fn absorb(&mut self, mut older: Segment) {
        count_work(self.len().min(older.len()));
        if self.len() < older.len() {
            mem::swap(self, &mut older);
            self.entries.extend(older.entries);
        } else {
            for (id, entry) in older.entries {
                self.entries.entry(id).or_insert(entry);
            }
        }
        self.sweep_if_due();
    }

    /// As [`absorb`](Self::absorb), for a segment that others still read.
    pub(crate) fn copy_from(&mut self, older: &Segment) {
        count_work(older.len());
        for (id, entry) in older.entries.iter().filter(|(_, entry)| entry.is_live()) {
            self.entries.entry(*id).or_insert_with(|| entry.clone());
        }
        self.sweep_if_due();
    }

    pub(crate) fn into_entries(self) -> impl Iterator<Item = (u64, Entry)> {
        count_work(self.len());
        self.entries.into_iter()
    }

    /// Frees the versions of variables that were dropped.
    fn sweep_if_due(&mut self) {
        if self.len() < FIRST_SWEEP.max(2 * self.left_by_sweep) {
            return;
        }
        count_work(2 * self.len());
        // Freeing a version may drop the variables in it. Going by age, in both directions, frees
        // a whole linked list in one sweep, whichever way its links point.
        let mut ids: Vec<u64> = self.entries.keys().copied().collect();
        ids.sort_unstable();
        for id in ids.iter().rev().chain(&ids) {
            if self.entries.get(id).is_some_and(|entry| !entry.is_live()) {
                self.entries.remove(id);
            }
        }
        self.left_by_sweep = self.len();
        self.entries.shrink_to(FIRST_SWEEP.max(2 * self.len()));
    }
}

/// Sealed segments, newest first. Clones share them.
#[derive(Clone, Default)]
pub(crate) struct Chain(Option<Arc<Link>>);

struct Link {
    segment: Segment,
    older: Chain,
    len: usize,
}

impl Chain {
    pub(crate) fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |link| link.len)
    }

    pub(crate) fn segments(&self) -> impl Iterator<Item = &Segment> {
        iter::successors(self.0.as_deref(), |link| link.older.0.as_deref())
            .map(|link| &link.segment)
    }

    pub(crate) fn get(&self, id: u64) -> Option<&Version> {
        self.segments().find_map(|segment| segment.get(id))
    }

    pub(crate) fn push(&mut self, segment: Segment) {
        let older = mem::take(self);
        self.0 = Some(Arc::new(Link { segment, len: older.len() + 1, older }));
    }

    /// Lets go of the newest segment.
    pub(crate) fn skip(&mut self) {
        if let Some(link) = self.0.take() {
            *self = link.older.clone();
        }
    }

    /// Takes the newest segment if no other chain holds it.
    pub(crate) fn pop_unshared(&mut self) -> Option<Segment> {
        match Arc::try_unwrap(self.0.take()?) {
            Ok(link) => {
                *self = link.older;
                Some(link.segment)
            }
            Err(shared) => {
                self.0 = Some(shared);
                None
            }
        }
    }
}

#[cfg(test)]
use crate::tests::count_work;

/// The tests count the entries that each operation visits.
#[cfg(not(test))]
fn count_work(_entries: usize) {}
