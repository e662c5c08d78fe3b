//! The outcome of one history.

use super::counts::Counts;
use super::law::Law;
use crate::step::{Past, Value};

/// A broken law.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// The law.
    pub law: Law,
    /// A word or two for the way in which it is broken, such as `lost`, by which to group faults.
    pub kind: &'static str,
    /// The step after which it showed, from 0. There is none if it showed in the starting value.
    pub step: Option<usize>,
    /// What is wrong, as a sentence without a full stop. Where it numbers steps, it counts from 1.
    pub message: String,
}

/// Why a run ended. Steps count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// Every step was taken, and no law was broken.
    Finished,
    /// The join at this step conflicted.
    Conflict(usize),
    /// There was an error at this step, or before the first, but `no-error` was not asked.
    Error(usize),
    /// The operation at this step does not fit the revision's value, as when an index is out of
    /// range. That is the history's mistake, and no fault of the subject.
    Misfit(usize),
    /// A law was broken.
    Faulty,
    /// The subject aborted the run, so nothing is known.
    Aborted,
}

/// The values at a join or a pull.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Merged {
    /// The value where the joined revision was forked. A pull has none.
    pub base: Option<Value>,
    /// The value of the revision that takes the step, before it.
    pub mine: Value,
    /// The value that is merged in.
    pub theirs: Value,
    /// The merged value, unless there was a conflict or an error.
    pub result: Option<Value>,
}

/// What [`Judge::check`](super::Judge::check) found.
#[derive(Clone, Debug)]
pub struct Run {
    pub(super) past: Past,
    /// The starting value, and then the value after each step.
    pub(super) values: Vec<Value>,
    pub(super) faults: Vec<Fault>,
    pub(super) ending: Ending,
    pub(super) gave_up: bool,
}

impl Run {
    /// Every law that is broken at the first step that breaks any, in the order of [`Law::EVERY`].
    pub fn faults(&self) -> &[Fault] {
        &self.faults
    }

    /// If the run ended at a conflict, adds the verdict of the law `conflict` on the file that a
    /// driver left: the kind of fault and its message, if there is one.
    pub(crate) fn judge_conflict(
        &mut self,
        fault: Option<(&'static str, String)>,
        counts: &mut Counts,
    ) {
        let Ending::Conflict(step) = self.ending else { return };
        let law = Law::Conflict;
        let Some((kind, message)) = fault else { return counts.held[law as usize] += 1 };
        counts.broken[law as usize] += 1;
        self.faults.push(Fault { law, kind, step: Some(step), message });
        self.ending = Ending::Faulty;
    }

    /// Why the run ended.
    pub fn ending(&self) -> Ending {
        self.ending
    }

    /// Whether some law applied but could not be decided.
    pub fn gave_up(&self) -> bool {
        self.gave_up
    }

    /// The value that revision 0 showed before the first step.
    pub fn start(&self) -> Option<&Value> {
        self.values.first()
    }

    /// For each step that was completed, the value that it gave: the child's for a fork, and
    /// otherwise that of the revision that took it. A checkout or a patch has its answer here.
    pub fn values(&self) -> &[Value] {
        self.values.get(1..).unwrap_or_default()
    }

    /// The values at `step`, if it is a join or a pull and the run got there.
    pub fn merge_at(&self, step: usize) -> Option<Merged> {
        let sources =
            (step < self.values.len().min(self.past.len())).then(|| self.past.sources(step))?;
        let value = |vertex: usize| self.values.get(vertex).cloned();
        let mine = value(sources.mine)?;
        let theirs = value(sources.theirs?)?;
        Some(Merged { base: sources.base.and_then(value), mine, theirs, result: value(step + 1) })
    }
}
