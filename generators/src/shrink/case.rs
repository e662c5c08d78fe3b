//! Shrinking a whole case: its start, its schedules, their identifiers, and its renaming.

use revcheck_harness::shrink::Search;
use revcheck_semantics::{Case, Execution, Fresh, Limits, Semantics, Start, Term, Visit};
use rustc_hash::FxHashMap;

use super::schedules::{
    Plain, intricacy, plain_executions, plainer_renamings, reusing_executions, reversal,
};
use super::search::{Judge, Judgement, Wrapped};
use super::sensible::repairs;
use super::sequences::{stuck_revisions, unfusings};
use super::state::is_admitted;
use crate::Choices;
use crate::cases::{execution, has_choice};
use crate::config::limits_for;
use crate::identifiers::in_order;

/// The work allowed for each descent. A unit is about one step made.
const DESCENT: usize = 800_000;
/// The work allowed for getting out of local minima, which mostly leads nowhere.
const PLATEAUS: usize = 250_000;
/// The work allowed for names, schedules and the renaming.
const FINISH: usize = 60_000;
/// The caller's search of all schedules is for programs of up to this many nodes.
const SEARCH_SIZE: usize = 40;
/// How many random executions a larger one gets, once nothing else makes it smaller.
const RANDOM_EXECUTIONS: u64 = 12;

/// The nodes that a counterexample may have above the smallest, if no revision of it then gets stuck.
const PRICE_OF_SENSE: usize = 12;

/// The schedules on which a smaller start is tried. Each level includes those before it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Effort {
    /// The schedules of the best case so far.
    Replay,
    /// Plain schedules, and the caller's search if the program is small.
    Plain,
    /// Random schedules, like those on which the failure was found.
    Random,
}

/// A small case for which `fails` still holds. If it does not hold for `case`, that is the result.
///
/// A smaller program seldom fits the old schedules, so each is also run by a few plain ones. If it
/// passes them all, and had a choice, `search` may look for a failing case of that program among
/// all of its schedules. It should give up quickly; `|_| None` does without. A program that is too
/// large for that gets random schedules. `fails` must expect any number of executions.
///
/// The result may have a few nodes more than the smallest case found, if fewer of its revisions
/// then get stuck, as when it says `a; b` for `a b`. It never has more than `case`.
///
/// The work is bounded by a count of steps and not by time, so the result is the same everywhere.
pub fn shrink_case(
    semantics: &Semantics,
    case: &Case,
    fails: impl FnMut(&Case) -> bool,
    search: impl FnMut(&Term) -> Option<Case>,
) -> Case {
    let mut shrinker = Shrinker {
        semantics,
        fails,
        search,
        best: case.clone(),
        failing: FxHashMap::default(),
        left: FINISH,
        effort: Effort::Replay,
        most_stuck: usize::MAX,
        last_sensible: (stuck_revisions(case) == 0).then(|| case.clone()),
    };
    if !(shrinker.fails)(case) {
        return shrinker.best;
    }
    shrinker.drop_executions();
    // Most of a large start can go without any change of schedule, at a fraction of the cost.
    shrinker.search_with(Effort::Replay, DESCENT, |search| search.descend());
    shrinker.search_with(Effort::Plain, DESCENT, |search| search.descend());
    if shrinker.best.start().size() > SEARCH_SIZE {
        shrinker.search_with(Effort::Random, DESCENT, |search| search.descend());
    }
    shrinker.search_with(Effort::Plain, PLATEAUS, |search| search.minimise());
    shrinker.left = FINISH;
    shrinker.restore_sequences(case.start().size());
    if !semantics.is_standard() {
        shrinker.prefer_sense(case.start().size());
    }
    shrinker.search_with(Effort::Plain, FINISH, |search| search.tidy());
    shrinker.drop_executions();
    shrinker.simplify_schedules();
    shrinker.simplify_renaming();
    shrinker.best
}

struct Shrinker<'s, F, S> {
    semantics: &'s Semantics,
    fails: F,
    search: S,
    best: Case,
    /// A failing case of each start that has been judged to have one.
    failing: FxHashMap<Start, Case>,
    left: usize,
    effort: Effort,
    /// A case in which more revisions get stuck is taken to pass.
    most_stuck: usize,
    /// The latest best case in which no revision got stuck.
    last_sensible: Option<Case>,
}

/// About how many steps it takes to make and to judge these executions.
fn work(executions: &[Execution]) -> usize {
    let of_visit = |visit: &Visit| {
        let nodes: usize = visit.state().iter().map(|(_, local)| local.expr().size()).sum();
        1 + visit.steps().len().pow(2) + nodes / 32
    };
    executions.iter().flat_map(Execution::visits).map(of_visit).sum()
}

