//! The oracles on every reachable state of one program.
//!
//! This is a plain breadth-first search over the public stepper. The explorer is faster, but it
//! never builds the states that oracles need.

use std::collections::VecDeque;
use std::sync::OnceLock;

use rayon::prelude::*;
use revcheck_generators::Choices;
use revcheck_oracles::Violation;
use revcheck_semantics::equivalence::{Canonical, canonical};
use revcheck_semantics::explore::Explorer;
use revcheck_semantics::{
    Case, Execution, Lid, Limit, Limits, Move, Outcome, Recipe, Renaming, Rid, Schedule, Start,
    State, Term, Visit,
};
use rustc_hash::FxHashSet;

use super::judge::{Judge, Judged};
use crate::Failure;
use crate::guard::guard;
use crate::report::Tally;

/// States judged between two looks at the limits. It is fixed, so that threads change no count.
const BATCH: usize = 256;
/// The nodes that a state may have on average. Judging takes time in nodes, not in states.
pub(super) const NODES_A_STATE: usize = 200;
/// The fuel of an execution that samples the schedules for the oracles on whole cases.
const SAMPLE_FUEL: u64 = 5_000;

/// The most final states that the oracles on whole cases are shown.
const MOST_FINALS: usize = 1_000;

/// A renaming that reverses the order and the parity of the identifiers up to `highest`, and of some
/// more. No identifier in use stays as it is, so no step is compared with itself.
fn reversal(highest: u32) -> &'static Renaming {
    // Identifiers above 62 are slower to work with, so the smallest range that suffices is taken.
    const RANGES: [u32; 5] = [30, 62, 1_022, 32_766, 1_048_574];
    static REVERSALS: [OnceLock<Renaming>; RANGES.len()] = [const { OnceLock::new() }; _];
    let at = RANGES.iter().position(|&last| highest <= last).unwrap_or(RANGES.len() - 1);
    REVERSALS[at].get_or_init(|| {
        let pairs = || (1..=RANGES[at]).map(|n| (n, RANGES[at] + 1 - n));
        let revisions = pairs().map(|(from, to)| (Rid(from), Rid(to)));
        Renaming::new(revisions, pairs().map(|(from, to)| (Lid(from), Lid(to)))).unwrap_or_default()
    })
}

/// The highest identifier that `state` holds or that a step from it takes first.
fn highest_identifier(state: &State) -> u32 {
    state.unused_location().0.max(state.unused_revision().0)
}

/// A case of these executions, with a renaming that moves all their identifiers.
fn case_of(start: &Start, executions: Vec<Execution>) -> Case {
    let visits = executions.iter().flat_map(Execution::visits);
    let highest = visits.map(|visit| highest_identifier(visit.state())).max().unwrap_or(0);
    Case::new(start.clone(), executions, reversal(highest).clone())
}

/// The limits on the states of a program of `size` nodes.
pub(super) fn limits(size: usize) -> Limits {
    Limits::SHORT.with_term_size(size.saturating_mul(20).saturating_add(5_000)).with_revisions(256)
}

#[derive(Clone, Copy)]
pub(super) struct Sweep<'a> {
    pub(super) judge: Judge<'a>,
    pub(super) max_states: usize,
    pub(super) seed: u64,
    /// Threads to share one program's states among.
    pub(super) pool: Option<&'a rayon::ThreadPool>,
    /// Asked, with the number of states so far, whether to stop.
    pub(super) halt: &'a (dyn Fn(u64) -> bool + Sync),
}

/// How each state was first reached: from which, and by which move.
#[derive(Default)]
struct Paths(Vec<(u32, Move)>);

impl Paths {
    fn to(&self, mut state: u32) -> Schedule {
        let mut schedule = Schedule::new();
        while let Some(&(parent, step)) = state.checked_sub(1).map(|at| &self.0[at as usize]) {
            schedule.push(step);
            state = parent;
        }
        schedule.reverse();
        schedule
    }
}

