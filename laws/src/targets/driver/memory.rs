//! Calls are what a run costs. So each is remembered, and the first sets the pace for the others.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use revcheck_harness::subject::{Stop, Trouble, lock};
use rustc_hash::FxHashMap;

use super::call::{Call, Ending, Merger, Request, refusal};
use crate::targets::process::Problem;

/// Once the requests and their results come to this size, they are all forgotten.
const MOST_BYTES: usize = 256 << 20;
/// How long the first call may take, unless the user has set a timeout.
const FIRST_PATIENCE: Duration = Duration::from_secs(20);

/// What every thread of a run has asked.
#[derive(Default)]
pub(crate) struct Memory {
    /// The entries, and about how many bytes they take.
    entries: Mutex<(Entries, usize)>,
}

type Entries = FxHashMap<Request, Arc<Mutex<Entry>>>;

#[derive(Default)]
struct Entry {
    call: Option<Arc<Call>>,
    is_claimed: bool,
    is_doubted: bool,
}

impl Memory {
    fn entry(&self, request: &Request) -> Arc<Mutex<Entry>> {
        let (entries, bytes) = &mut *lock(&self.entries);
        if let Some(entry) = entries.get(request) {
            return Arc::clone(entry);
        }
        *bytes += 1000 + 2 * request.files.iter().map(Vec::len).sum::<usize>();
        if *bytes > MOST_BYTES {
            entries.clear();
            *bytes = 0;
        }
        Arc::clone(entries.entry(request.clone()).or_default())
    }

    /// What `merger` makes of `request`. A thread that asks what another is asking waits for that.
    pub(crate) fn call(
        &self,
        merger: &mut dyn Merger,
        request: &Request,
        patience: Duration,
    ) -> Result<Arc<Call>, Stop> {
        let entry = self.entry(request);
        let mut entry = lock(&entry);
        if let Some(call) = entry.call.as_ref().filter(|_| !entry.is_doubted) {
            return Ok(Arc::clone(call));
        }
        let call = Arc::new(merger.merge(request, patience)?);
        // With more patience it may not hang.
        entry.call = (!hung(&call)).then(|| Arc::clone(&call));
        Ok(call)
    }

    /// Has `request` made anew from now on, so that a failure is confirmed by the driver itself.
    pub(crate) fn doubt(&self, request: &Request) {
        lock(&self.entry(request)).is_doubted = true;
    }

    /// Whether this is the first claim to `request`, so that a search counts it only once.
    pub(crate) fn claim(&self, request: &Request) -> bool {
        !std::mem::replace(&mut lock(&self.entry(request)).is_claimed, true)
    }

    /// Makes the first call of the driver `command`, which shows whether it can be run at all.
    pub(crate) fn first_call(
        &self,
        merger: &mut dyn Merger,
        command: &str,
        request: &Request,
        timeout: Option<Duration>,
    ) -> Result<Pace, Stop> {
        let start = Instant::now();
        let call = self.call(merger, request, timeout.unwrap_or(FIRST_PATIENCE))?;
        match call.misuse {
            Some(status) => Err(Stop::Lost(refusal(command, status, &call.log))),
            None if hung(&call) => Ok(Pace::default()),
            None => Ok(Pace(start.elapsed())),
        }
    }
}

fn hung(call: &Call) -> bool {
    matches!(call.ending, Ending::Failed(Problem::Trouble(Trouble::Hang(_))))
}

/// How long a driver's first call took. Each method raises a usual limit if the driver is slow.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Pace(Duration);

impl Pace {
    /// A default run goes on for this many calls, even if they are slow, but no longer than this.
    pub(crate) const FEWEST_CALLS: u64 = 200;
    pub(crate) const LONGEST_RUN: Duration = Duration::from_secs(600);

    /// The wait after which a call has hung.
    pub(crate) fn timeout(self, usual: Duration) -> Duration {
        usual.max(10 * self.0)
    }

    /// The time of a default run.
    pub(crate) fn search(self, usual: Duration, jobs: usize) -> Duration {
        self.time_for(Self::FEWEST_CALLS as u32 / jobs as u32, usual)
    }

    /// The time for shrinking after the search.
    pub(crate) fn follow_up(self, usual: Duration) -> Duration {
        self.time_for(60, usual)
    }

    /// A first call of under a second may merely have found the disk's cache cold.
    fn time_for(self, calls: u32, usual: Duration) -> Duration {
        if self.0.as_secs() == 0 { usual } else { usual.max(Self::LONGEST_RUN.min(calls * self.0)) }
    }
}
