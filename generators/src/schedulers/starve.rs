//! The scheduler that holds one revision back until no other can step.

use revcheck_semantics::Rid;

use super::{Scheduler, Uniform};
use crate::Choices;

/// Schedules uniformly, except for one victim, which steps only when no other revision can.
///
/// The victim is the first revision one time in four, else the second one time in three, and so on
/// to the fourth: early revisions are the ones that every program has.
#[derive(Clone, Debug, Default)]
pub struct Starve {
    others: Uniform,
    /// The revisions passed over before the victim was picked.
    spared: Vec<Rid>,
    victim: Option<Rid>,
    victim_is_offered: bool,
}

const CANDIDATES: usize = 4;

impl Scheduler for Starve {
    fn offer(&mut self, revision: Rid, choices: &mut Choices) {
        if self.victim.is_none() && !self.spared.contains(&revision) {
            if choices.chance(1, CANDIDATES - self.spared.len()) {
                self.victim = Some(revision);
            } else {
                self.spared.push(revision);
            }
        }
        if self.victim == Some(revision) {
            self.victim_is_offered = true;
        } else {
            self.others.offer(revision, choices);
        }
    }

    fn next(&mut self, choices: &mut Choices) -> Option<Rid> {
        let other = self.others.next(choices);
        other.or_else(|| self.victim.filter(|_| std::mem::take(&mut self.victim_is_offered)))
    }
}
