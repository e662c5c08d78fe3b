//! A library with planted faults. Its main revision lasts as long as the process.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{mem, process};

use revcheck::Conflict;
use revcheck::conform::protocol::{Feature, Greeting};
use revcheck::conform::{Body, Isolation, Library, Refused, Returning, Value};

use super::fault::Fault;
use super::schedule::{Schedule, Scheduler, Task};
use super::view::{Location, View};

type Revision = Arc<Mutex<View>>;

pub struct Planted {
    /// A bit for each fault.
    faults: u64,
    last_result: Arc<Mutex<Value>>,
    scheduler: Arc<Scheduler>,
    main: Revision,
    /// The current revision, for the faults that keep it in one place.
    global: Arc<Mutex<Revision>>,
    slots: AtomicUsize,
}

pub struct Handle {
    task: Arc<Task>,
    joinee: Revision,
    joined: AtomicBool,
    must_be_joined: bool,
    result: Arc<Mutex<Value>>,
}

impl Drop for Handle {
    fn drop(&mut self) {
        if self.must_be_joined && !self.joined.load(SeqCst) {
            process::abort();
        }
    }
}

/// A planted panic must not spoil the programs after it.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Planted {
    pub fn new(faults: &[Fault], schedule: Schedule) -> Self {
        let faults = faults.iter().map(|fault| fault.bit()).sum();
        let main = Arc::new(Mutex::new(View::first(faults)));
        let global = Arc::new(Mutex::new(Arc::clone(&main)));
        Self {
            faults,
            last_result: Arc::default(),
            scheduler: Scheduler::new(schedule),
            main,
            global,
            slots: 0.into(),
        }
    }

    fn has(&self, fault: Fault) -> bool {
        self.faults & fault.bit() != 0
    }

    fn current(&self, right: &Revision) -> Revision {
        let global = self.has(Fault::GlobalRevision) || self.has(Fault::RevisionPerThread);
        if global { Arc::clone(&lock(&self.global)) } else { Arc::clone(right) }
    }
}

impl Library for Planted {
    type Revision = Revision;
    type Location = Arc<Location>;
    type Handle = Handle;

    fn greeting(&self) -> Greeting {
        Greeting::new("planted").conflict(Conflict::Changed).features(Feature::EVERY)
    }

    fn main(&self, body: &mut dyn FnMut(&mut Revision)) {
        *lock(&self.global) = Arc::clone(&self.main);
        body(&mut Arc::clone(&self.main));
        self.scheduler.drain();
    }

    fn create(&self, at: &mut Revision, isolation: Isolation, value: Value) -> Arc<Location> {
        lock(&self.current(at)).create(isolation, value)
    }

    fn get(&self, at: &mut Revision, location: &Arc<Location>) -> Value {
        lock(&self.current(at)).get(location)
    }

    fn set(&self, at: &mut Revision, location: &Arc<Location>, value: Value) {
        lock(&self.current(at)).set(location, value);
    }

    fn fork(&self, at: &mut Revision, body: Body<Revision>) -> Handle {
        let taken = self.slots.fetch_add(1, SeqCst);
        assert!(!self.has(Fault::SlotsLeak) || taken < SLOTS, "no free slot");
        let joinee = Arc::new(Mutex::new(lock(&self.current(at)).fork()));
        let (mut child, global) = (Arc::clone(&joinee), Arc::clone(&self.global));
        let task = self.scheduler.start(Box::new(move || {
            let previous = mem::replace(&mut *lock(&global), Arc::clone(&child));
            body(&mut child);
            let _ended = mem::replace(&mut *lock(&global), previous);
        }));
        let must_be_joined = self.has(Fault::DroppedHandleCrashes);
        Handle { task, joinee, joined: false.into(), must_be_joined, result: Arc::default() }
    }

    fn join(&self, at: &mut Revision, handle: &Handle) -> Result<(), Refused> {
        let before = handle.joined.load(SeqCst);
        self.scheduler.wait(&handle.task);
        let after = handle.joined.swap(true, SeqCst);
        if if self.has(Fault::JoinChecksEarly) { before } else { after } {
            return Err(Refused);
        }
        self.slots.fetch_sub(1, SeqCst);
        let joinee = mem::take(&mut *lock(&handle.joinee));
        lock(&self.current(at)).join(joinee);
        Ok(())
    }

    fn fork_result(&self, at: &mut Revision, body: Returning<Revision>) -> Handle {
        let shared = self.has(Fault::LastResultWins);
        let result = if shared { Arc::clone(&self.last_result) } else { Arc::default() };
        let slot = Arc::clone(&result);
        let mut handle = self.fork(
            at,
            Box::new(move |child| {
                let value = body(child);
                *lock(&slot) = value;
            }),
        );
        handle.result = result;
        handle
    }

    fn join_result(&self, at: &mut Revision, handle: &Handle) -> Result<Value, Refused> {
        if !(self.has(Fault::ResultGivenTwice) && handle.joined.load(SeqCst)) {
            self.join(at, handle)?;
        }
        let result = lock(&handle.result).clone();
        let is_lost = (self.has(Fault::ResultMustBeInteger) && result.as_int().is_none())
            || (self.has(Fault::HandleResultDropped) && result.to_string() == "<rev>");
        Ok(if is_lost { Value::default() } else { result })
    }

    fn abandon(&self, at: &mut Revision, handle: &Handle) {
        if self.has(Fault::AbandonKeepsWrites) && lock(&handle.joinee).has_joined {
            return self.join(at, handle).unwrap();
        }
        // The revision is left to run, or never runs.
        handle.joined.store(true, SeqCst);
        self.slots.fetch_sub(1, SeqCst);
    }
}

/// More than any one program needs at once.
const SLOTS: usize = 1_500;
