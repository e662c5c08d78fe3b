//! The threads of one run.
//!
//! There are never more queued jobs than idle threads, so a job does not wait for another to end,
//! and joins cannot deadlock the pool.

use std::collections::BTreeMap;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::{mem, ptr};

use crate::Error;

/// The stack that a revision on one of the pool's threads can count on.
pub(crate) const STACK: usize = 2 << 20;

/// A joiner may run its joinee on its own stack. This is how many bytes of stack such waiting
/// joiners may take up on one thread.
const NESTING: usize = 256 << 10;

type Job = Box<dyn FnOnce(Ticket, Stack) + Send>;

/// Names a job within its pool.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Ticket(u64);

/// The place in this thread's stack at which its outermost revision began.
#[derive(Clone, Copy)]
pub(crate) struct Stack(usize);

impl Stack {
    pub(crate) fn here() -> Self {
        let marker = 0u8;
        Self(ptr::from_ref(&marker).addr())
    }

    fn has_room(self) -> bool {
        self.0.abs_diff(Self::here().0) < NESTING
    }
}

pub(crate) struct Pool {
    state: Mutex<State>,
    wake: Condvar,
    quiet: Condvar,
    max_threads: usize,
    stack: usize,
}

#[derive(Default)]
struct State {
    queue: BTreeMap<Ticket, Job>,
    last_ticket: Ticket,
    threads: Vec<JoinHandle<()>>,
    /// Threads without a job.
    idle: usize,
    /// Idle threads that will not look at the queue unless they are woken.
    asleep: usize,
    /// Calls to wake up that no sleeper has answered yet.
    wake_ups: usize,
    phase: Phase,
}

#[derive(Default, PartialEq)]
enum Phase {
    #[default]
    Open,
    Draining,
    Closed,
}

impl State {
    fn is_quiet(&self) -> bool {
        self.queue.is_empty() && self.idle == self.threads.len()
    }
}

impl Pool {
    pub(crate) fn new(max_threads: usize, stack: usize) -> Arc<Self> {
        let (wake, quiet) = (Condvar::new(), Condvar::new());
        Arc::new(Self { state: Mutex::default(), wake, quiet, max_threads, stack })
    }

    pub(crate) fn submit(self: &Arc<Self>, job: Job) -> Result<Ticket, Error> {
        let mut state = lock(&self.state);
        if state.queue.len() >= state.idle {
            if state.threads.len() >= self.max_threads {
                return Err(Error::TooManyThreads(self.max_threads));
            }
            let pool = Arc::clone(self);
            let builder = thread::Builder::new().name("revision".to_owned());
            let thread = builder.stack_size(self.stack + NESTING).spawn(move || pool.work());
            state.threads.push(thread.map_err(Error::Spawn)?);
            state.idle += 1;
        }
        state.last_ticket.0 += 1;
        let ticket = state.last_ticket;
        state.queue.insert(ticket, job);
        if state.queue.len() > state.idle - state.asleep {
            state.asleep -= 1;
            state.wake_ups += 1;
            drop(state);
            self.wake.notify_one();
        }
        Ok(ticket)
    }

    /// Runs the job on this thread, if no other has started it and the stack has room. The caller
    /// is about to wait for that job, so this delays nothing, and it saves two context switches.
    pub(crate) fn help(&self, ticket: Ticket, stack: Stack) {
        if stack.has_room() {
            let job = lock(&self.state).queue.remove(&ticket);
            if let Some(job) = job {
                job(ticket, stack);
            }
        }
    }

    /// Waits for every job, including those that jobs submit meanwhile, and ends the threads.
    pub(crate) fn close(&self) {
        let mut state = lock(&self.state);
        state.phase = Phase::Draining;
        state = wait_until(&self.quiet, state, State::is_quiet);
        state.phase = Phase::Closed;
        let threads = mem::take(&mut state.threads);
        drop(state);
        self.wake.notify_all();
        for thread in threads {
            // `work` catches every panic.
            let _ = thread.join();
        }
    }

    fn work(&self) {
        let stack = Stack::here();
        let mut state = lock(&self.state);
        while state.phase != Phase::Closed {
            if let Some((ticket, job)) = state.queue.pop_first() {
                state.idle -= 1;
                drop(state);
                // A job reports its own panic. What is caught here is a panic in a destructor, when
                // the result of an unjoined revision is dropped.
                let _ = panic::catch_unwind(AssertUnwindSafe(|| job(ticket, stack)));
                state = lock(&self.state);
                state.idle += 1;
            } else {
                if state.phase == Phase::Draining && state.is_quiet() {
                    self.quiet.notify_one();
                }
                state.asleep += 1;
                let called = |state: &State| state.wake_ups > 0 || state.phase == Phase::Closed;
                state = wait_until(&self.wake, state, called);
                state.wake_ups = state.wake_ups.saturating_sub(1);
            }
        }
    }

    #[cfg(test)]
    pub(crate) fn threads(&self) -> usize {
        lock(&self.state).threads.len()
    }
}

/// No user code runs under this crate's locks, so a poisoned lock still holds sound data.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn wait_until<'a, T>(
    signal: &Condvar,
    guard: MutexGuard<'a, T>,
    done: impl Fn(&T) -> bool,
) -> MutexGuard<'a, T> {
    signal.wait_while(guard, |state| !done(state)).unwrap_or_else(PoisonError::into_inner)
}
