//! Looks for the cause of a failure, so that one bug is not reported under several laws.
//!
//! A library that keeps a view of its value beside its operations can let the two drift apart. The
//! law `reload` shows that directly, but it is checked only after joins and at the end of a history,
//! and not on the copies that `convergence` joins the other way round. Drift at any other place
//! shows later, as some other law, and usually in a longer history.

use std::sync::Arc;
use std::time::Duration;

use crate::history::{History, Rev, Step};
use crate::laws::Law;

use super::job::HistoryJob;
use crate::targets::process::{Failed, Process, Tally};
use revcheck_harness::subject::Stop;

/// After this many searches in a row have found nothing, failures are taken as they come.
const MOST_IN_VAIN: u32 = 10;

/// The searches of one thread.
#[derive(Default)]
pub(super) struct Causes {
    in_vain: u32,
}

impl Causes {
    /// A failure of `reload` that leads up to `failed`, or else `failed` itself.
    pub(super) fn behind(
        &mut self,
        failed: Failed,
        job: &HistoryJob,
        process: &mut dyn Process,
        patience: Duration,
    ) -> Failed {
        let (history, fault) = (&failed.0, failed.1.fault());
        let applies = fault.law > Law::Reload && job.judge.asks(Law::Reload, history.data());
        let Some(step) = fault.step.filter(|_| applies && self.in_vain < MOST_IN_VAIN) else {
            return failed;
        };
        let steps = &history.steps()[..=step];
        let ends = (1..steps.len()).filter(|&end| steps[end - 1].op().is_some());
        let reversed = reversed(history, steps, job.greeting.features.can_pull());
        let candidates = ends.filter_map(|end| with_steps(history, &steps[..end])).chain(reversed);
        let check = |candidate| -> Result<Failed, Stop> {
            Ok((
                Arc::clone(&candidate),
                process.check(&job.judge, &candidate, patience, &mut Tally::default())?,
            ))
        };
        // If the run is stopped meanwhile, the failure that was seen must still be reported.
        let mut outcomes = candidates.map(Arc::new).map(check).map_while(Result::ok);
        let cause = outcomes.find(|(_, it)| it.is_failure() && it.fault().law == Law::Reload);
        self.in_vain = if cause.is_some() { 0 } else { self.in_vain + 1 };
        cause.unwrap_or(failed)
    }
}

fn with_steps(history: &History, steps: &[Step]) -> Option<History> {
    History::new(history.data(), history.start().clone(), history.actor(), steps.into()).ok()
}

/// `steps`, with the merge that they end in made the other way round, if a history can do that.
fn reversed(history: &History, steps: &[Step], can_pull: bool) -> Option<History> {
    let (last, before) = steps.split_last()?;
    let (rev, other) = (last.rev(), last.merged()?);
    if can_pull {
        return with_steps(history, &[before, &[Step::Pull { rev: other, other: rev }]].concat());
    }
    // A child cannot join its parent, so the two exchange everything that they did after the fork.
    let is_fork = |step: &Step| matches!(step, Step::Fork { child, .. } if *child == other);
    let (shared, apart) = before.split_at(before.iter().position(is_fork)? + 1);
    let swap = |it: Rev| {
        if it == rev {
            other
        } else if it == other {
            rev
        } else {
            it
        }
    };
    let swapped = apart.iter().map(|step| match step.clone() {
        Step::Apply { rev, op } => Step::Apply { rev: swap(rev), op },
        Step::Fork { rev, child, actor } => Step::Fork { rev: swap(rev), child, actor },
        Step::Join { rev, other } => Step::Join { rev: swap(rev), other: swap(other) },
        Step::Pull { rev, other } => Step::Pull { rev: swap(rev), other: swap(other) },
        Step::Reload { rev, actor } => Step::Reload { rev: swap(rev), actor },
    });
    with_steps(
        history,
        &[shared, &swapped.collect::<Vec<_>>(), std::slice::from_ref(last)].concat(),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_merge_is_reversed_by_a_pull_or_by_exchanging_the_sides() {
        let parse = |steps| format!("data counter\nr0 fork r1\n{steps}").parse::<History>().ok();
        let history = parse("r0 add 1\nr1 add 2\nr0 join r1").unwrap();
        let reverse = |can_pull| reversed(&history, history.steps(), can_pull);
        assert_eq!(reverse(true), parse("r0 add 1\nr1 add 2\nr1 pull r0"));
        assert_eq!(reverse(false), parse("r1 add 1\nr0 add 2\nr0 join r1"));
    }
}
