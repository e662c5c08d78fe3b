//! The options that every test of other people's code has.

use std::num::NonZero;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::subject::Clock;

/// Each job has a process of its own, and triage may have as many again.
const MOST_JOBS: usize = 256;

/// Is told how many cases have been run, how many failures have been kept, and how many cases the
/// run expects to reach, if it can tell.
pub type Observer = Arc<dyn Fn(u64, usize, Option<u64>) + Send + Sync>;

#[derive(Clone, Default)]
pub struct Options {
    pub seed: u64,
    pub cases: Option<u64>,
    pub time: Option<Duration>,
    pub timeout: Option<Duration>,
    pub jobs: Option<usize>,
    /// Where failures are saved.
    pub out: Option<PathBuf>,
    /// Ends the run with the report so far, once it is set.
    pub interrupt: Option<Arc<AtomicBool>>,
    pub observer: Option<Observer>,
}

impl Options {
    /// Whether the user has left it to the job how long to run.
    pub fn has_default_limits(&self) -> bool {
        self.cases.is_none() && self.time.is_none()
    }

    pub fn timeout(&self) -> Duration {
        self.timeout.unwrap_or(Duration::from_secs(2))
    }

    /// How many cases to run at once. The default is one for each core.
    pub fn jobs(&self) -> usize {
        let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
        self.jobs.unwrap_or(cores).clamp(1, MOST_JOBS)
    }

    pub fn clock(&self) -> Clock {
        Clock::new(self.interrupt.clone())
    }
}

/// The methods of a public builder that set its field `options`.
#[macro_export]
macro_rules! option_setters {
    () => {
        /// Chooses the random cases. The default is 0.
        pub fn seed(mut self, seed: u64) -> Self {
            self.options.seed = seed;
            self
        }

        /// Ends after this many cases, and lifts the default limit on time.
        pub fn cases(mut self, cases: u64) -> Self {
            self.options.cases = Some(cases);
            self
        }

        /// Starts no new case after this long, and lifts the default limit on cases.
        pub fn time(mut self, time: std::time::Duration) -> Self {
            self.options.time = Some(time);
            self
        }

        /// Takes a request for hung after this long. The default is 2 seconds.
        pub fn timeout(mut self, timeout: std::time::Duration) -> Self {
            self.options.timeout = Some(timeout);
            self
        }

        /// Runs this many cases at once.
        pub fn jobs(mut self, jobs: usize) -> Self {
            self.options.jobs = Some(jobs);
            self
        }

        /// Saves a failure file for each finding in this folder. By default none is saved.
        pub fn out(mut self, folder: impl Into<std::path::PathBuf>) -> Self {
            self.options.out = Some(folder.into());
            self
        }
    };
}
