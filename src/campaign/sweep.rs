//! Asks the oracles about every reachable state of one program.
//!
//! This is a breadth-first search over the public stepper. The explorer is faster, but it never
//! builds the states that oracles need. Threads share each batch of states, and what they find is
//! put together in the order of the states, so the result is that of one thread.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::ThreadPool;
use rayon::prelude::*;
use revcheck_generators::Choices;
use revcheck_oracles::Violation;
use revcheck_semantics::explore::Explorer;
use revcheck_semantics::{
    Case, Execution, Limit, Limits, Move, Outcome, Recipe, Renaming, Schedule, Start, Term, Visit,
};

use super::judge::{Judge, Judged};
use super::schedules::{all_executions, distinct_visits};
use super::space::{Space, Successor, distinct};
use super::worker::{Worker, highest_identifier, reversal};
use crate::Failure;
use crate::guard::guard;
use crate::report::Tally;

/// The states judged between two looks at the limits. It is fixed, so that threads change no count.
const BATCH: u32 = 512;
/// The states that a thread takes at a time.
const CHUNK: usize = 16;
/// The nodes that a state may have on average. Judging takes time in nodes, not in states.
pub(super) const NODES_A_STATE: usize = 200;
/// The fuel of an execution that samples the schedules for the oracles on whole cases.
const SAMPLE_FUEL: u64 = 5_000;
/// The most final states that the oracles on whole cases are shown.
const MOST_FINALS: usize = 1_000;

/// The limits on the states of a program of `size` nodes.
pub(super) fn limits(size: usize) -> Limits {
    Limits::SHORT.with_term_size(size.saturating_mul(20).saturating_add(5_000)).with_revisions(256)
}

pub(super) struct Sweep<'a> {
    pub(super) judge: Judge<'a>,
    max_states: usize,
    seed: u64,
    pool: Option<&'a ThreadPool>,
    /// One for each thread.
    workers: Vec<Mutex<Worker<'a>>>,
    /// Asked, with the number of states so far, whether to stop.
    halt: &'a (dyn Fn(u64) -> bool + Sync),
}

/// Why a state ended the search.
enum Stop {
    Violation(&'static str, Violation),
    Panic(String),
    Limit(Limit),
}

/// What judging some consecutive states found.
#[derive(Default)]
struct Findings {
    /// The numbers of the states without a step.
    finals: Vec<u32>,
    /// The most revisions in a state, and the nodes of all the states together.
    revisions: usize,
    nodes: usize,
    /// Where their steps lead, as far as that was not known before the batch.
    successors: Vec<Successor>,
    stop: Option<(u32, Stop)>,
}

impl Findings {
    fn add(&mut self, mut later: Self) {
        self.finals.append(&mut later.finals);
        self.revisions = self.revisions.max(later.revisions);
        self.nodes = self.nodes.saturating_add(later.nodes);
        self.successors.append(&mut later.successors);
        self.stop = later.stop;
    }
}

impl<'a> Sweep<'a> {
    /// A search for small programs, on the calling thread. `seed` chooses the sampled schedules.
    pub(super) fn small(judge: Judge<'a>, max_states: usize, seed: u64) -> Self {
        let workers = vec![Mutex::new(Worker::new(judge, 32))];
        Self { judge, max_states, seed, pool: None, workers, halt: &|_| false }
    }

    /// The same for a program that may have many states.
    pub(super) fn large(
        self,
        pool: Option<&'a ThreadPool>,
        halt: &'a (dyn Fn(u64) -> bool + Sync),
    ) -> Self {
        let threads = 0..pool.map_or(1, ThreadPool::current_num_threads);
        let workers = threads.map(|_| Mutex::new(Worker::new(self.judge, 4_096))).collect();
        Self { pool, workers, halt, ..self }
    }

    /// Judges every state of `program`, or says which limit came first.
    pub(super) fn run(&self, program: &Term, tally: &mut Tally) -> Judged<Option<Limit>> {
        Ok(self.judge_all(program, tally)?.or_else(|| self.names_matter(program)))
    }

    /// The first failure of `program` within the limits.
    pub(super) fn failure(&self, program: &Term) -> Option<Box<Failure>> {
        self.judge_all(program, &mut self.judge.tally()).err()
    }

