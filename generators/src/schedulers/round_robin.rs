//! The scheduler that lets each revision step in turn.

use std::collections::VecDeque;

use revcheck_semantics::Rid;

use super::Scheduler;
use crate::Choices;

/// Gives the turn to the revision that has waited longest. It draws on no choice, and so takes
/// that revision's first step.
#[derive(Clone, Debug, Default)]
pub struct RoundRobin {
    queue: VecDeque<Rid>,
}

impl Scheduler for RoundRobin {
    fn offer(&mut self, revision: Rid, _: &mut Choices) {
        self.queue.push_back(revision);
    }

    fn next(&mut self, _: &mut Choices) -> Option<Rid> {
        self.queue.pop_front()
    }

    fn choose_step(&mut self, _: usize, _: &mut Choices) -> usize {
        0
    }
}
