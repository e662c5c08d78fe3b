//! The common interface to the code under test, whether it is reached through an adapter, as a Git
//! merge driver, or as Rust code in this process.

use std::sync::Arc;
use std::time::Duration;

use crate::history::{Data, History};
use crate::laws::{Counts, Fault, Judge, Run};

use super::greeting::Greeting;
use revcheck_harness::subject::{Clock, Log, Stop, Trouble};

/// The code under test: an adapter, a Git merge driver or a Rust type.
pub(crate) trait Target: Send + Sync {
    /// Starts a copy of it, and gives what it declares.
    fn start(&self, timeout: Duration, clock: &Clock) -> Result<Started, Stop>;
}

pub(crate) type Started = (Box<dyn Process>, Greeting);

/// A running copy of the code under test. It ends on drop, and leaves nothing behind.
pub(crate) trait Process: Send {
    /// Runs and judges `history`. A request that takes longer than `patience` has hung.
    fn check(
        &mut self,
        judge: &Judge,
        history: &Arc<History>,
        patience: Duration,
        tally: &mut Tally,
    ) -> Result<Outcome, Stop>;

    /// Checks `histories` until one breaks a law, and adds those that do not to `passed`.
    fn check_all(
        &mut self,
        judge: &Judge,
        histories: Histories,
        patience: Duration,
        tally: &mut Tally,
        passed: &mut Vec<Arc<History>>,
    ) -> Result<Option<Failed>, Stop> {
        for history in histories.map(Arc::new) {
            let outcome = self.check(judge, &history, patience, tally)?;
            if outcome.is_failure() {
                return Ok(Some((history, outcome)));
            }
            passed.push(history);
        }
        Ok(None)
    }

    /// How many histories are worth handing to [`check_all`](Self::check_all) at once.
    fn batch(&self) -> u64 {
        1
    }
}

pub(crate) type Histories = Box<dyn Iterator<Item = History> + Send>;

pub(crate) type Failed = (Arc<History>, Outcome);

/// What came of one history.
#[derive(Clone, Debug)]
pub(crate) struct Outcome {
    pub(crate) run: Run,
    /// The last request that ended in neither a result nor a conflict.
    pub(crate) problem: Option<Problem>,
    /// What the code under test printed. It is kept only for a failure.
    pub(crate) log: Option<Box<Log>>,
    /// Why the run says nothing about a driver, even though no law was broken.
    pub(crate) untested: Option<&'static str>,
}

impl Outcome {
    pub(crate) fn new(run: Run, problem: Option<Problem>, log: impl FnOnce() -> Log) -> Self {
        let log = (!run.faults().is_empty()).then(|| Box::new(log()));
        Self { run, problem, log, untested: None }
    }

    pub(crate) fn is_failure(&self) -> bool {
        !self.run.faults().is_empty()
    }

    /// The broken law that is reported: of several at one step, the likeliest cause.
    ///
    /// # Panics
    /// If this is not a failure.
    pub(crate) fn fault(&self) -> &Fault {
        &self.run.faults()[0]
    }
}

/// Why a request failed.
#[derive(Clone, Debug)]
pub(crate) enum Problem {
    /// The code under test reported an error, with this text.
    Error(String),
    Trouble(Trouble),
}

impl Problem {
    /// The words with which a report ends the sentence "… failed:".
    pub(crate) fn describe(&self) -> String {
        match self {
            Problem::Error(text) => text.clone(),
            Problem::Trouble(trouble) => trouble.to_string(),
        }
    }
}

/// How much was tested, for each kind of data.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tally([Counts; Data::EVERY.len()]);

impl Tally {
    pub(crate) fn of(&self, data: Data) -> &Counts {
        &self.0[data as usize]
    }

    pub(crate) fn of_mut(&mut self, data: Data) -> &mut Counts {
        &mut self.0[data as usize]
    }

    pub(crate) fn add(&mut self, other: &Tally) {
        self.0.iter_mut().zip(&other.0).for_each(|(counts, other)| counts.add(other));
    }

    /// The counts of all kinds together.
    pub(crate) fn total(&self) -> Counts {
        let mut total = Counts::default();
        self.0.iter().for_each(|counts| total.add(counts));
        total
    }
}
