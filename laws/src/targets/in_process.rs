//! A Rust type under test, on a thread of this process.
//!
//! Waking another thread costs more than a small history does. So whole batches of histories are
//! generated, run and judged on that thread, and this one only watches that it makes progress.

use std::marker::PhantomData;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::Duration;
use std::{any, iter, mem};

use crate::history::{History, Signature, Value};
use crate::laws::subject::{Request, Subject};
use crate::laws::{Answer, Counts, Judge, Merging};

use super::greeting::{Greeting, Kind};
use super::process::{Failed, Histories, Outcome, Problem, Process, Started, Tally, Target};
use super::revisions::Revisions;
use super::traits::{Replica, ThreeWayMerge};
use revcheck_harness::Error;
use revcheck_harness::guard::caught;
use revcheck_harness::subject::{Clock, Log, Stop, Trouble, Worker, lock, printable};

const BATCH: u64 = 256;

/// Judges one history on a particular type.
type JudgeOne = fn(&Judge, &History, &mut Calls<'_>, &mut Counts) -> Outcome;

pub(crate) struct InProcess {
    greeting: Result<Greeting, String>,
    judge_one: JudgeOne,
}

impl InProcess {
    pub(crate) fn merge<M: ThreeWayMerge>() -> Self {
        let judge_one: JudgeOne = |judge, history, calls, counts| {
            let merge = |base: &Value, mine: &Value, theirs: &Value| {
                calls.make(|| M::merge(base, mine, theirs).map_or(Answer::Conflict, Answer::Value))
            };
            let run = judge.run(history, &mut Merging::new(merge), counts);
            Outcome::new(run, calls.problem.take(), Log::default)
        };
        let greeting = Greeting::new(&name::<M>(), Kind::Merge, M::DATA, M::FEATURES, Vec::new());
        Self { greeting, judge_one }
    }

    pub(crate) fn replica<R: Replica>() -> Self {
        let judge_one: JudgeOne = |judge, history, calls, counts| {
            let mut replicas = Replicas { calls, kind: PhantomData::<R> };
            let run = judge.run(history, &mut replicas, counts);
            Outcome::new(run, calls.problem.take(), Log::default)
        };
        let operations =
            R::OPERATIONS.iter().map(|(name, operands)| Signature::new(name, operands));
        let greeting =
            Greeting::new(&name::<R>(), Kind::Replica, R::DATA, R::FEATURES, operations.collect());
        let greeting = greeting.and_then(|it| it.viewing(R::VIEWS));
        Self { greeting, judge_one }
    }
}

/// The name of `T` without its module.
fn name<T>() -> String {
    let full = any::type_name::<T>();
    let path = full.split('<').next().unwrap_or(full);
    full[path.rfind("::").map_or(0, |at| at + 2)..].into()
}

impl Target for InProcess {
    fn start(&self, timeout: Duration, clock: &Clock) -> Result<Started, Stop> {
        let refuse = |why| Stop::Lost(Error::usage(format!("the type cannot be tested: {why}")));
        let greeting = self.greeting.clone().map_err(refuse)?;
        let (judge_one, clock) = (self.judge_one, clock.clone());
        Ok((Box::new(Running { judge_one, thread: None, clock, timeout }), greeting))
    }
}

/// The calls into the code under test during one history.
struct Calls<'c> {
    /// How many calls the thread has begun in all, which shows whether it has hung.
    begun: &'c AtomicU64,
    /// The number of a call that is known to hang, and how long was waited for it.
    hangs: Option<(u64, Duration)>,
    problem: Option<Problem>,
}

impl Calls<'_> {
    fn make(&mut self, call: impl FnOnce() -> Answer) -> Answer {
        let number = self.begun.load(Relaxed) + 1;
        self.begun.store(number, Relaxed);
        let problem = match self.hangs.filter(|&(hung, _)| hung == number) {
            Some((_, waited)) => Problem::Trouble(Trouble::Hang(waited)),
            None => match caught(call) {
                Ok(answer) => return answer,
                Err(panic) => Problem::Error(printable(&panic)),
            },
        };
        Answer::Error(self.problem.insert(problem).describe())
    }
}

/// Performs requests on the type `R`.
struct Replicas<'r, 'c, R> {
    calls: &'r mut Calls<'c>,
    kind: PhantomData<R>,
}