/// What judging one state gave.
struct Judgement {
    tally: Tally,
    violation: Option<(&'static str, Violation)>,
    /// Those not seen before the batch.
    successors: Vec<(Canonical, Move, State)>,
    is_final: bool,
    limit: Option<Limit>,
}

/// What the search found out besides.
#[derive(Default)]
struct Space {
    paths: Paths,
    /// The states without a step, as far as one more than [`MOST_FINALS`].
    finals: Vec<(u32, Outcome)>,
    revisions: usize,
}

impl Sweep<'_> {
    /// Judges every state of `program`, or says which limit came first.
    pub(super) fn run(&self, program: &Term, tally: &mut Tally) -> Judged<Option<Limit>> {
        Ok(self.judge_all(program, tally)?.or_else(|| self.names_matter(program)))
    }

    /// The first failure of `program` within the limits.
    pub(super) fn failure(&self, program: &Term) -> Option<Box<Failure>> {
        self.judge_all(program, &mut self.judge.tally()).err()
    }

    /// One state was judged for each class, which is not all of them if a changed rule looks at
    /// names. `mimicking` need not be among the oracles, so the explorer is asked.
    fn names_matter(&self, program: &Term) -> Option<Limit> {
        let semantics = Some(self.judge.semantics()).filter(|rules| !rules.is_standard())?;
        let explorer = Explorer::new(semantics).max_states(self.max_states);
        // The same steps have just run without a panic, under other names.
        let limit = guard(|| explorer.explore(program).limit()).unwrap_or(Some(Limit::Names));
        limit.filter(|&limit| limit == Limit::Names)
    }

    fn judge_all(&self, program: &Term, tally: &mut Tally) -> Judged<Option<Limit>> {
        let (start, limits) = (Start::Program(program.clone()), limits(program.size()));
        if let Some(only) = self.only_execution(&start, limits) {
            return self.judge.case(&case_of(&start, vec![only]), tally).map(|()| None);
        }
        let mut space = Space::default();
        let searched = self.search(&start, limits, &mut space, tally);
        let endless = Outcome::OutOfFuel(Limit::States(self.max_states));
        tally.count_program(
            &start,
            space.finals.first().map_or(&endless, |f| &f.1),
            space.revisions,
        );
        let limit = searched?;
        // The oracles on whole cases see a way to every final state, which makes determinacy exact.
        // The first two come alone, since they are enough to refute it and quicker to shrink.
        let finals = space.finals.len().min(MOST_FINALS);
        for count in (finals > 2).then_some(2).into_iter().chain((finals > 0).then_some(finals)) {
            let schedules = space.finals[..count].iter().map(|f| space.paths.to(f.0)).collect();
            let recipe = Recipe::new(start.clone(), schedules, Renaming::identity());
            let executions = self.judge.run(&recipe, limits)?.executions().to_vec();
            self.judge.searched_case(&case_of(&start, executions), tally)?;
        }
        let too_many = space.finals.len() > MOST_FINALS;
        let limit = limit.or(too_many.then_some(Limit::Finals(MOST_FINALS)));
        if limit.is_none() {
            let fuel = SAMPLE_FUEL.min(space.paths.0.len() as u64 + 2);
            self.sample(&start, limits.with_steps(fuel), tally)?;
        }
        Ok(limit)
    }

    /// The execution of a short program that never has a choice, which needs no search.
    fn only_execution(&self, start: &Start, limits: Limits) -> Option<Execution> {
        let fuel = limits.with_steps(32.min(self.max_states.saturating_sub(1)) as u64);
        let execution =
            guard(|| Execution::record(self.judge.semantics(), start.state(), fuel, |_| 0));
        let forced = |e: &Execution| e.visits().iter().all(|visit| visit.steps().len() <= 1);
        execution.ok().filter(|execution| execution.is_maximal() && forced(execution))
    }

