//! Decides which failures are investigated, and does so on other threads while testing goes on.
//!
//! A failure that no known fault explains is always investigated, the smallest first. One that a
//! known fault may explain is a *suspect*. It is counted toward that fault, but may really be due
//! to another, so each group of cases gets a little time to look into its suspects too.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread;
use std::time::{Duration, Instant};

use super::budget::{self, Allowance};
use super::faults::Faults;
use super::finding::Finding;
use super::investigation::{Found, Investigation};
use super::job::{Job, Symptom};
use super::runner::{Runner, SPARES, Sighting};
use crate::subject::{Stop, lock};

/// How many failures may wait. Beyond that the largest are dropped.
const MOST_WAITING: usize = 400;
const IDLE: Duration = Duration::from_millis(5);

/// Where a job reports its failures, from any thread.
pub struct Triage<'a, J: Job> {
    runner: &'a Runner<'a, J>,
    helpers: usize,
    state: Mutex<State<'a, J>>,
}

struct State<'a, J: Job> {
    faults: Faults<'a, J>,
    waiting: Vec<Waiting<J>>,
    /// The kinds of failure that are being investigated.
    under_way: Vec<Kind>,
    /// The investigations that showed no new fault, and their time, by [`Waiting::account`].
    in_vain: BTreeMap<Option<usize>, Allowance>,
    /// Whether a case has gone unanswered for the full timeout.
    saw_hang: bool,
    /// Why an investigation could not go on.
    stop: Option<Stop>,
}

struct Waiting<J: Job> {
    seen: Sighting<J>,
    symptom: Symptom,
    size: usize,
    group: usize,
    /// The fault that it has been counted toward.
    suspect: Option<usize>,
}

impl<J: Job> Waiting<J> {
    /// Whose allowance its investigation is charged to: its group's, or that for hangs.
    fn account(&self) -> Option<usize> {
        (!self.symptom.is_hang()).then_some(self.group)
    }
}

/// Failures of one kind are investigated one at a time, since the first will probably explain the
/// others.
#[derive(Clone, PartialEq)]
struct Kind {
    symptom: Symptom,
    is_suspect: bool,
    is_large: bool,
}

/// Calls `test`, and investigates the failures that it reports on `helpers` other threads. With no
/// helpers, the thread that reports a failure investigates it, so that only one case runs at a
/// time. Failure files go in `out`.
///
/// Gives the faults once nothing is left to investigate or the clock has run out, and the reason if
/// `test` or an investigation had to stop. It clears the clock's deadline.
pub fn run<'a, J: Job>(
    runner: &'a Runner<'a, J>,
    helpers: usize,
    out: Option<PathBuf>,
    test: impl FnOnce(&Triage<'a, J>) -> Result<(), Stop>,
) -> (Vec<Found<J>>, Option<Stop>) {
    /// Ends the threads that wait for the flag, even if this one panics.
    struct SetOnDrop<'f>(&'f AtomicBool);
    impl Drop for SetOnDrop<'_> {
        fn drop(&mut self) {
            self.0.store(true, SeqCst);
        }
    }

    let state = State {
        faults: Faults::new(runner.job, out),
        waiting: Vec::new(),
        under_way: Vec::new(),
        in_vain: BTreeMap::new(),
        saw_hang: false,
        stop: None,
    };
    let triage = &Triage { runner, helpers, state: Mutex::new(state) };
    let (tested, done) = (&AtomicBool::new(false), &AtomicBool::new(false));
    let stop = thread::scope(|scope| {
        let flags = (SetOnDrop(tested), SetOnDrop(done));
        let help = move || {
            while !(done.load(SeqCst) || (tested.load(SeqCst) && triage.is_idle())) {
                if !triage.investigate_next() {
                    thread::sleep(IDLE);
                }
            }
        };
        let threads: Vec<_> = (0..helpers).map(|_| scope.spawn(help)).collect();
        for ready in (0..SPARES).filter(|_| helpers > 0) {
            scope.spawn(move || {
                while !done.load(SeqCst) {
                    if triage.is_idle() || !runner.add_spare(ready) {
                        thread::sleep(4 * IDLE);
                    }
                }
            });
        }
        let stop = test(triage).err();
        drop(flags.0);
        for thread in threads {
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        }
        // This ends the wait for spare processes that are still starting.
        runner.clock.set_deadline(Some(Instant::now()));
        stop
    });
    runner.clock.set_deadline(None);

    let mut state = lock(&triage.state);
    let mut left = std::mem::take(&mut state.waiting);
    left.retain(|it| it.suspect.is_none() && !it.seen.tentative);
    left.sort_by_key(|it| it.size);
    for Waiting { seen, group, .. } in left {
        state.faults.record(Finding::new(runner.job, seen, group));
    }
    let faults = std::mem::replace(&mut state.faults, Faults::new(runner.job, None));
    (faults.folded(), stop.or(state.stop.take()))
}

