//! The scheduler that picks any revision that can step, each with the same probability.

use revcheck_semantics::Rid;

use super::Scheduler;
use crate::Choices;

/// Gives the turn to any revision on offer, all equally likely: one choice a step.
#[derive(Clone, Debug, Default)]
pub struct Uniform {
    offered: Vec<Rid>,
}

impl Scheduler for Uniform {
    fn offer(&mut self, revision: Rid, _: &mut Choices) {
        self.offered.push(revision);
    }

    fn next(&mut self, choices: &mut Choices) -> Option<Rid> {
        let count = self.offered.len();
        (count > 0).then(|| self.offered.swap_remove(choices.below(count)))
    }
}
