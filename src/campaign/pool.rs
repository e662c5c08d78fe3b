//! Shares numbered cases among threads, with the result that one thread would give.
//!
//! Threads take chunks of cases in order, and the chunks' counts are added up in the same order.
//! Work on cases after the first failure is thrown away.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use super::judge::Judged;
use crate::Failure;
use crate::report::Tally;

/// What was done for consecutive cases.
pub(super) struct Done {
    pub(super) tally: Tally,
    /// The first case not done.
    pub(super) next: u64,
    pub(super) failure: Option<(u64, Box<Failure>)>,
}

pub(super) struct Pool<'a> {
    pub(super) jobs: usize,
    pub(super) chunk: u64,
    pub(super) empty: Tally,
    pub(super) halt: &'a (dyn Fn() -> bool + Sync),
    /// Told the number of cases done, now and then.
    pub(super) progress: &'a (dyn Fn(u64) + Sync),
}

impl Pool<'_> {
    /// Each thread calls `begin` once, and judges its cases with the function that it gets.
    pub(super) fn run<W: FnMut(u64, &mut Tally) -> Judged>(
        &self,
        cases: Range<u64>,
        begin: impl Fn() -> W + Sync,
    ) -> Done {
        let (unclaimed, end) = (AtomicU64::new(cases.start), AtomicU64::new(cases.end));
        let total = Done { tally: self.empty.clone(), next: cases.start, failure: None };
        let shared = Mutex::new((total, BTreeMap::<u64, Done>::new()));
        let worker = || {
            let mut work = begin();
            let claim =
                |first: u64| (first < end.load(Relaxed)).then(|| first.saturating_add(self.chunk));
            while let Ok(first) = unclaimed.fetch_update(Relaxed, Relaxed, claim) {
                let mut done = Done { tally: self.empty.clone(), next: first, failure: None };
                while done.next - first < self.chunk && done.next < end.load(Relaxed) {
                    if (self.halt)() {
                        end.fetch_min(done.next, Relaxed);
                        break;
                    }
                    if let Err(failure) = work(done.next, &mut done.tally) {
                        done.failure = Some((done.next, failure));
                        end.fetch_min(done.next, Relaxed);
                    }
                    done.next += 1;
                }
                let (total, pending) = &mut *shared.lock().unwrap_or_else(PoisonError::into_inner);
                pending.insert(first, done);
                while total.failure.is_none()
                    && let Some(done) = pending.remove(&total.next)
                {
                    total.tally.add(&done.tally);
                    (total.next, total.failure) = (done.next, done.failure);
                }
                (self.progress)(total.next - cases.start);
            }
        };
        std::thread::scope(|scope| {
            for _ in 1..self.jobs {
                // If the system refuses a thread, the others do its share.
                drop(std::thread::Builder::new().spawn_scoped(scope, worker));
            }
            worker();
        });
        let (mut total, pending) = shared.into_inner().unwrap_or_else(PoisonError::into_inner);
        // After a halt, some chunks before a failure may be missing. The failure is still reported.
        if total.failure.is_none()
            && let Some(done) = pending.into_values().find(|d| d.failure.is_some())
        {
            total.tally.add(&done.tally);
            total.failure = done.failure;
        }
        total
    }
}
