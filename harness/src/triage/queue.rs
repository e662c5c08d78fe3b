//! Decides which failures are investigated, and does so on other threads while testing goes on.
//!
//! Failures wait in a bucket for each symptom and each group of cases. The buckets take turns, and
//! each has a few of its failures shrunk, so that a common failure does not crowd out a rare one.

use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread;
use std::time::{Duration, Instant};

use super::finding::Traits;
use super::investigation::{Effort, Investigation};
use super::job::{FoundBy, Job};
use super::kept::Kept;
use super::runner::{Runner, Sighting};
use super::symptom::Symptom;
use crate::guard::caught;
use crate::subject::{Stop, lock, unless_panic};

/// How many failures may wait in a bucket.
const MOST_WAITING: usize = 16;
/// A bucket goes on while it has had fewer investigations, in less time, than one of these pairs.
const ALLOWANCES: [(u32, Duration); 2] =
    [(3, Duration::from_secs(5)), (24, Duration::from_secs(2))];
/// Up to this many investigations, it also goes on with failures that are unlike all that are kept.
const MOST_INVESTIGATIONS: u32 = 48;
/// The least that [`Triage::has_enough`] waits for a new kind of failure.
const QUIET: Duration = Duration::from_secs(6);

/// Where a job reports its failures, from any thread.
pub struct Triage<'a, J: Job> {
    runner: &'a Runner<'a, J>,
    helpers: usize,
    start: Instant,
    state: Mutex<State<J>>,
}

struct State<J: Job> {
    kept: Kept<J>,
    buckets: Vec<Bucket<J>>,
    /// When the latest new kind of failure was seen or kept.
    news: Instant,
    /// Why an investigation could not go on.
    stop: Option<Stop>,
}

struct Bucket<J: Job> {
    symptom: Symptom,
    group: String,
    waiting: Vec<Waiting<J>>,
    failures: u64,
    is_busy: bool,
    investigations: u32,
    /// Their time, apart from those that shrank a failure of a new kind.
    spent: Duration,
    /// How many of them gave no failure that comes every time.
    unsteady: u32,
}

struct Waiting<J: Job> {
    seen: Sighting<J>,
    size: usize,
    traits: Traits,
}

/// Calls `test`, and investigates the failures that it reports on `helpers` other threads. With no
/// helpers, the thread that reports a failure investigates it, so that only one case runs at a
/// time.
///
/// Gives what was kept, the smallest first, once nothing is left to investigate or the clock has
/// run out. Also gives the reason if `test` or an investigation had to stop, which may be a panic.
pub fn run<'a, J: Job>(
    runner: &'a Runner<'a, J>,
    helpers: usize,
    out: Option<PathBuf>,
    test: impl FnOnce(&Triage<'a, J>) -> Result<(), Stop>,
) -> (Vec<FoundBy<J>>, Option<Stop>) {
    let start = Instant::now();
    let state = State { kept: Kept::new(out), buckets: Vec::new(), news: start, stop: None };
    let triage = Triage { runner, helpers, start, state: Mutex::new(state) };
    let tested = AtomicBool::new(false);
    let stop = thread::scope(|scope| {
        for _ in 0..helpers {
            // If no thread starts, the failures are kept as they were seen.
            let _ = thread::Builder::new().spawn_scoped(scope, || triage.help(&tested));
        }
        let outcome = unless_panic(|| test(&triage));
        tested.store(true, SeqCst);
        outcome.err()
    });
    runner.clock.set_deadline(None);

    let state = &mut *lock(&triage.state);
    let mut left: Vec<_> = state.buckets.iter_mut().flat_map(|it| it.waiting.drain(..)).collect();
    left.sort_by_key(|it| it.size);
    for Waiting { seen, .. } in left {
        state.keep(runner, runner.found(&seen), seen.tentative);
    }
    let mut list = std::mem::take(&mut state.kept.list);
    for finding in list.iter_mut().map(|found| &mut found.finding) {
        let same = state.buckets.iter().filter(|it| it.symptom == finding.symptom);
        finding.failures = same.map(|it| it.failures).sum::<u64>().max(1);
    }
    // The title breaks ties, so that the order does not depend on which thread was first.
    list.sort_by_cached_key(|it| (it.finding.rank(), it.finding.account.title.clone()));
    // Running out of time is the one reason that is not worth telling, so it must hide no other.
    let stop = stop.into_iter().chain(state.stop.take()).find(|it| !matches!(it, Stop::Time));
    (list, stop)
}

/// Calls `work` on `jobs` threads, and gives the first reason for which one stopped.
pub fn in_parallel(jobs: usize, work: impl Fn() -> Result<(), Stop> + Sync) -> Result<(), Stop> {
    let stop = Mutex::new(None);
    let guarded = || {
        if let Err(reason) = unless_panic(&work) {
            lock(&stop).get_or_insert(reason);
        }
    };
    thread::scope(|scope| {
        for _ in 1..jobs {
            // A thread that cannot be started costs only time.
            let _ = thread::Builder::new().spawn_scoped(scope, guarded);
        }
        guarded();
    });
    lock(&stop).take().map_or(Ok(()), Err)
}

