//! Running a [`Machine`] by a [`Scheduler`], at a cost per step that does not grow with the state.

use std::cell::RefCell;
use std::collections::VecDeque;

use revcheck_semantics::{Action, Machine, Outcome, Rid};
use rustc_hash::FxHashMap;

use super::Scheduler;
use crate::Choices;

/// Steps one [`Machine`] in the order that a [`Scheduler`] gives.
pub struct Driver<'s> {
    machine: Machine<'s>,
    scheduler: Box<dyn Scheduler + 's>,
    choices: Choices,
    places: Places,
}

impl<'s> Driver<'s> {
    /// Takes over `machine`, wherever it has got to.
    pub fn new(machine: Machine<'s>, scheduler: Box<dyn Scheduler + 's>, choices: Choices) -> Self {
        Self { machine, scheduler, choices, places: Places::default() }
    }

    /// Makes one step, or gives `None` if none is left or a limit has been reached.
    pub fn step(&mut self) -> Option<Action> {
        let Self { machine, scheduler, choices, places } = self;
        let both = RefCell::new((&mut *scheduler, &mut *choices));
        let action = machine.step_choosing(
            |ready| {
                let (scheduler, choices) = &mut *both.borrow_mut();
                places.catch_up(ready, |revision| scheduler.offer(revision, choices));
                places.take(ready, scheduler.next(choices))
            },
            |steps| {
                let (scheduler, choices) = &mut *both.borrow_mut();
                scheduler.choose_step(steps, choices)
            },
        )?;
        scheduler.stepped(&action, choices);
        Some(action)
    }

    /// Runs to the end.
    pub fn run(&mut self) -> Outcome {
        while self.step().is_some() {}
        self.machine.outcome()
    }

    /// The machine, for its state, its outcome and its count of steps.
    pub fn machine(&self) -> &Machine<'s> {
        &self.machine
    }
}

/// Where each revision stands in the machine's queue, which grows at the back and fills the place
/// of a picked revision from the front. Places count from the first revision ever queued.
#[derive(Default)]
struct Places {
    of: FxHashMap<Rid, usize>,
    front: usize,
    back: usize,
}

impl Places {
    fn catch_up(&mut self, queue: &VecDeque<Rid>, mut offer: impl FnMut(Rid)) {
        for &revision in queue.iter().skip(self.back - self.front) {
            self.of.insert(revision, self.back);
            self.back += 1;
            offer(revision);
        }
    }

    /// The index of `picked`, or 0 if the scheduler named no revision in the queue.
    fn take(&mut self, queue: &VecDeque<Rid>, picked: Option<Rid>) -> usize {
        let place = picked.and_then(|picked| self.of.remove(&picked));
        let noted = place.and_then(|place| place.checked_sub(self.front));
        let noted = noted.filter(|&at| queue.get(at) == picked.as_ref());
        let at = noted.or_else(|| queue.iter().position(|&r| Some(r) == picked)).unwrap_or(0);
        if at > 0 {
            self.of.insert(queue[0], self.front + at);
        }
        self.front += 1;
        at
    }
}