    fn worker(&self) -> MutexGuard<'_, Worker<'a>> {
        let index = self.pool.and_then(ThreadPool::current_thread_index).unwrap_or(0);
        self.workers[index].lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// One state was judged for each class under ≈, which is not enough if a changed rule looks at
    /// how identifiers are named. `mimicking` need not be among the oracles, so the explorer is asked.
    fn names_matter(&self, program: &Term) -> Option<Limit> {
        let semantics = Some(self.judge.semantics()).filter(|rules| !rules.is_standard())?;
        let explorer = Explorer::new(semantics).max_states(self.max_states);
        // The same steps have just run without a panic, under other names.
        let limit = guard(|| explorer.explore(program).limit()).unwrap_or(Some(Limit::Names));
        limit.filter(|&limit| limit == Limit::Names)
    }

    fn judge_all(&self, program: &Term, tally: &mut Tally) -> Judged<Option<Limit>> {
        let (start, limits) = (Start::Program(program.clone()), limits(program.size()));
        let tiny =
            guard(|| all_executions(self.judge.semantics(), &start, limits, self.max_states));
        // A panic is met again in the search, which knows the schedule that led to it.
        if let Ok(Some(executions)) = tiny {
            return self.judge_tiny(start, executions, tally).map(|()| None);
        }
        let (mut space, mut found) = (Space::new(start.state()), Findings::default());
        let mut search = || self.search(limits, &mut space, &mut found, tally);
        let limit = match self.pool {
            Some(pool) => pool.install(search),
            None => search(),
        };
        let end = found.finals.first().map(|&at| Outcome::of(&space.states()[at as usize]));
        let endless = Outcome::OutOfFuel(Limit::States(self.max_states));
        tally.count_program(&start, &end.unwrap_or(endless), found.revisions);
        let limit = match found.stop {
            Some((at, Stop::Violation(oracle, violation))) => {
                let renaming = reversal(highest_identifier(&space.states()[at as usize]));
                let recipe = Recipe::new(start, vec![space.path_to(at)], renaming.clone());
                let case = self.judge.run(&recipe, limits.with_steps(0))?;
                let at = (0, case.executions()[0].visits().len() - 1);
                return Err(
                    Failure::of_state(self.judge.variant, oracle, &case, at, violation).into()
                );
            }
            Some((at, Stop::Panic(panic))) => {
                return Err(self.panicked(&start, space.path_to(at), &panic));
            }
            Some((_, Stop::Limit(limit))) => Some(limit),
            None => limit,
        };
        self.judge_ends(&start, limits, &space, &found.finals, tally)?;
        let limit =
            limit.or((found.finals.len() > MOST_FINALS).then_some(Limit::Finals(MOST_FINALS)));
        if limit.is_none() {
            let fuel = SAMPLE_FUEL.min(space.states().len() as u64 + 1);
            self.judge_sample(&start, limits.with_steps(fuel), tally)?;
        }
        Ok(limit)
    }

    /// Judges a program by all of its `executions`, of which there is at least one.
    fn judge_tiny(&self, start: Start, executions: Vec<Execution>, tally: &mut Tally) -> Judged {
        let visits = executions.iter().flat_map(Execution::visits);
        let revisions = visits.map(|visit| visit.state().len()).max().unwrap_or(0);
        tally.count_program(&start, &executions[0].outcome(), revisions);
        let renaming = renaming_for(&executions);
        let case = Case::new(start, executions, renaming.clone());
        let mut worker = self.worker();
        self.judge.visits_then_case(worker.inquiry(renaming), &case, distinct_visits(&case), tally)
    }

    /// Shows the oracles on whole cases a way to every final state, which makes determinacy exact.
    /// The first two come alone at first, since they are enough to refute it and quicker to shrink.
    fn judge_ends(
        &self,
        start: &Start,
        limits: Limits,
        space: &Space,
        finals: &[u32],
        tally: &mut Tally,
    ) -> Judged {
        let all = finals.len().min(MOST_FINALS);
        for count in (all > 2).then_some(2).into_iter().chain((all > 0).then_some(all)) {
            let replay = |&at: &u32| {
                let path = space.path_to(at);
                guard(|| Execution::replay(self.judge.semantics(), start.state(), &path, limits))
                    .map_err(|panic| self.panicked(start, path, &panic))
            };
            let executions = finals[..count].iter().map(replay).collect::<Judged<_>>()?;
            self.judge_executions(start, executions, tally)?;
        }
        Ok(())
    }

    /// Shows the oracles on whole cases the two extreme schedules and two random ones.
    fn judge_sample(&self, start: &Start, limits: Limits, tally: &mut Tally) -> Judged {
        let mut choices = Choices::seeded(self.seed, 0);
        let record = |choose: &mut dyn FnMut(usize) -> usize| {
            let choose = |visit: &Visit| choose(visit.steps().len());
            Execution::record(self.judge.semantics(), start.state(), limits, choose)
        };
        let all = guard(|| {
            let random = [(); 2].map(|()| record(&mut |n| choices.below(n)));
            [record(&mut |_| 0), record(&mut |n| n - 1)].into_iter().chain(random).collect()
        });
        let executions = all.map_err(|panic| self.panicked(start, Schedule::new(), &panic))?;
        self.judge_executions(start, executions, tally)
    }

    fn judge_executions(
        &self,
        start: &Start,
        executions: Vec<Execution>,
        tally: &mut Tally,
    ) -> Judged {
        let renaming = renaming_for(&executions);
        let case = Case::new(start.clone(), executions, renaming.clone());
        self.judge.searched_case(self.worker().inquiry(renaming), &case, tally)
    }

    /// Judges batch after batch, until no state is left, one of them stops the search, or the
    /// search reaches a limit of its own, which is returned.
    fn search(
        &self,
        limits: Limits,
        space: &mut Space,
        found: &mut Findings,
        tally: &mut Tally,
    ) -> Option<Limit> {
        let most_nodes = self.max_states.saturating_mul(NODES_A_STATE).max(1 << 20);
        let mut next = 0;
        while (next as usize) < space.states().len() {
            if (self.halt)(next.into()) {
                return Some(Limit::Stopped);
            }
            let batch = next..(space.states().len() as u32).min(next + BATCH);
            next = batch.end;
            let is_shared = self.pool.is_some() && batch.len() > CHUNK;
            match is_shared {
                true => self.judge_in_parallel(space, batch, limits, found, tally),
                false => self.judge_states(space, batch, limits, found, tally),
            }
            if found.stop.is_some() {
                return None;
            }
            let successors = distinct(found.successors.drain(..));
            let classify = |successor: Successor| Some((space.classify(&successor)?, successor));
            let unknown: Vec<_> = match is_shared {
                true => successors.into_par_iter().filter_map(classify).collect(),
                false => successors.into_iter().filter_map(classify).collect(),
            };
            unknown.into_iter().for_each(|(class, successor)| space.add(successor, class));
            if space.states().len() > self.max_states {
                return Some(Limit::States(self.max_states));
            }
            if found.nodes > most_nodes {
                return Some(Limit::TotalSize(most_nodes));
            }
        }
        None
    }

    /// Has the same effect as [`Sweep::judge_states`].
    fn judge_in_parallel(
        &self,
        space: &Space,
        states: Range<u32>,
        limits: Limits,
        found: &mut Findings,
        tally: &mut Tally,
    ) {
        let judge = |first: u32| {
            let (mut found, mut tally) = (Findings::default(), self.judge.tally());
            let chunk = first..states.end.min(first + CHUNK as u32);
            self.judge_states(space, chunk, limits, &mut found, &mut tally);
            (found, tally)
        };
        let chunks: Vec<_> =
            states.clone().into_par_iter().step_by(CHUNK).with_max_len(1).map(judge).collect();
        for (findings, counts) in chunks {
            if found.stop.is_none() {
                found.add(findings);
                tally.add(&counts);
            }
        }
    }

    /// Judges the states of these numbers, as far as the first that stops the search.
    fn judge_states(
        &self,
        space: &Space,
        states: Range<u32>,
        limits: Limits,
        found: &mut Findings,
        tally: &mut Tally,
    ) {
        let mut worker = self.worker();
        for at in states {
            let judged = guard(|| {
                let state = &space.states()[at as usize];
                let visit = worker.visit(state);
                if let Some(limit) =
                    visit.steps().iter().find_map(|it| limits.exceeded_by(it.next()))
                {
                    return Some(Stop::Limit(limit));
                }
                let inquiry = worker.inquiry(reversal(highest_identifier(state)));
                if let Some((oracle, violation)) = self.judge.state(inquiry, &visit, tally) {
                    return Some(Stop::Violation(oracle, violation));
                }
                found.finals.extend(visit.steps().is_empty().then_some(at));
                found.revisions = found.revisions.max(state.len());
                found.nodes = found.nodes.saturating_add(Start::State(state.clone()).size());
                let steps = visit.steps().iter();
                let successors =
                    steps.map(|it| Successor::new(at, Move::of(it), it.next().clone()));
                found.successors.extend(successors.filter(|it| !space.has(it)));
                None
            });
            if let Some(stop) = judged.unwrap_or_else(|panic| Some(Stop::Panic(panic))) {
                found.stop = Some((at, stop));
                return;
            }
        }
    }

    fn panicked(&self, start: &Start, schedule: Schedule, message: &str) -> Box<Failure> {
        let recipe = Recipe::new(start.clone(), vec![schedule], reversal(0).clone());
        Failure::of_panic(self.judge.variant, recipe, message).into()
    }
}

/// A renaming that moves all the identifiers of these executions.
fn renaming_for(executions: &[Execution]) -> &'static Renaming {
    let visits = executions.iter().flat_map(Execution::visits);
    reversal(visits.map(|visit| highest_identifier(visit.state())).max().unwrap_or(0))
}
