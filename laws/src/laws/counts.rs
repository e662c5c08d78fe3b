//! Counts of what was tested, so that a run that tested nothing is not taken for a pass.

use super::law::Law;

/// Counts over any number of histories.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// The histories that were run. An aborted run counts for nothing.
    pub histories: u64,
    /// The steps that were judged.
    pub steps: u64,
    /// The joins and pulls that were tried.
    pub joins: u64,
    /// Those of them at which each side had an operation that the other had not seen, and the two
    /// values differed. At a join, both must also differ from the base, unless the data is `own`,
    /// where a read may hide a change.
    pub two_sided_joins: u64,
    /// Those two-sided joins that gave a value, and neither a conflict nor an error.
    pub two_sided_merged: u64,
    /// The histories that a conflict ended.
    pub conflicts: u64,
    /// The histories that an error ended.
    pub errors: u64,
    /// The histories that ended at an operation that did not fit the merged value.
    pub misfits: u64,
    /// The steps that made edits, and those of them after which the value was the same.
    pub(crate) changes: u64,
    pub(crate) idle_changes: u64,
    /// The messages that were delivered.
    pub(crate) deliveries: u64,
    /// The differences between copies of a rich text that were gone after further exchange.
    pub(crate) healed: u64,
    pub(super) held: [u64; Law::EVERY.len()],
    pub(super) broken: [u64; Law::EVERY.len()],
    pub(super) gave_up: [u64; Law::EVERY.len()],
}

impl Counts {
    /// How often `law` applied and was decided, either way.
    pub fn checks(&self, law: Law) -> u64 {
        self.held[law as usize] + self.broken[law as usize]
    }

    /// How often `law` was broken.
    pub fn violated(&self, law: Law) -> u64 {
        self.broken[law as usize]
    }

    /// How often `law` applied but could not be decided. That is not a pass.
    pub fn gave_up(&self, law: Law) -> u64 {
        self.gave_up[law as usize]
    }

    /// Adds the counts of `other`.
    pub fn add(&mut self, other: &Self) {
        self.histories += other.histories;
        self.steps += other.steps;
        self.joins += other.joins;
        self.two_sided_joins += other.two_sided_joins;
        self.two_sided_merged += other.two_sided_merged;
        self.conflicts += other.conflicts;
        self.errors += other.errors;
        self.misfits += other.misfits;
        self.changes += other.changes;
        self.idle_changes += other.idle_changes;
        self.deliveries += other.deliveries;
        self.healed += other.healed;
        for law in 0..Law::EVERY.len() {
            self.held[law] += other.held[law];
            self.broken[law] += other.broken[law];
            self.gave_up[law] += other.gave_up[law];
        }
    }
}