impl<J: Job> Triage<'_, J> {
    /// Takes a failure. `group` is any name by which the job sorts its cases.
    pub fn report(&self, seen: Sighting<J>, group: &str) {
        let job = self.runner.job;
        let symptom = job.symptom(&seen.case, &seen.evidence);
        // A wait that was cut short is not a failure.
        let counts = !(seen.tentative && symptom.is_hang());
        // A look at a hang takes several timeouts, so all hangs share one bucket.
        let group = if symptom.is_hang() { "" } else { group };
        let case = job.up_to_failure(&seen.case, &seen.evidence);
        let waiting = Waiting { size: job.size(&case), traits: job.traits(&case), seen };

        let mut state = lock(&self.state);
        let at = state.bucket(symptom, group);
        let State { buckets, kept, .. } = &mut *state;
        buckets[at].failures += u64::from(counts);
        buckets[at].waiting.push(waiting);
        buckets[at].sort_out(kept);
        drop(state);
        while self.helpers == 0 && self.investigate_next() {}
    }

    /// How many failures are kept so far.
    pub fn kept(&self) -> usize {
        lock(&self.state).kept.list.len()
    }

    /// Whether there is a failure to show, and no new kind has come for a while: for as long as it
    /// took to find the latest one. A run without limits of the user's may end then.
    pub fn has_enough(&self) -> bool {
        let state = lock(&self.state);
        state.news.elapsed() > QUIET.max(state.news - self.start)
            && state.kept.list.iter().any(|found| found.finding.is_confirmed())
    }

    /// Investigates failures until the job has `tested` all its cases and none is left to take.
    fn help(&self, tested: &AtomicBool) {
        loop {
            let is_last_look = tested.load(SeqCst);
            if self.investigate_next() {
                continue;
            } else if is_last_look {
                return;
            }
            thread::sleep(Duration::from_millis(25));
        }
    }

    /// Investigates the most urgent failure, and says whether there was one.
    fn investigate_next(&self) -> bool {
        let Some((at, seen, effort)) = lock(&self.state).take_next() else { return false };
        let start = Instant::now();
        let mut work = Investigation::new(self.runner, &seen, effort);
        let is_known = |new: &_, half_shrunk| lock(&self.state).kept.has(new, half_shrunk);
        let outcome = unless_panic(|| work.run(&seen, &is_known));

        let state = &mut *lock(&self.state);
        let is_known = matches!(outcome, Ok(false));
        let bucket = &mut state.buckets[at];
        bucket.is_busy = false;
        bucket.investigations += 1;
        if effort.is_familiar || !work.found.is_steady() {
            bucket.spent += start.elapsed();
        }
        bucket.unsteady += u32::from(!is_known && !work.found.is_steady());
        state.stop = state.stop.take().or(outcome.err());
        if !is_known {
            state.keep(self.runner, work.found, seen.tentative);
        }
        state.buckets.iter_mut().for_each(|bucket| bucket.sort_out(&state.kept));
        true
    }
}

impl<J: Job> State<J> {
    /// The index of the bucket for these, which is made if there is none.
    fn bucket(&mut self, symptom: Symptom, group: &str) -> usize {
        let known = self.buckets.iter().position(|it| it.symptom == symptom && it.group == group);
        known.unwrap_or_else(|| {
            self.news = Instant::now();
            self.buckets.push(Bucket {
                symptom,
                group: group.into(),
                waiting: Vec::new(),
                failures: 0,
                is_busy: false,
                investigations: 0,
                spent: Duration::ZERO,
                unsteady: 0,
            });
            self.buckets.len() - 1
        })
    }

    /// The next failure to investigate, the index of its bucket, and the effort that it gets.
    fn take_next(&mut self) -> Option<(usize, Sighting<J>, Effort)> {
        let urgency = |(at, bucket): (usize, &Bucket<J>)| {
            let next = bucket.waiting.first().filter(|_| !bucket.is_busy && self.stop.is_none())?;
            let is_new = self.kept.is_new(&bucket.symptom, &next.traits);
            Some((!is_new, bucket.investigations, next.size, at))
        };
        let (is_familiar, .., at) = self.buckets.iter().enumerate().filter_map(urgency).min()?;
        let same = self.buckets.iter().filter(|it| it.symptom == self.buckets[at].symptom);
        let effort = Effort { is_familiar, insists: same.map(|it| it.unsteady).sum::<u32>() < 2 };
        self.buckets[at].is_busy = true;
        Some((at, self.buckets[at].waiting.remove(0).seen, effort))
    }

    /// A failure that did not come again is kept only if it was sure, and is unlike the others.
    fn keep(&mut self, runner: &Runner<'_, J>, mut found: FoundBy<J>, tentative: bool) {
        let is_new = self.kept.is_new(&found.finding.symptom, &found.finding.traits);
        if !found.finding.is_confirmed() && (tentative || !is_new) {
            return;
        }
        let described = caught(|| runner.describe(&mut found));
        if self.kept.add(runner.job, found) {
            self.news = Instant::now();
        }
        self.stop = self.stop.take().or(described.err().map(Stop::Panic));
    }
}

impl<J: Job> Bucket<J> {
    /// Puts the most promising failure first, and drops those that will not get a turn.
    fn sort_out(&mut self, kept: &Kept<J>) {
        let has_allowance =
            ALLOWANCES.iter().any(|&(most, time)| self.investigations < most && self.spent < time);
        let is_new = |it: &Waiting<J>| kept.is_new(&self.symptom, &it.traits);
        let has_more = self.investigations < MOST_INVESTIGATIONS;
        self.waiting.retain(|it| has_allowance || (has_more && !it.seen.tentative && is_new(it)));
        self.waiting.sort_by_cached_key(|it| (!is_new(it), it.seen.tentative, it.size));
        if self.waiting.len() > MOST_WAITING {
            // One that has all the traits of a better one is the least loss.
            let repeats = |&at: &usize| {
                self.waiting[..at].iter().any(|it| it.traits.is_subset(&self.waiting[at].traits))
            };
            self.waiting.remove((0..=MOST_WAITING).rfind(repeats).unwrap_or(MOST_WAITING));
        }
    }
}
