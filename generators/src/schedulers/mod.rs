//! Schedulers, which decide which revision steps next.
//!
//! A [`Scheduler`] can be used by [`record`], which keeps every state, and by a [`Driver`], which runs
//! a [`Machine`](revcheck_semantics::Machine) and copes with thousands of revisions.

mod driver;
mod pct;
mod recording;
mod round_robin;
mod starve;
mod uniform;

use std::fmt;
use std::str::FromStr;

use revcheck_semantics::{Action, Rid};

use crate::{Choices, UnknownName};
pub use driver::Driver;
pub use pct::Pct;
pub(crate) use recording::Habits;
pub use recording::record;
pub use round_robin::RoundRobin;
pub use starve::Starve;
pub use uniform::Uniform;

/// Keeps the revisions that may be able to step, and says whose turn it is.
pub trait Scheduler {
    /// `revision` may be able to step. It is not offered again until [`Scheduler::next`] gives it.
    fn offer(&mut self, revision: Rid, choices: &mut Choices);

    /// Takes out the revision whose turn it is, or gives `None` if none is on offer. It may turn
    /// out that this one cannot step, and then the scheduler is asked again.
    fn next(&mut self, choices: &mut Choices) -> Option<Rid>;

    /// Which of its `steps` a revision takes under a [`Driver`], if a rule with several outcomes or
    /// a background rule gives it more than one. By default all are equally likely.
    fn choose_step(&mut self, steps: usize, choices: &mut Choices) -> usize {
        choices.below(steps)
    }

    /// A step was made.
    fn stepped(&mut self, _action: &Action, _choices: &mut Choices) {}
}

/// The schedulers of this module, by name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Policy {
    /// [`RoundRobin`]
    #[default]
    RoundRobin,
    /// [`Uniform`]
    Uniform,
    /// [`Pct`]
    Pct,
    /// [`Starve`]
    Starve,
}

impl Policy {
    /// Every policy, the default first.
    pub const ALL: &[Self] = &[Self::RoundRobin, Self::Uniform, Self::Pct, Self::Starve];

    /// The name that `--schedule` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::RoundRobin => "round-robin",
            Self::Uniform => "uniform",
            Self::Pct => "pct",
            Self::Starve => "starve",
        }
    }

    /// How it schedules, in a line.
    pub fn about(self) -> &'static str {
        match self {
            Self::RoundRobin => "each revision in turn, a step at a time",
            Self::Uniform => "any revision that can step, all equally likely",
            Self::Pct => "by random priorities, which change at a few random steps",
            Self::Starve => "at random, but one revision only when no other can step",
        }
    }

    /// A new scheduler for an execution of roughly this many steps.
    pub fn scheduler(self, expected_steps: usize) -> Box<dyn Scheduler> {
        match self {
            Self::RoundRobin => Box::new(RoundRobin::default()),
            Self::Uniform => Box::new(Uniform::default()),
            Self::Pct => Box::new(Pct::new(3, expected_steps)),
            Self::Starve => Box::new(Starve::default()),
        }
    }
}

impl fmt::Display for Policy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Policy {
    type Err = UnknownName;

    fn from_str(text: &str) -> Result<Self, UnknownName> {
        UnknownName::look_up("schedule", text, Self::ALL, Self::name)
    }
}
