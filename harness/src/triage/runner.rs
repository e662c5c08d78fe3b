//! Starts processes and runs cases in them, for any number of threads.

use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::finding::{Account, Finding, Found, Rate};
use super::job::{FoundBy, Job};
use super::trial::Trial;
use crate::files::Saved;
use crate::subject::{Clock, Stop, lock, unless_panic};

/// A job, with the timeout and the clock of its run.
pub struct Runner<'j, J: Job> {
    pub job: &'j J,
    pub clock: Clock,
    pub timeout: Duration,
    /// About the longest that an ordinary case has taken of late: in a process that had run
    /// another, and in an unused one, which may still have code to load.
    latency: Mutex<[Duration; 2]>,
    /// Whether a hang has been seen again in a fresh process.
    pub(super) has_hung: AtomicBool,
    pub runs: AtomicU64,
    pub processes: AtomicU64,
}

/// A running process, and what it has been sent.
pub struct Live<J: Job> {
    pub process: J::Process,
    /// The cases that passed in it, in order.
    pub passed: Arc<Vec<J::Case>>,
    /// Whether one has failed in it, which may have damaged it.
    pub has_failed: bool,
}

impl<J: Job> Live<J> {
    pub fn is_unused(&self) -> bool {
        self.passed.is_empty() && !self.has_failed
    }
}

/// A failure as it happened.
pub struct Sighting<J: Job> {
    /// The cases that had passed in the same process.
    pub earlier: Arc<Vec<J::Case>>,
    pub case: J::Case,
    pub evidence: J::Evidence,
    /// Whether it counts only if it happens again. That is so for a wait shorter than the timeout,
    /// and in a process that an earlier failure may have damaged.
    pub tentative: bool,
}

impl<J: Job> Sighting<J> {
    /// A failure of `case`, for a job that keeps no record of what its process ran before.
    pub fn alone(case: J::Case, evidence: J::Evidence) -> Self {
        Sighting { earlier: Arc::default(), case, evidence, tentative: false }
    }
}

/// What came of a [`Trial`].
pub(super) struct Attempt<J: Job> {
    pub(super) failure: Option<Sighting<J>>,
    /// The runs of the trial's own case. There are none if an earlier case failed at once.
    pub(super) rate: Rate,
}

/// What came of running a saved failure again.
pub enum Rerun {
    /// In this many runs.
    Passed(u32),
    Failed(Box<Finding>),
    /// For this reason.
    NotRun(String),
    /// It ran and broke nothing, but that shows too little, for this reason.
    Undecided(String),
}

impl<'j, J: Job> Runner<'j, J> {
    pub fn new(job: &'j J, clock: Clock, timeout: Duration) -> Self {
        Runner {
            job,
            clock,
            timeout,
            latency: Mutex::default(),
            has_hung: false.into(),
            runs: 0.into(),
            processes: 0.into(),
        }
    }

    /// An unused process.
    pub fn start(&self) -> Result<Live<J>, Stop> {
        let process = self.job.start()?;
        self.processes.fetch_add(1, Relaxed);
        Ok(Live { process, passed: Arc::default(), has_failed: false })
    }

    /// Whether a hang is confirmed, so that the search need not wait out every further one.
    pub fn has_hung(&self) -> bool {
        self.has_hung.load(Relaxed)
    }

    /// The wait after which `case` counts as hung. A large case may take six times its expected
    /// cost on top of the timeout, which leaves room for code whose time is quadratic.
    pub fn full_patience(&self, case: &J::Case) -> Duration {
        self.timeout.saturating_add(self.job.cost(case).saturating_mul(6))
    }

    /// A wait that is long enough to guess that `case` hangs in `live`, but not to say so.
    pub fn short_patience(&self, live: &Live<J>, case: &J::Case) -> Duration {
        let [used, unused] = *lock(&self.latency);
        let latency = if live.is_unused() { unused.max(used) } else { used };
        let patience = Duration::from_millis(60) + latency * 4 + self.job.cost(case) * 3;
        patience.min(self.full_patience(case))
    }

    /// Runs `case` in `live`, and gives the failure if there is one.
    pub fn run(
        &self,
        live: &mut Live<J>,
        case: &J::Case,
        patience: Duration,
    ) -> Result<Option<Sighting<J>>, Stop> {
        let start = Instant::now();
        let failure = self.job.run(&mut live.process, case, patience)?;
        self.runs.fetch_add(1, Relaxed);
        let Some(evidence) = failure else {
            if self.job.cost(case).is_zero() {
                let latency = &mut lock(&self.latency)[usize::from(live.is_unused())];
                *latency = start.elapsed().max(*latency * 7 / 8);
            }
            Arc::make_mut(&mut live.passed).push(case.clone());
            return Ok(None);
        };
        let guessed =
            self.job.symptom(case, &evidence).is_hang() && patience < self.full_patience(case);
        let tentative = std::mem::replace(&mut live.has_failed, true) || guessed;
        Ok(Some(Sighting { earlier: live.passed.clone(), case: case.clone(), evidence, tentative }))
    }

