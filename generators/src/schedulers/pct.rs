//! Random priorities with a few changes: probabilistic concurrency testing (PCT).

use std::collections::BinaryHeap;

use revcheck_semantics::{Action, Event, Rid};
use rustc_hash::FxHashMap;

use super::Scheduler;
use crate::Choices;

/// Gives each revision a random priority, and the turn to the highest. At a few random steps the
/// revision that stepped drops below all others.
///
/// One revision can so run far ahead of another, which a uniform scheduler almost never lets happen.
#[derive(Clone, Debug)]
pub struct Pct {
    priorities: FxHashMap<Rid, i64>,
    offered: BinaryHeap<(i64, Rid)>,
    changes_left: usize,
    steps_left: usize,
}

impl Pct {
    /// A scheduler that changes priorities `changes` times within the first `steps` steps.
    pub fn new(changes: usize, steps: usize) -> Self {
        let (priorities, offered) = Default::default();
        Self { priorities, offered, changes_left: changes, steps_left: steps }
    }
}

impl Scheduler for Pct {
    fn offer(&mut self, revision: Rid, choices: &mut Choices) {
        let first = || i64::MAX - choices.below(1 << 16) as i64;
        self.offered.push((*self.priorities.entry(revision).or_insert_with(first), revision));
    }

    fn next(&mut self, _: &mut Choices) -> Option<Rid> {
        self.offered.pop().map(|(_, revision)| revision)
    }

    fn stepped(&mut self, action: &Action, choices: &mut Choices) {
        if self.changes_left > 0 && choices.chance(self.changes_left, self.steps_left) {
            self.changes_left -= 1;
            self.priorities.insert(action.revision(), i64::MIN + self.changes_left as i64);
        }
        self.steps_left = self.steps_left.saturating_sub(1);
        for event in action.events() {
            if let Event::Joined(gone) | Event::Discarded(gone) = event {
                self.priorities.remove(gone);
            }
        }
    }
}