impl<F: FnMut(&Case) -> bool, S: FnMut(&Term) -> Option<Case>> Shrinker<'_, F, S> {
    fn search_with<R>(
        &mut self,
        effort: Effort,
        work: usize,
        go: impl FnOnce(&mut Search<'_, Wrapped<Start>, Wrapped<&mut Self>>) -> R,
    ) {
        (self.effort, self.left) = (effort, work);
        go(&mut Search::new(Wrapped(self.best.start().clone()), &mut Wrapped(self)));
    }

    fn check(&mut self, case: Case) -> Option<Case> {
        self.left = self.left.saturating_sub(work(case.executions()));
        (stuck_revisions(&case) <= self.most_stuck && (self.fails)(&case)).then_some(case)
    }

    /// Moves to the best case with these executions in place of its own, if that fails.
    fn try_executions(&mut self, executions: Vec<Execution>) -> bool {
        let case = Case::new(self.best.start().clone(), executions, self.best.renaming().clone());
        self.left > 0 && self.check(case).map(|case| self.best = case).is_some()
    }

    /// Limits with room for all that the best case does.
    fn limits(&self, start: &Start) -> Limits {
        let mut limits = limits_for(start.size());
        for execution in self.best.executions() {
            limits.steps = limits.steps.max(execution.visits().len() as u64 - 1);
            for state in execution.visits().iter().map(Visit::state) {
                let largest = state.iter().map(|(_, local)| local.expr().size()).max();
                limits.term_size = limits.term_size.max(largest.unwrap_or(0));
                limits.revisions = limits.revisions.max(state.len());
            }
        }
        limits
    }

    /// A failing case that begins at `start`.
    fn failure_of(&mut self, start: &Start, limits: Limits) -> Option<Case> {
        let (semantics, state) = (self.semantics, start.state());
        let mut recipe = self.best.recipe();
        recipe.start = start.clone();
        let replayed = recipe.run(semantics, limits);
        let visits = || replayed.executions().iter().flat_map(Execution::visits);
        let had_choice = visits().any(has_choice);
        let may_reuse = visits().any(|visit| {
            visit.steps().windows(2).any(|two| two[0].revision() == two[1].revision())
        });
        let allocates = visits().filter_map(Visit::taken).any(|step| step.fresh() != Fresh::NONE);
        let cost = work(replayed.executions());
        if let Some(case) = self.check(replayed) {
            return Some(case);
        }
        if self.effort == Effort::Replay || !(had_choice || allocates) {
            return None;
        }
        let plain = plain_executions(semantics, &state, had_choice, limits);
        // The plain executions may have choices that the replayed ones lost with their identifiers.
        let reusing = reusing_executions(semantics, &plain[0], may_reuse, limits);
        for executions in [plain, reusing].into_iter().filter(|it| !it.is_empty()) {
            if let Some(case) = self.check_executions(start, executions) {
                return Some(case);
            }
        }
        if start.size() > SEARCH_SIZE && had_choice && self.effort == Effort::Random {
            let run = |n| execution(semantics, start, limits, &mut Choices::seeded(0, n));
            return self.check_executions(start, (0..RANDOM_EXECUTIONS).map(run).collect());
        }
        let program = start.program().filter(|it| had_choice && it.size() <= SEARCH_SIZE)?;
        self.left = self.left.saturating_sub(2 * cost);
        (self.search)(program).filter(|case| case.start() == start).and_then(|it| self.check(it))
    }

    fn check_executions(&mut self, start: &Start, executions: Vec<Execution>) -> Option<Case> {
        let renaming = reversal(&executions);
        self.check(Case::new(start.clone(), executions, renaming))
    }

    /// Rewrites `a b` as `a; b`, and the like, wherever it gets stuck and the failure survives.
    /// The program may grow to `most` nodes.
    fn restore_sequences(&mut self, most: usize) {
        while let Some(program) = self.best.start().program().cloned() {
            let stuck = stuck_revisions(&self.best);
            let mut candidates = unfusings(self.semantics, &program).into_iter();
            let better = candidates.find_map(|(candidate, was_surely_stuck)| {
                let start = Some(Start::Program(candidate))
                    .filter(|it| self.left > 0 && it.size() <= most)?;
                let case = self.failure_of(&start, self.limits(&start))?;
                (was_surely_stuck || stuck_revisions(&case) < stuck).then_some(case)
            });
            let Some(better) = better else { return };
            self.best = better;
        }
    }

    /// Looks for a failing program that is not much larger, and in which fewer revisions get stuck:
    /// among the repairs of this one, and then by shrinking again from the last one that ran well.
    fn prefer_sense(&mut self, most: usize) {
        let most = most.min(self.best.start().size() + PRICE_OF_SENSE);
        while let Some(program) = self.best.start().program().cloned()
            && let Some(fewer) = stuck_revisions(&self.best).checked_sub(1)
        {
            self.most_stuck = fewer;
            self.left = FINISH;
            let repaired = repairs(self.semantics, &program).into_iter().find_map(|candidate| {
                let start = Start::Program(candidate);
                let is_allowed = self.left > 0 && start.size() <= most;
                is_allowed.then(|| self.failure_of(&start, self.limits(&start)))?
            });
            let Some(other) = repaired.or_else(|| self.last_sensible.take()) else { break };
            let stuck = std::mem::replace(&mut self.best, other);
            self.most_stuck = stuck_revisions(&self.best);
            self.search_with(Effort::Plain, PLATEAUS, |search| search.descend());
            self.search_with(Effort::Plain, FINISH, |search| search.minimise());
            if self.best.start().size() > most {
                self.best = stuck;
                break;
            }
        }
        self.most_stuck = stuck_revisions(&self.best);
    }

    fn drop_executions(&mut self) {
        for at in (0..self.best.executions().len()).rev() {
            let mut fewer = self.best.executions().to_vec();
            fewer.remove(at);
            if !fewer.is_empty() {
                self.try_executions(fewer);
            }
        }
    }

    /// Lets each execution go on plainly from as early as it can, with identifiers in order.
    fn simplify_schedules(&mut self) {
        let (semantics, start) = (self.semantics, self.best.start().state());
        let limits = self.limits(self.best.start());
        for at in 0..self.best.executions().len() {
            let natural = Execution::replay(
                semantics,
                start.clone(),
                &in_order(&self.best.executions()[at]),
                limits,
            );
            self.try_schedule(at, natural);
            let schedule = self.best.executions()[at].schedule();
            for length in 0..schedule.len() {
                let plain =
                    |plain: Plain| plain.run(semantics, start.clone(), &schedule[..length], limits);
                if self.left == 0
                    || Plain::ALL.into_iter().any(|it| self.try_schedule(at, plain(it)))
                {
                    break;
                }
            }
        }
    }

    /// Puts `new` in place of execution number `at`, if it is easier to follow and fails.
    fn try_schedule(&mut self, at: usize, new: Execution) -> bool {
        self.left = self.left.saturating_sub(new.visits().len());
        let mut executions = self.best.executions().to_vec();
        let old = std::mem::replace(&mut executions[at], new);
        intricacy(&executions[at].schedule()) < intricacy(&old.schedule())
            && self.try_executions(executions)
    }

    fn simplify_renaming(&mut self) {
        let (start, executions) = (self.best.start().clone(), self.best.executions().to_vec());
        let mut cases = plainer_renamings(&self.best).into_iter();
        let case = |renaming| Case::new(start.clone(), executions.clone(), renaming);
        if let Some(plainer) = cases.find_map(|renaming| self.check(case(renaming))) {
            self.best = plainer;
        }
    }
}

