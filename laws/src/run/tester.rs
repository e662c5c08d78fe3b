//! Tests one history at a time, for a fuzzer, for proptest or as a regression test.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use crate::generate::Plan;
use crate::history::History;
use revcheck_harness::Choices;

use super::finding::Finding;
use super::job::HistoryJob;
use super::options::Laws;
use crate::targets::process::Process;
use revcheck_harness::Error;
use revcheck_harness::subject::{Clock, Stop, lock};
use revcheck_harness::triage::{self, Job, Runner, Sighting};

/// The code under test, started and waiting for histories. [`Laws::tester`] makes one.
///
/// Starting costs far more than a history does, so keep it, for instance in a `static`:
///
/// ```no_run
/// use std::sync::LazyLock;
/// use revcheck_laws::{Laws, Tester};
///
/// static TESTER: LazyLock<Tester> =
///     LazyLock::new(|| Laws::driver("git merge-file %A %O %B").tester().unwrap());
///
/// fn fuzz_target(bytes: &[u8]) {
///     TESTER.fuzz(bytes);
/// }
/// ```
pub struct Tester {
    job: HistoryJob,
    plan: Plan,
    out: Option<PathBuf>,
    /// The processes that no thread is using.
    idle: Mutex<Vec<Box<dyn Process>>>,
}

impl Laws {
    /// Starts the code under test, to be given histories one by one. The seed and the limits on
    /// histories, time and jobs do not apply.
    ///
    /// # Errors
    /// As [`Laws::run`].
    pub fn tester(&self) -> Result<Tester, Error> {
        let job = self.job()?;
        Ok(Tester {
            plan: self.plan(&job)?,
            job,
            out: self.options.out.clone(),
            idle: Mutex::default(),
        })
    }
}

impl Tester {
    /// The history that a fuzzer's `bytes` choose.
    pub fn history(&self, bytes: &[u8]) -> History {
        self.plan.random(&mut Choices::from_bytes(bytes))
    }

    /// Runs `history`. If it breaks a law, the failure comes back shrunk, and is saved if
    /// [`Laws::out`] named a folder.
    ///
    /// # Errors
    /// If the history needs data or a feature that the code does not declare, or if the code cannot
    /// be started again after a crash.
    pub fn check(&self, history: &History) -> Result<Option<Finding>, Error> {
        let job = &self.job;
        let history = Arc::new(history.clone());
        if let Some(why) = job.greeting.lacks(&history) {
            return Err(Error::usage(why));
        }
        let idle = lock(&self.idle).pop();
        let mut process = idle.map_or_else(|| job.start(), Ok).map_err(Stop::into_error)?;
        let Some(outcome) =
            job.run(&mut process, &history, job.timeout).map_err(Stop::into_error)?
        else {
            lock(&self.idle).push(process);
            return Ok(None);
        };
        drop(process);
        // Triage moves the deadline of its clock, which must not stop other threads' histories.
        let runner = Runner::new(job, Clock::default(), job.timeout);
        let (found, _) = triage::run(&runner, 0, self.out.clone(), |triage| {
            triage.report(Sighting::alone(history, outcome), "");
            Ok(())
        });
        Ok(found.into_iter().next().map(Finding::new))
    }

    /// The whole body of a fuzz target: [`check`](Self::check) on the history that `bytes` choose.
    ///
    /// # Panics
    /// If it breaks a law, with the shrunk failure.
    #[track_caller]
    pub fn fuzz(&self, bytes: &[u8]) {
        match self.check(&self.history(bytes)) {
            Ok(None) => {}
            Ok(Some(finding)) => panic!("\n{}\n\n{finding}", finding.shared.title()),
            Err(error) => panic!("{error}"),
        }
    }
}