    /// The two extreme schedules and two random ones, for the oracles on whole cases.
    fn sample(&self, start: &Start, limits: Limits, tally: &mut Tally) -> Judged {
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
        self.judge.searched_case(&case_of(start, executions), tally)
    }

    fn search(
        &self,
        start: &Start,
        limits: Limits,
        space: &mut Space,
        tally: &mut Tally,
    ) -> Judged<Option<Limit>> {
        let mut seen = FxHashSet::from_iter([canonical(&start.state())]);
        let mut queue = VecDeque::from([start.state()]);
        let (mut index, mut nodes) = (0, 0_usize);
        while !queue.is_empty() {
            if (self.halt)(index.into()) {
                return Ok(Some(Limit::Stopped));
            }
            let batch: Vec<State> = queue.drain(..queue.len().min(BATCH)).collect();
            let judge = |state: &State| guard(|| self.judge_state(state, limits, &seen));
            let judgements: Vec<_> = match self.pool.filter(|_| batch.len() > 8) {
                Some(pool) => pool.install(|| batch.par_iter().map(judge).collect()),
                None => batch.iter().map(judge).collect(),
            };
            for (state, judgement) in batch.into_iter().zip(judgements) {
                let path = || space.paths.to(index);
                let judgement = judgement.map_err(|panic| self.panicked(start, path(), &panic))?;
                tally.add(&judgement.tally);
                if let Some((oracle, violation)) = judgement.violation {
                    let recipe = Recipe::new(
                        start.clone(),
                        vec![path()],
                        reversal(highest_identifier(&state)).clone(),
                    );
                    let case = self.judge.run(&recipe, limits.with_steps(0))?;
                    let at = (0, case.executions()[0].visits().len() - 1);
                    return Err(Failure::of_state(
                        self.judge.variant,
                        oracle,
                        &case,
                        at,
                        violation,
                    )
                    .into());
                }
                if judgement.limit.is_some() {
                    return Ok(judgement.limit);
                }
                space.revisions = space.revisions.max(state.len());
                for (key, step, next) in judgement.successors {
                    if seen.insert(key) {
                        space.paths.0.push((index, step));
                        queue.push_back(next);
                    }
                }
                if judgement.is_final && space.finals.len() <= MOST_FINALS {
                    space.finals.push((index, Outcome::of(&state)));
                }
                nodes = nodes.saturating_add(Start::State(state).size());
                if seen.len() > self.max_states {
                    return Ok(Some(Limit::States(self.max_states)));
                }
                let most = self.max_states.saturating_mul(NODES_A_STATE).max(1 << 20);
                if nodes > most {
                    return Ok(Some(Limit::TotalSize(most)));
                }
                index += 1;
            }
        }
        Ok(None)
    }

    fn judge_state(&self, state: &State, limits: Limits, seen: &FxHashSet<Canonical>) -> Judgement {
        let visit = Visit::new(self.judge.semantics(), state.clone());
        let mut judgement = Judgement {
            tally: self.judge.tally(),
            violation: None,
            successors: Vec::new(),
            is_final: visit.steps().is_empty(),
            limit: visit.steps().iter().find_map(|step| limits.exceeded_by(step.next())),
        };
        if judgement.limit.is_none() {
            let mut inquiry = self.judge.inquiry(reversal(highest_identifier(state)), true);
            judgement.violation = self.judge.state(&mut inquiry, &visit, &mut judgement.tally);
            let keyed = visit.steps().iter().map(|step| (canonical(step.next()), step));
            let unseen = keyed.filter(|(key, _)| !seen.contains(key));
            judgement
                .successors
                .extend(unseen.map(|(key, s)| (key, Move::of(s), s.next().clone())));
        }
        judgement
    }

    fn panicked(&self, start: &Start, schedule: Schedule, message: &str) -> Failure {
        let recipe = Recipe::new(start.clone(), vec![schedule], reversal(0).clone());
        Failure::of_panic(self.judge.variant, recipe, message)
    }
}
