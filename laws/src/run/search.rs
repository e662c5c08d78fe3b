//! Runs the plan's histories on several processes at once, and hands each failure to triage.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use crate::generate::Plan;
use crate::history::History;
use crate::laws::Law;

use super::cause::Causes;
use super::job::HistoryJob;
use crate::targets::process::{Failed, Tally};
use revcheck_harness::subject::{Stop, lock};
use revcheck_harness::triage::{Job, Live, Runner, Sighting, Triage};

/// A process is replaced after this many histories. That bounds the memory that it can leak, and
/// the histories that must be run again to show a failure that needs earlier ones.
const PROCESS_LIFE: usize = 5_000;
/// After an error, this many failures in a row suggest that it has damaged the process.
const DAMAGED_AFTER: u32 = 8;
/// Each crash or hang costs a new process. The search ends after this many, if they are more than a
/// quarter of the histories.
const MOST_BREAKDOWNS: u64 = 30;
/// The wait for an answer once a hang is known. A request that needs longer is not counted as hung.
const SHORT_PATIENCE: Duration = Duration::from_millis(250);

/// Is told the number of histories that have been run and of faults that have been found.
pub(crate) type Observer = Arc<dyn Fn(u64, usize) + Send + Sync>;

pub(super) struct Search<'s> {
    pub(super) runner: &'s Runner<'s, HistoryJob>,
    pub(super) plan: Arc<Plan>,
    pub(super) seed: u64,
    pub(super) cases: u64,
    pub(super) until: Option<Instant>,
    pub(super) observer: Option<&'s Observer>,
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

    /// Whether the code under test crashed or hung too often for the search to go on.
    pub(super) fn keeps_breaking(&self) -> bool {
        let breakdowns = self.breakdowns.load(Relaxed);
        breakdowns >= MOST_BREAKDOWNS && 4 * breakdowns > self.done.load(Relaxed)
    }
}

impl Search<'_> {
    /// Searches on `jobs` threads until a limit is reached.
    pub(super) fn run(&self, jobs: usize, triage: &Triage<'_, HistoryJob>) -> Result<(), Stop> {
        let work = || {
            let (mut tally, mut index) = (Tally::default(), 0);
            let result = self.work(triage, &mut tally, &mut index);
            self.progress.halted.fetch_or(result.is_err(), Relaxed);
            lock(&self.progress.ended).push((tally, index.min(self.cases)));
            result
        };
        thread::scope(|scope| {
            // A thread that cannot be started costs only time.
            let spawn = |_| thread::Builder::new().spawn_scoped(scope, work).ok();
            let others: Vec<_> = (1..jobs).filter_map(spawn).collect();
            others.into_iter().fold(work(), |result, other| {
                result.and(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            })
        })
    }

    fn goes_on(&self) -> bool {
        is_before(self.until)
            && !self.progress.halted.load(Relaxed)
            && !self.progress.keeps_breaking()
    }

    /// The work of one thread. It leaves `index` at the first history that it did not run.
    fn work(
        &self,
        triage: &Triage<'_, HistoryJob>,
        tally: &mut Tally,
        index: &mut u64,
    ) -> Result<(), Stop> {
        let (runner, progress) = (self.runner, &self.progress);
        let mut live = runner.start()?;
        let (mut end, mut failures_in_a_row, mut hung) = (0, 0, None);
        let mut causes = Causes::default();
        loop {
            if *index == end {
                *index = progress.next.fetch_add(live.process.batch(), Relaxed);
                end = (*index + live.process.batch()).min(self.cases);
            }
            if *index >= end || !self.goes_on() {
                return Ok(());
            }
            let hangs_are_known = hung.as_ref().is_some_and(|history| triage.expects_hang(history));
            let patience =
                runner.timeout.min(if hangs_are_known { SHORT_PATIENCE } else { Duration::MAX });
            let (plan, seed, until) = (Arc::clone(&self.plan), self.seed, self.until);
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
            self.observer.inspect(|observe| observe(done, triage.faults()));
            failures_in_a_row = if passes > 0 { 0 } else { failures_in_a_row };
            let mut is_usable = live.passed.len() < PROCESS_LIFE;
            if let Some(failed) = failed {
                failures_in_a_row += 1;
                let failed = causes.behind(failed, runner.job, &mut *live.process, patience);
                is_usable &= self.report(triage, &mut live, failed, patience, &mut hung);
                is_usable &= !live.has_failed || failures_in_a_row < DAMAGED_AFTER;
            }
            if !is_usable && self.goes_on() {
                (live, failures_in_a_row) = (runner.start()?, 0);
            }
        }
    }

    /// Hands a failure to triage, and says whether the process is still alive.
    fn report(
        &self,
        triage: &Triage<'_, HistoryJob>,
        live: &mut Live<HistoryJob>,
        (case, evidence): Failed,
        patience: Duration,
        hung: &mut Option<Arc<History>>,
    ) -> bool {
        let (symptom, law) = (self.runner.job.symptom(&case, &evidence), evidence.fault().law);
        let tentative = live.has_failed || (symptom.is_hang() && patience < self.runner.timeout);
        // An error may leave a library in a bad state. A wrong value does not.
        live.has_failed |= law == Law::NoError;
        if symptom.is_hang() {
            hung.get_or_insert_with(|| Arc::clone(&case));
        }
        let is_alive = symptom.leaves_process_alive();
        self.progress.breakdowns.fetch_add(u64::from(!is_alive), Relaxed);
        // Each kind of data and each law gets its own share of triage's time.
        let group = case.data() as usize * Law::ALL.len() + law as usize;
        triage.report(Sighting { earlier: live.passed.clone(), case, evidence, tentative }, group);
        is_alive
    }
}

fn is_before(until: Option<Instant>) -> bool {
    until.is_none_or(|until| Instant::now() < until)
}