    /// Lets `live` exit. A crash then is put down to the last case that passed in it.
    pub fn finish(&self, mut live: Live<J>) -> Result<Option<Sighting<J>>, Stop> {
        let Some(evidence) = self.job.finish(&mut live.process)? else { return Ok(None) };
        let case = Arc::make_mut(&mut live.passed).pop();
        let tentative = live.has_failed;
        Ok(case.map(|case| Sighting { earlier: live.passed, case, evidence, tentative }))
    }

    /// Runs `trial` in fresh processes until something fails, its runs are used up, or `time` is
    /// up. With `to_exit`, each process is also watched as it exits.
    ///
    /// Each process gets twice the runs of the one before, since one failure needs a young process
    /// and another more runs than there is time to start processes for.
    pub(super) fn attempt(
        &self,
        trial: &Trial<J::Case>,
        patience: &dyn Fn(&Live<J>, &J::Case) -> Duration,
        to_exit: bool,
        time: Duration,
    ) -> Result<Attempt<J>, Stop> {
        let start = Instant::now();
        let goes_on = |runs, most| runs == 0 || (runs < most && start.elapsed() < time);
        let mut rate = Rate::default();
        let mut failure = None;
        while failure.is_none() && goes_on(rate.runs, trial.runs) {
            let mut live = self.start()?;
            for case in &trial.earlier {
                if let failure @ Some(_) = self.run(&mut live, case, self.full_patience(case))? {
                    return Ok(Attempt { failure, rate: Rate::default() });
                }
            }
            rate.processes += 1;
            let most = trial.runs.min(2 * rate.runs + 1);
            while failure.is_none() && goes_on(rate.runs, most) {
                let patience = patience(&live, &trial.case);
                failure = self.run(&mut live, &trial.case, patience)?;
                rate.runs += 1;
            }
            if failure.is_none() && to_exit {
                failure = self.finish(live)?;
            }
        }
        rate.failed = failure.is_some().into();
        Ok(Attempt { failure, rate })
    }

    /// Runs the trial that was read from `path`.
    pub fn replay(&self, trial: &Trial<J::Case>, path: &Path) -> Rerun {
        let rerun = unless_panic(|| {
            let patience = |_: &Live<J>, case: &J::Case| self.full_patience(case);
            let Attempt { failure, rate } = self.attempt(trial, &patience, true, Duration::MAX)?;
            let Some(seen) = failure else { return Ok(Rerun::Passed(rate.runs)) };
            // The case's own earlier runs were not part of the file.
            let earlier = seen.earlier.iter().take(trial.earlier.len()).cloned().collect();
            let case = self.job.up_to_failure(&seen.case, &seen.evidence);
            let rate = if rate.runs > 0 { rate } else { Rate { failed: 1, runs: 1, processes: 1 } };
            let mut found = self.confirmed(Trial { earlier, case, runs: 1 }, seen.evidence, rate);
            self.describe(&mut found);
            let saved = Saved { path: Some(path.into()), problem: None };
            // A replay does not shrink, so its report should not say that shrinking was cut short.
            let finding = Finding { saved, minimal: true, ..found.finding };
            Ok(Rerun::Failed(Box::new(finding)))
        });
        rerun.unwrap_or_else(|stop| Rerun::NotRun(stop.to_string()))
    }

    /// A failure that has not been run again yet.
    pub(super) fn found(&self, seen: &Sighting<J>) -> FoundBy<J> {
        let case = self.job.up_to_failure(&seen.case, &seen.evidence);
        self.confirmed(Trial::alone(case), seen.evidence.clone(), Rate::default())
    }

    /// A trial that has failed at this `rate`.
    pub(super) fn confirmed(
        &self,
        trial: Trial<J::Case>,
        evidence: J::Evidence,
        rate: Rate,
    ) -> FoundBy<J> {
        let finding = Finding {
            symptom: self.job.symptom(&trial.case, &evidence),
            size: self.job.size(&trial.case),
            traits: self.job.traits(&trial.case),
            nouns: J::NOUN,
            unit: J::UNIT,
            rate,
            alone: Rate::default(),
            warm: Rate::default(),
            minimal: false,
            failures: 1,
            account: Account::default(),
            text: String::new(),
            earlier: Vec::new(),
            saved: Saved::default(),
        };
        Found { trial, evidence, finding }
    }

    /// Adds what a report needs, which is too costly to make for every failure.
    pub(super) fn describe(&self, Found { trial, evidence, finding }: &mut FoundBy<J>) {
        finding.text = self.job.text(&trial.case);
        if finding.is_confirmed() {
            finding.earlier = trial.earlier.iter().map(|case| self.job.text(case)).collect();
        }
        finding.account = self.job.account(&trial.case, evidence);
    }
}
