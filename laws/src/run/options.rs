//! Sets up a test, and runs it.

use std::ffi::OsString;
use std::num::NonZero;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crate::generate::Plan;
use crate::history::Data;
use crate::laws::{Judge, Law};

use super::finding::Finding;
use super::job::HistoryJob;
use super::report::Report;
use super::search::{Observer, Progress, Search};
use crate::targets::adapter::Command;
use crate::targets::driver::Driver;
use crate::targets::greeting::Greeting;
use crate::targets::in_process::InProcess;
use crate::targets::process::Target;
use crate::targets::traits::{Replica, ThreeWayMerge};
use revcheck_harness::subject::{Clock, Stop};
use revcheck_harness::triage::{self, Runner};
use revcheck_harness::{Conclusion, Error};

const DEFAULT_CASES: u64 = 30_000;
/// With [`FOLLOW_UP`], this keeps a default run under a minute.
const DEFAULT_TIME: Duration = Duration::from_secs(45);
/// How long failures may still be shrunk once the time for the search is up.
const FOLLOW_UP: Duration = Duration::from_secs(13);
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(2);
/// Each job has a process of its own, and triage has as many again.
const MOST_JOBS: usize = 256;

/// A test of a merge against the laws.
///
/// It ends after 30,000 histories or 45 seconds, whichever comes first. Setting one of the two
/// limits lifts the other. The seed is 0, and no failure file is saved unless
/// [`out`](Self::out) names a folder. The [crate] has an example.
#[derive(Clone)]
#[must_use]
pub struct Laws {
    source: Source,
    seed: u64,
    cases: Option<u64>,
    time: Option<Duration>,
    timeout: Duration,
    jobs: Option<usize>,
    pub(super) out: Option<PathBuf>,
    only: Vec<Law>,
    skip: Vec<Law>,
    data: Vec<Data>,
    features: Vec<String>,
    /// Ends the run with the report so far, once it is set.
    #[doc(hidden)]
    pub interrupt: Option<Arc<AtomicBool>>,
    #[doc(hidden)]
    pub observer: Option<Observer>,
}

#[derive(Clone)]
enum Source {
    /// Code that declares its own kinds of data.
    Declared(Arc<dyn Target>),
    Driver(String),
}

impl Laws {
    /// A test of the merge function `M`, in this process.
    pub fn merge<M: ThreeWayMerge>() -> Self {
        Self::of(Source::Declared(Arc::new(InProcess::merge::<M>())))
    }

    /// A test of the replicated type `R`, in this process.
    pub fn replica<R: Replica>() -> Self {
        Self::of(Source::Declared(Arc::new(InProcess::replica::<R>())))
    }

    /// A test of the adapter that this program and its arguments start.
    pub fn command(words: impl IntoIterator<Item = impl Into<OsString>>) -> Self {
        let words = words.into_iter().map(Into::into).collect();
        Self::of(Source::Declared(Arc::new(Command::new(words))))
    }

    /// A test of a Git merge driver, such as `git merge-file %A %O %B`. It is given lists, one
    /// element a line, unless [`data`](Self::data) says otherwise.
    pub fn driver(command: impl Into<String>) -> Self {
        Self::of(Source::Driver(command.into()))
    }

    fn of(source: Source) -> Self {
        Self {
            source,
            seed: 0,
            cases: None,
            time: None,
            timeout: DEFAULT_TIMEOUT,
            jobs: None,
            out: None,
            only: Vec::new(),
            skip: Vec::new(),
            data: Vec::new(),
            features: Vec::new(),
            interrupt: None,
            observer: None,
        }
    }

    /// The seed, which with a history's index decides that history.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Runs this many histories.
    pub fn cases(self, cases: u64) -> Self {
        Self { cases: Some(cases), ..self }
    }

    /// Starts no new history after this long. Shrinking may take up to 13 seconds more.
    pub fn time(self, time: Duration) -> Self {
        Self { time: Some(time), ..self }
    }

    /// Takes a request for hung after this long. The default is 2 seconds.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// Runs this many histories at once. The default is one for each core.
    pub fn jobs(self, jobs: usize) -> Self {
        Self { jobs: Some(jobs), ..self }
    }

    /// Saves a failure file for each fault in this folder.
    pub fn out(self, folder: impl Into<PathBuf>) -> Self {
        Self { out: Some(folder.into()), ..self }
    }

    /// Asks only these laws.
    pub fn only(mut self, laws: impl IntoIterator<Item = Law>) -> Self {
        self.only.extend(laws);
        self
    }

    /// Does not ask these laws.
    pub fn skip(mut self, laws: impl IntoIterator<Item = Law>) -> Self {
        self.skip.extend(laws);
        self
    }

    /// Tests only these kinds of data, of those that the code declares.
    pub fn data(mut self, kinds: impl IntoIterator<Item = Data>) -> Self {
        self.data.extend(kinds);
        self
    }

    /// Tests the code as if it had also declared these [features](crate::Features). A driver has no
    /// other way to declare any.
    pub fn declare(mut self, features: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.features.extend(features.into_iter().map(Into::into));
        self
    }

    /// Runs the test, for use in a `#[test]`.
    ///
    /// # Panics
    /// With the whole report, unless the code passes.
    #[track_caller]
    pub fn assert(&self) {
        match self.run() {
            Ok(report) => assert!(report.verdict() == Conclusion::Pass, "\n{report}"),
            Err(error) => panic!("{error}"),
        }
    }

