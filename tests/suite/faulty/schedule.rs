//! Four ways in which libraries run revisions.

use std::collections::VecDeque;
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex};
use std::thread;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Schedule {
    /// A child runs to its end inside the fork.
    AtFork,
    /// A child runs when it is first joined.
    AtJoin,
    /// Each child has a thread.
    Threads,
    /// One revision runs at a time, until it ends or waits in a join.
    Coroutines,
}

impl Schedule {
    pub const ALL: [Self; 4] = [Self::AtFork, Self::AtJoin, Self::Threads, Self::Coroutines];
}

type Job = Box<dyn FnOnce() + Send>;

pub struct Scheduler {
    schedule: Schedule,
    /// The coroutines that wait for their turn. Each has a thread, only to have a stack.
    ready: Mutex<VecDeque<Sender<()>>>,
}

/// A revision as the scheduler sees it.
#[derive(Default)]
pub struct Task {
    postponed: Mutex<Option<Job>>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    ended: bool,
    joiners: Vec<Sender<()>>,
}

impl Scheduler {
    pub fn new(schedule: Schedule) -> Arc<Self> {
        Arc::new(Self { schedule, ready: Mutex::default() })
    }

    pub fn start(self: &Arc<Self>, job: Job) -> Arc<Task> {
        let task = Arc::new(Task::default());
        match self.schedule {
            Schedule::AtFork => self.run(&task, job),
            Schedule::AtJoin => *task.postponed.lock().unwrap() = Some(job),
            Schedule::Threads | Schedule::Coroutines => {
                let (scheduler, task, turn) = (Arc::clone(self), Arc::clone(&task), self.queue());
                thread::spawn(move || {
                    turn.inspect(|turn| turn.recv().unwrap());
                    scheduler.run(&task, job);
                    scheduler.pass_turn();
                });
            }
        }
        task
    }

    pub fn wait(&self, task: &Task) {
        let postponed = task.postponed.lock().unwrap().take();
        postponed.into_iter().for_each(|job| self.run(task, job));
        let mut state = task.state.lock().unwrap();
        if !state.ended {
            let (wake, woken) = mpsc::channel();
            state.joiners.push(wake);
            drop(state);
            self.pass_turn();
            woken.recv().unwrap();
        }
    }

    /// Lets the unjoined coroutines end.
    pub fn drain(&self) {
        while !self.ready.lock().unwrap().is_empty() {
            let turn = self.queue();
            self.pass_turn();
            turn.inspect(|turn| turn.recv().unwrap());
        }
    }

    fn run(&self, task: &Task, job: Job) {
        job();
        let mut state = task.state.lock().unwrap();
        state.ended = true;
        if self.schedule == Schedule::Coroutines {
            self.ready.lock().unwrap().extend(state.joiners.drain(..));
        }
        state.joiners.drain(..).for_each(|joiner| joiner.send(()).unwrap());
    }

    fn queue(&self) -> Option<Receiver<()>> {
        (self.schedule == Schedule::Coroutines).then(|| {
            let (wake, turn) = mpsc::channel();
            self.ready.lock().unwrap().push_back(wake);
            turn
        })
    }

    fn pass_turn(&self) {
        let next = self.ready.lock().unwrap().pop_front();
        next.inspect(|next| next.send(()).unwrap());
    }
}