impl<J: Job> Triage<'_, J> {
    /// Takes a failure. `group` is any number by which the job sorts its cases.
    pub fn report(&self, seen: Sighting<J>, group: usize) {
        let job = self.runner.job;
        let (symptom, size) = (job.symptom(&seen.case, &seen.evidence), job.size(&seen.case));
        let mut state = lock(&self.state);
        state.saw_hang |= symptom.is_hang() && !seen.tentative;
        state.waiting.push(Waiting { seen, symptom, size, group, suspect: None });
        let last = state.waiting.len() - 1;
        state.count_suspects(last);
        if state.waiting.len() > MOST_WAITING {
            // Drop one of the commonest symptom, so that a rare one is never lost.
            let key = |it: &Waiting<J>| (it.suspect.is_some(), it.symptom.clone());
            let count = |kind| state.waiting.iter().filter(|it| key(it) == kind).count();
            let (newest, all) = (key(&state.waiting[last]), state.waiting.iter().enumerate());
            let largest = all.filter(|(_, it)| key(it) == newest).max_by_key(|(_, it)| it.size);
            if let Some((at, _)) = largest.filter(|_| count(newest.clone()) > MOST_WAITING / 10) {
                state.waiting.swap_remove(at);
            }
        }
        drop(state);
        while self.helpers == 0 && self.investigate_next() {}
    }

    /// How many faults are known so far.
    pub fn faults(&self) -> usize {
        lock(&self.state).faults.list.len()
    }

    /// Whether no failure waits and none is being investigated.
    pub fn is_idle(&self) -> bool {
        let state = lock(&self.state);
        state.under_way.is_empty() && (state.waiting.is_empty() || state.stop.is_some())
    }

    /// Whether `case` may well hang, so that a short wait for it is enough.
    pub fn expects_hang(&self, case: &J::Case) -> bool {
        let state = lock(&self.state);
        let (faults, mut under_way) = (&state.faults, state.under_way.iter());
        let mut hangs = faults.list.iter().filter(|it| it.symptom.is_hang() && it.is_confirmed());
        hangs.any(|fault| faults.may_meet(case, fault) || faults.may_cause(fault, case))
            || (state.saw_hang && under_way.any(|kind| kind.symptom.is_hang() && !kind.is_suspect))
    }

    /// Whether `case` may well meet a known fault that costs a process each time.
    pub fn expects_trouble(&self, case: &J::Case) -> bool {
        let faults = &lock(&self.state).faults;
        let costly = |it: &&Found<J>| it.is_steady() && !it.symptom.leaves_process_alive();
        faults.list.iter().filter(costly).any(|it| !it.only_first && faults.may_meet(case, it))
    }

    /// Whether a crash or a hang that no known fault explains is being investigated.
    pub fn has_unexplained_trouble(&self) -> bool {
        let under_way = &lock(&self.state).under_way;
        under_way
            .iter()
            .any(|it| !(it.symptom.leaves_process_alive() || it.is_suspect || it.is_large))
    }

    /// Investigates the most urgent failure, and says whether there was one.
    fn investigate_next(&self) -> bool {
        let (job, mut state) = (self.runner.job, lock(&self.state));
        let kind = |it: &Waiting<J>| Kind {
            symptom: it.symptom.clone(),
            is_suspect: it.suspect.is_some(),
            is_large: !job.cost(&it.seen.case).is_zero(),
        };
        let tries = |it: &Waiting<J>| state.in_vain.get(&it.account()).map(|spent| spent.count);
        let free = state.waiting.iter().enumerate();
        let free = free.filter(|(_, it)| !state.under_way.contains(&kind(it)));
        let next = free.min_by_key(|(_, it)| (it.suspect.is_some(), tries(it), it.size));
        let Some((at, _)) = next.filter(|_| state.stop.is_none()) else { return false };
        let next = state.waiting.remove(at);
        let (kind, known) = (kind(&next), state.faults.steady_cases(&next.symptom));
        state.under_way.push(kind.clone());
        drop(state);

        let (account, Waiting { seen, group, suspect, .. }) = (next.account(), next);
        let (start, tentative) = (Instant::now(), seen.tentative);
        let (finding, limit) =
            (Finding::new(job, seen, group), budget::shrinking(kind.is_suspect, kind.is_large));
        let mut work = Investigation::new(self.runner, finding, known, limit);
        let duplicated = |new: &Found<J>| lock(&self.state).faults.duplicated_by(new);
        let outcome = work.run(suspect.is_some(), &|new| duplicated(new).is_some());
        let mut finding = work.finding;

        let mut state = lock(&self.state);
        state.under_way.retain(|other| *other != kind);
        let mut is_new = false;
        // A suspect stays with its fault unless something better has been found out about it.
        let settled = outcome.is_ok() || suspect.is_none();
        // Two slow answers among many quick ones are more likely the machine's doing.
        let was_slow = tentative && finding.symptom.is_hang() && !finding.replays;
        if (finding.is_confirmed() && settled && !was_slow) || (suspect.is_none() && !tentative) {
            let count = suspect.and_then(|it| state.faults.list[it].failures.get_mut(&group));
            count.into_iter().for_each(|count| *count = count.saturating_sub(1));
            if tentative && finding.symptom.is_hang() && matches!(outcome, Ok(false)) {
                finding.failures.clear();
            }
            match (&outcome, state.faults.duplicated_by(&finding)) {
                (Ok(false), Some(index)) => state.faults.add_to(index, finding),
                (Ok(false), None) => {}
                _ => is_new = state.faults.record(finding),
            }
        }
        if !is_new {
            let spent = state.in_vain.entry(account).or_default();
            *spent = Allowance { count: spent.count + 1, time: spent.time + start.elapsed() };
        }
        state.stop = state.stop.take().or(outcome.err());
        state.count_suspects(0);
        true
    }
}

impl<J: Job> State<'_, J> {
    /// Counts the waiting failures from index `from` on toward the faults that may explain them,
    /// and drops those that are not worth a look.
    fn count_suspects(&mut self, from: usize) {
        for mut it in self.waiting.split_off(from) {
            if it.suspect.is_none() {
                it.suspect = self.faults.suspect(&it.seen, &it.symptom);
                // A wait that was cut short is not a failure.
                let counts = !(it.seen.tentative && it.symptom.is_hang());
                if let Some(index) = it.suspect.filter(|_| counts) {
                    *self.faults.list[index].failures.entry(it.group).or_default() += 1;
                }
            }
            let spent = self.in_vain.get(&it.account()).copied().unwrap_or_default();
            let most = budget::in_vain(it.symptom.is_hang());
            let is_worth_a_look = match it.suspect {
                Some(_) => spent.count < most.count && spent.time < most.time,
                None => spent.count < most.count || !it.seen.tentative,
            };
            if is_worth_a_look {
                self.waiting.push(it);
            }
        }
    }
}
