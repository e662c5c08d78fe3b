//! Runs the plan's histories on several processes at once, and hands each failure to triage.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use revcheck_harness::subject::{Stop, lock, unless_panic};
use revcheck_harness::triage::{Job, Live, Options, Runner, Sighting, Triage, in_parallel};

use super::job::HistoryJob;
use crate::generate::Plan;
use crate::laws::Law;
use crate::targets::process::Tally;

/// A process is replaced after this many histories. That bounds the memory that it can leak, and
/// the histories that must be run again to show a failure that needs earlier ones.
const PROCESS_LIFE: usize = 5_000;
/// After an error, this many failures in a row suggest that it has damaged the process.
const DAMAGED_AFTER: u32 = 8;
/// Each crash or hang costs a new process. The search ends after this many, if they are more than a
/// quarter of the histories.
const MOST_BREAKDOWNS: u64 = 30;
/// Once a hang is confirmed, the search waits for only this fraction of the timeout.
const HASTE: u32 = 8;

pub(super) struct Search<'s> {
    pub(super) runner: &'s Runner<'s, HistoryJob>,
    pub(super) plan: Arc<Plan>,
    pub(super) options: &'s Options,
    pub(super) cases: u64,
    pub(super) until: Option<Instant>,
    pub(super) progress: Progress,
}

/// What the threads of a search share.
#[derive(Default)]
pub(super) struct Progress {
    /// The first index that no thread has taken.
    next: AtomicU64,
    done: AtomicU64,
    breakdowns: AtomicU64,
    halted: AtomicBool,
    /// Why the search chose to end before its limits.
    pub(super) ended_early: Mutex<Option<&'static str>>,
    /// For each thread that has ended, its counts and the first index that it took but did not run.
    ended: Mutex<Vec<(Tally, u64)>>,
}

impl Progress {
    pub(super) fn tally(&self) -> Tally {
        let mut total = Tally::default();
        lock(&self.ended).iter().for_each(|(tally, _)| total.add(tally));
        total
    }

    /// How many histories were run from the first on, with none left out.
    pub(super) fn unbroken(&self) -> u64 {
        lock(&self.ended).iter().map(|&(_, missed)| missed).min().unwrap_or(0)
    }
}

impl Search<'_> {
    /// Searches until a limit is reached.
    pub(super) fn run(&self, triage: &Triage<'_, HistoryJob>) -> Result<(), Stop> {
        in_parallel(self.options.jobs(), || {
            let mut tally = Tally::default();
            let mut index = 0;
            let result = unless_panic(|| self.work(triage, &mut tally, &mut index));
            self.progress.halted.fetch_or(result.is_err(), Relaxed);
            lock(&self.progress.ended).push((tally, index.min(self.cases)));
            result
        })
    }

    fn goes_on(&self, triage: &Triage<'_, HistoryJob>) -> bool {
        let progress = &self.progress;
        let breakdowns = progress.breakdowns.load(Relaxed);
        let done = progress.done.load(Relaxed);
        // Each pair would cost a driver a call, which may take seconds.
        let owes_pairs = self.runner.job.pace.is_none() && !self.plan.has_all_pairs(done);
        let may_end = self.options.has_default_limits() && !owes_pairs;
        let reason = if breakdowns >= MOST_BREAKDOWNS && 4 * breakdowns > done {
            "the search ended early, because so many histories crashed or hung"
        } else if may_end && triage.has_enough() {
            "the search ended once it saw no new kind of failure; --cases or --time makes it go on"
        } else {
            return is_before(self.until) && !progress.halted.load(Relaxed);
        };
        *lock(&progress.ended_early) = Some(reason);
        progress.halted.store(true, Relaxed);
        false
    }

    /// The work of one thread. It leaves `index` at the first history that it did not run.
    fn work(
        &self,
        triage: &Triage<'_, HistoryJob>,
        tally: &mut Tally,
        index: &mut u64,
    ) -> Result<(), Stop> {
        let Search { runner, progress, until, .. } = self;
        let mut live = runner.start()?;
        let mut end = 0;
        let mut failures_in_a_row = 0;
        loop {
            if *index == end {
                *index = progress.next.fetch_add(live.process.batch(), Relaxed);
                end = (*index + live.process.batch()).min(self.cases);
            }
            if *index >= end || !self.goes_on(triage) {
                return Ok(());
            }
            let in_haste = runner.has_hung();
            let patience = runner.timeout / if in_haste { HASTE } else { 1 };
            let plan = Arc::clone(&self.plan);
            let seed = self.options.seed;
            let until = *until;
            let indices = (*index..end).take_while(move |_| is_before(until));
            let histories = Box::new(indices.map(move |index| plan.history(seed, index)));
            let passed = Arc::make_mut(&mut live.passed);
            let before = passed.len();
            let failed =
                live.process.check_all(&runner.job.judge, histories, patience, tally, passed)?;

            let passes = (passed.len() - before) as u64;
            let run = passes + u64::from(failed.is_some());
            *index += run;
            let done = progress.done.fetch_add(run, Relaxed) + run;
            if let Some(observe) = &self.options.observer {
                observe(done, triage.kept(), None);
            }
            failures_in_a_row = if passes > 0 { 0 } else { failures_in_a_row };
            let mut is_usable = live.passed.len() < PROCESS_LIFE;
            if let Some((case, evidence)) = failed {
                failures_in_a_row += 1;
                is_usable &=
                    self.report(triage, &mut live, Sighting::alone(case, evidence), in_haste);
                is_usable &= !live.has_failed || failures_in_a_row < DAMAGED_AFTER;
            }
            if !is_usable && self.goes_on(triage) {
                live = runner.start()?;
                failures_in_a_row = 0;
            }
        }
    }

    /// Hands a failure to triage, and says whether the process is still alive.
    fn report(
        &self,
        triage: &Triage<'_, HistoryJob>,
        live: &mut Live<HistoryJob>,
        seen: Sighting<HistoryJob>,
        in_haste: bool,
    ) -> bool {
        let symptom = self.runner.job.symptom(&seen.case, &seen.evidence);
        let tentative = live.has_failed || (symptom.is_hang() && in_haste);
        // An error may leave a library in a bad state. A wrong value does not.
        live.has_failed |= seen.evidence.fault().law == Law::NoError;
        let is_alive = symptom.leaves_process_alive();
        self.progress.breakdowns.fetch_add(u64::from(!is_alive), Relaxed);
        let data = seen.case.data();
        triage.report(Sighting { earlier: live.passed.clone(), tentative, ..seen }, data.name());
        is_alive
    }
}

fn is_before(until: Option<Instant>) -> bool {
    until.is_none_or(|until| Instant::now() < until)
}