impl<R: Replica> Subject for Replicas<'_, '_, R> {
    fn answer(&mut self, requests: &[Request<'_>], answers: &mut Vec<Answer>) {
        let mut revisions = Revisions::<R>::new();
        for (index, &request) in requests.iter().enumerate() {
            answers.push(self.calls.make(|| {
                let answer = revisions.perform(request).unwrap_or(Answer::Abort);
                // Dropping them is part of the last call, so that a panic in `drop` is reported.
                if index + 1 == requests.len() {
                    revisions = Revisions::new();
                }
                answer
            }));
            if answers.last().is_some_and(Answer::ends_run) {
                break;
            }
        }
        // A type that has just failed may panic again as it is dropped.
        let _ = caught(|| drop(revisions));
    }
}

/// Histories for the thread to check until one fails.
struct Task {
    judge: Judge,
    histories: Box<dyn Iterator<Item = Arc<History>> + Send>,
    hangs: Option<(u64, Duration)>,
}

/// What the thread has done so far, kept where it can be read even if the thread hangs.
#[derive(Default)]
struct Progress {
    begun: AtomicU64,
    /// The histories that it has started, the last of them after this many calls.
    started: Mutex<(Vec<Arc<History>>, u64)>,
    tally: Mutex<Tally>,
}

type Thread = (Worker<Task, Option<Outcome>>, Arc<Progress>);

struct Running {
    judge_one: JudgeOne,
    /// A thread that hangs is left behind, and another is started when it is next needed.
    thread: Option<Thread>,
    clock: Clock,
    timeout: Duration,
}

impl Running {
    fn spawn(&self) -> Result<Thread, Stop> {
        let (judge_one, shared) = (self.judge_one, Arc::<Progress>::default());
        let progress = Arc::clone(&shared);
        let serve = move |Task { judge, histories, hangs }| {
            let (mut calls, mut last) =
                (Calls { begun: &progress.begun, hangs, problem: None }, None);
            for history in histories {
                let mut started = lock(&progress.started);
                started.0.push(Arc::clone(&history));
                started.1 = progress.begun.load(Relaxed);
                drop(started);
                // The lock cannot be held while the code under test runs.
                let mut counts = Counts::default();
                let outcome = last.insert(judge_one(&judge, &history, &mut calls, &mut counts));
                lock(&progress.tally).of_mut(history.data()).add(&counts);
                if outcome.is_failure() {
                    break;
                }
            }
            last
        };
        let (worker, ()) = Worker::start("the type", || ((), serve), self.timeout, &self.clock)?;
        Ok((worker, shared))
    }

    /// Gives the outcome of the last history that was run, and adds all of them to `run`.
    fn perform(
        &mut self,
        mut task: Task,
        patience: Duration,
        tally: &mut Tally,
        run: &mut Vec<Arc<History>>,
    ) -> Result<Option<Outcome>, Stop> {
        loop {
            let (mut worker, progress) = self.thread.take().map_or_else(|| self.spawn(), Ok)?;
            let (judge, is_rerun) = (task.judge.clone(), task.hangs.is_some());
            let mut begun = progress.begun.load(Relaxed);
            worker.send(task);
            let reply = loop {
                let reply = worker.receive(patience, &self.clock);
                let before = mem::replace(&mut begun, progress.begun.load(Relaxed));
                let is_in_history = begun > lock(&progress.started).1;
                if !matches!(reply, Ok(Err(Trouble::Hang(_)))) || (before == begun && is_in_history)
                {
                    break reply;
                }
            };
            let (histories, before) = mem::take(&mut *lock(&progress.started));
            run.extend(histories);
            tally.add(&mem::take(&mut *lock(&progress.tally)));
            let hung = match reply? {
                Ok(outcome) => {
                    lock(&progress.started).1 = begun;
                    self.thread = (!is_rerun).then_some((worker, progress));
                    return Ok(outcome);
                }
                Err(Trouble::Hang(_)) => run.pop(),
                // Calls into the type are guarded one by one, so this panic is ours.
                Err(Trouble::Crash(panic)) => return Err(Stop::Panic(panic)),
                Err(trouble) => return Err(Stop::Lost(Error::usage(trouble))),
            };
            // The values before the hang are on the lost thread. So a new thread runs the history
            // again, and takes that call for hung without making it.
            let hangs = Some((begun - before, patience));
            task = Task { judge, histories: Box::new(hung.into_iter()), hangs };
        }
    }
}

impl Process for Running {
    fn check(
        &mut self,
        judge: &Judge,
        history: &Arc<History>,
        patience: Duration,
        tally: &mut Tally,
    ) -> Result<Outcome, Stop> {
        let histories = Box::new(iter::once(Arc::clone(history)));
        let task = Task { judge: judge.clone(), histories, hangs: None };
        self.perform(task, patience, tally, &mut Vec::new())?.ok_or(Stop::Time)
    }

    fn check_all(
        &mut self,
        judge: &Judge,
        histories: Histories,
        patience: Duration,
        tally: &mut Tally,
        passed: &mut Vec<Arc<History>>,
    ) -> Result<Option<Failed>, Stop> {
        let histories = Box::new(histories.map(Arc::new));
        let task = Task { judge: judge.clone(), histories, hangs: None };
        let failure = self.perform(task, patience, tally, passed)?.filter(Outcome::is_failure);
        Ok(failure.and_then(|outcome| Some((passed.pop()?, outcome))))
    }

    fn batch(&self) -> u64 {
        BATCH
    }
}
