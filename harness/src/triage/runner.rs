//! Starts processes and runs cases in them, for any number of threads.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::budget::{self, SLOW_START};
use super::job::Job;
use super::trial::Trial;
use crate::subject::{Clock, Stop, lock};

/// How many processes are kept ready if they are slow to start.
pub(super) const SPARES: usize = 3;

/// A job, with the timeout and the clock of its run.
pub struct Runner<'j, J: Job> {
    pub job: &'j J,
    pub clock: Clock,
    pub timeout: Duration,
    /// About the longest that an ordinary case has taken of late: in a process that had run
    /// another, and in an unused one, which may still have code to load.
    latency: Mutex<[Duration; 2]>,
    /// How long the latest process took to start.
    startup: Mutex<Duration>,
    spares: Mutex<Vec<J::Process>>,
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
    pub fn new(process: J::Process) -> Self {
        Live { process, passed: Arc::default(), has_failed: false }
    }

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
    /// How often the trial's own case ran. It is 0 if an earlier case failed.
    pub(super) runs: u32,
}

impl<'j, J: Job> Runner<'j, J> {
    pub fn new(job: &'j J, clock: Clock, timeout: Duration) -> Self {
        Runner {
            job,
            clock,
            timeout,
            latency: Mutex::default(),
            startup: Mutex::default(),
            spares: Mutex::default(),
            runs: 0.into(),
            processes: 0.into(),
        }
    }

    /// An unused process.
    pub fn start(&self) -> Result<Live<J>, Stop> {
        let (spare, start) = (lock(&self.spares).pop(), Instant::now());
        Ok(match spare {
            Some(process) => self.adopt(process, self.startup()),
            None => self.adopt(self.job.start()?, start.elapsed()),
        })
    }

    /// Takes over an unused process that took this long to start.
    pub fn adopt(&self, process: J::Process, startup: Duration) -> Live<J> {
        *lock(&self.startup) = startup;
        self.processes.fetch_add(1, Relaxed);
        Live::new(process)
    }

    /// About how long it takes to replace a process.
    pub fn startup(&self) -> Duration {
        *lock(&self.startup)
    }

    /// Starts a process ahead of need, if that pays and at most `ready` are ready. Says if it did.
    pub(super) fn add_spare(&self, ready: usize) -> bool {
        let wanted = self.startup() > SLOW_START && lock(&self.spares).len() <= ready;
        // One that cannot be started now will be reported when it is needed.
        let process = wanted.then(|| self.job.start().ok()).flatten();
        process.map(|process| lock(&self.spares).push(process)).is_some()
    }

    /// The wait after which `case` counts as hung.
    pub fn full_patience(&self, case: &J::Case) -> Duration {
        budget::full_patience(self.timeout, self.job.cost(case))
    }

    /// A wait that is long enough to guess that `case` hangs in `live`, but not to say so.
    pub fn short_patience(&self, live: &Live<J>, case: &J::Case) -> Duration {
        let [used, unused] = *lock(&self.latency);
        let latency = if live.is_unused() { unused.max(used) } else { used };
        budget::short_patience(latency, self.job.cost(case)).min(self.full_patience(case))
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
        let (case, tentative) = (Arc::make_mut(&mut live.passed).pop(), live.has_failed);
        Ok(case.map(|case| Sighting { earlier: live.passed, case, evidence, tentative }))
    }

    /// Runs `trial` in fresh processes until something fails, its runs are used up, or it is past
    /// `until`. With `to_exit`, each process is also watched as it exits.
    ///
    /// Each process gets twice the runs of the one before, since one race needs a young process and
    /// another needs more runs than there is time to start processes for.
    pub(super) fn attempt(
        &self,
        trial: &Trial<J::Case>,
        patience: &dyn Fn(&Live<J>, &J::Case) -> Duration,
        to_exit: bool,
        until: Option<Instant>,
    ) -> Result<Attempt<J>, Stop> {
        let goes_on = |runs, most| {
            runs == 0 || (runs < most && until.is_none_or(|until| Instant::now() < until))
        };
        let (mut runs, mut failure) = (0, None);
        while failure.is_none() && goes_on(runs, trial.runs) {
            let mut live = self.start()?;
            for case in &trial.earlier {
                if let failure @ Some(_) = self.run(&mut live, case, self.full_patience(case))? {
                    return Ok(Attempt { failure, runs: 0 });
                }
            }
            let most = trial.runs.min(2 * runs + 1);
            while failure.is_none() && goes_on(runs, most) {
                let patience = patience(&live, &trial.case);
                failure = self.run(&mut live, &trial.case, patience)?;
                runs += 1;
            }
            if failure.is_none() && to_exit {
                failure = self.finish(live)?;
            }
        }
        Ok(Attempt { failure, runs })
    }
}