impl<F: FnMut(&Case) -> bool, S: FnMut(&Term) -> Option<Case>> Judge<Start> for Shrinker<'_, F, S> {
    fn judge(&mut self, start: &Start) -> Judgement {
        if self.left == 0 {
            return Judgement::OutOfBudget;
        }
        if matches!(start, Start::State(state) if !is_admitted(self.semantics, state)) {
            return Judgement::Passes;
        }
        let limits = self.limits(start);
        let Some(case) = self.failure_of(start, limits) else { return Judgement::Passes };
        self.failing.insert(start.clone(), case);
        Judgement::Fails
    }

    /// What a revision had left to do at some point, or just its redex, if that is a program.
    fn suggestions(&self, best: &Start) -> Vec<Start> {
        let Some(program) = best.program() else { return Vec::new() };
        let free = program.free_variables();
        let steps = self.best.executions().iter().flat_map(Execution::steps);
        let rests = steps.flat_map(|step| {
            let rest = step.next().get(step.revision()).map(|local| local.expr());
            rest.into_iter().chain([step.redex()])
        });
        let programs =
            rests.filter(|it| !it.has_identifiers() && it.free_variables().is_subset(&free));
        programs.cloned().map(Start::Program).collect()
    }

    fn adopt(&mut self, start: &Start) {
        // Only a case that the search may still move to is worth its memory.
        self.failing.retain(|other, _| other.size() <= start.size());
        if let Some(case) = self.failing.get(start) {
            self.best = case.clone();
        }
        if stuck_revisions(&self.best) == 0 {
            self.last_sensible = Some(self.best.clone());
        }
        if self.best.executions().len() > 3 {
            self.drop_executions();
        }
    }
}