    /// Runs the test. A broken law is no error: it is in the report.
    ///
    /// # Errors
    /// If the code cannot be started, declares something impossible, or is asked for data or a law
    /// that it does not have.
    pub fn run(&self) -> Result<Report, Error> {
        let start = Instant::now();
        let job = self.job()?;
        let plan = Arc::new(self.plan(&job)?);
        let (cases, time) = match (self.cases, self.time) {
            (None, None) => (DEFAULT_CASES, Some(DEFAULT_TIME)),
            // Threads take indices past the end, and those must not wrap around.
            (cases, time) => (cases.unwrap_or(u64::MAX).min(u64::MAX / 2), time),
        };
        let until = time.and_then(|time| start.checked_add(time));
        // A hang is confirmed with the full timeout, so a long one needs more time.
        let follow_up = FOLLOW_UP.max(self.timeout.saturating_mul(4));
        job.clock.set_deadline(until.and_then(|until| until.checked_add(follow_up)));
        let cores = || std::thread::available_parallelism().map_or(1, NonZero::get);
        let jobs = self.jobs.unwrap_or_else(cores).clamp(1, MOST_JOBS);

        let runner = Runner::new(&job, job.clock.clone(), self.timeout);
        let (observer, progress) = (self.observer.as_ref(), Progress::default());
        let search =
            Search { runner: &runner, plan, seed: self.seed, cases, until, observer, progress };
        let (found, stop) =
            triage::run(&runner, jobs, self.out.clone(), |triage| search.run(jobs, triage));

        let data = self.kinds(&job.greeting);
        let stopped = match stop {
            Some(Stop::Lost(error)) => Some(format!("the run had to stop: {error}")),
            Some(Stop::Interrupted) => Some("the run was interrupted".into()),
            _ if search.progress.keeps_breaking() => {
                Some("the search ended early, because so many histories crashed or hung".into())
            }
            Some(Stop::Time) | None => None,
        };
        Ok(Report {
            findings: found.into_iter().map(|found| Finding::new(found, &job.greeting)).collect(),
            tally: search.progress.tally(),
            covered: search.plan.covered(search.progress.unbroken()),
            greeting: Greeting { data, ..job.greeting.clone() },
            judge: job.judge.clone(),
            seed: self.seed,
            time: start.elapsed(),
            stopped,
        })
    }

    /// Starts the code under test once, to learn what it declares.
    pub(super) fn job(&self) -> Result<HistoryJob, Error> {
        let target = match &self.source {
            Source::Declared(target) => Arc::clone(target),
            Source::Driver(command) => {
                let first = self.data.first().copied().unwrap_or(Data::List);
                Arc::new(Driver { command: command.clone(), first })
            }
        };
        let clock = Clock::new(self.interrupt.clone());
        let (process, greeting) = match target.start(self.timeout, &clock) {
            Ok(started) => started,
            Err(Stop::Lost(error)) => return Err(error),
            Err(_) => {
                return Err(Error::usage("interrupted before the code under test had started"));
            }
        };
        let greeting = greeting.declaring(&self.features).map_err(Error::usage)?;
        let is_chosen = |law: &Law| {
            (self.only.is_empty() || self.only.contains(law)) && !self.skip.contains(law)
        };
        let chosen: Vec<Law> = Law::ALL.into_iter().filter(is_chosen).collect();
        Ok(HistoryJob {
            judge: Judge::new(greeting.features).only(chosen.iter().copied()),
            chosen: (chosen.len() < Law::ALL.len()).then_some(chosen),
            unused: Mutex::new(Some(process)),
            last_pass: Mutex::default(),
            timeout: self.timeout,
            target,
            greeting,
            clock,
        })
    }

    /// The kinds of data to test.
    fn kinds(&self, greeting: &Greeting) -> Vec<Data> {
        match (&self.source, self.data.is_empty()) {
            (Source::Driver(_), true) => vec![Data::List],
            (_, all) => {
                greeting.data.iter().copied().filter(|it| all || self.data.contains(it)).collect()
            }
        }
    }

    /// The histories to run, unless the choice of data and laws cannot apply to `job`.
    pub(super) fn plan(&self, job: &HistoryJob) -> Result<Plan, Error> {
        let Greeting { name, data: declared, features, operations } = &job.greeting;
        if let Some(data) = self.data.iter().find(|data| !declared.contains(data)) {
            let has = declared.iter().map(|data| data.name()).collect::<Vec<_>>().join(", ");
            return Err(Error::usage(format!("{name} has no data `{data}`; it has {has}")));
        }
        let data = self.kinds(&job.greeting);
        let is_asked = |law: Law| data.iter().any(|&data| job.judge.asks(law, data));
        if let Some(&law) = self.only.iter().find(|&&law| !is_asked(law)) {
            let why = match law {
                _ if self.skip.contains(&law) => "it is also skipped",
                Law::Convergence => "it needs the feature `symmetric`",
                Law::Serial => "it needs the feature `serial`",
                Law::Sequential | Law::Fork | Law::Isolation | Law::Reload
                    if features.stateless =>
                {
                    "it is only for a replicated type"
                }
                Law::Reload => "it needs the feature `reload`",
                _ => "it does not apply to the data `own`",
            };
            return Err(Error::usage(format!("the law `{law}` cannot be asked of {name}: {why}")));
        }
        if !Law::ALL.into_iter().any(is_asked) {
            return Err(Error::usage(format!("every law that applies to {name} is skipped")));
        }
        Ok(Plan::new(&data, *features, operations))
    }
}
