//! The deadline and the interruption of a whole run, which end every wait for the code under test.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::excerpt::lock;
use crate::Error;
use crate::guard::{caught, own_panic};

/// How often a wait looks at the clock.
const SLICE: Duration = Duration::from_millis(10);

/// Why the run cannot go on.
#[derive(Debug, thiserror::Error)]
pub enum Stop {
    #[error("the time ran out")]
    Time,
    #[error("the run was interrupted")]
    Interrupted,
    /// The code under test would not start.
    #[error("the run had to stop: {0}")]
    Lost(Error),
    /// Our own code panicked, as [`caught`] describes it.
    #[error("{}", own_panic(.0))]
    Panic(String),
}

impl Stop {
    /// The error of a run that could not begin.
    pub fn into_error(self) -> Error {
        match self {
            Stop::Lost(error) => error,
            other => Error::usage(other),
        }
    }
}

/// Runs our own code, so that a panic in it ends the run with a report.
pub fn unless_panic<T>(work: impl FnOnce() -> Result<T, Stop>) -> Result<T, Stop> {
    caught(work).unwrap_or_else(|panic| Err(Stop::Panic(panic)))
}

/// A deadline and an interrupt. Clones share both, so moving the deadline reaches every thread.
#[derive(Clone, Default)]
pub struct Clock {
    deadline: Arc<Mutex<Option<Instant>>>,
    interrupt: Option<Arc<AtomicBool>>,
}

impl Clock {
    /// A clock without a deadline, which stops once `interrupt` is set.
    pub fn new(interrupt: Option<Arc<AtomicBool>>) -> Clock {
        Clock { deadline: Arc::default(), interrupt }
    }

    pub fn set_deadline(&self, deadline: Option<Instant>) {
        *lock(&self.deadline) = deadline;
    }

    /// The time until the deadline.
    pub fn left(&self) -> Duration {
        let deadline = *lock(&self.deadline);
        deadline.map_or(Duration::MAX, |end| end.saturating_duration_since(Instant::now()))
    }

    pub fn check(&self) -> Result<(), Stop> {
        if self.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            Err(Stop::Interrupted)
        } else if self.left().is_zero() {
            Err(Stop::Time)
        } else {
            Ok(())
        }
    }

    /// Calls `poll`, which may block for the time that it is given, until it has a result or
    /// `patience` has run out. Time during which revcheck itself was not running, as on a suspended
    /// or overloaded machine, is not held against the code under test.
    pub(super) fn wait<T>(
        &self,
        patience: Duration,
        mut poll: impl FnMut(Duration) -> Option<T>,
    ) -> Result<Option<T>, Stop> {
        let mut waited = Duration::ZERO;
        loop {
            self.check()?;
            let start = Instant::now();
            let result = poll(SLICE.min(patience - waited));
            waited += start.elapsed().min(3 * SLICE);
            if result.is_some() || waited >= patience {
                return Ok(result);
            }
        }
    }
}
