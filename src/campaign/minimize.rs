//! Shrinks a failure, and saves it both as it was found and as it is afterwards.

use revcheck_generators::shrink::{shrink_case, shrink_term};
use revcheck_semantics::{Case, Recipe, Renaming, Term};

use super::Check;
use super::judge::Judge;
use super::sweep::{self, Sweep};
use crate::Failure;
use crate::failure::{PANIC, UNSHRUNK};
use crate::guard::guard;

/// A smaller program is tried on all of its schedules if it has at most this many nodes…
const SEARCHED_SIZE: usize = 60;
/// …as far as this many states.
const SEARCHED_STATES: usize = 200;
/// The programs tried while shrinking a panic.
const PANIC_BUDGET: usize = 3_000;

impl Check {
    /// Saves `found`, shrinks it, and saves the result.
    pub(super) fn finish(&self, judge: Judge<'_>, found: Failure, origin: String) -> Failure {
        // A smaller program is seldom in the sample that the larger one was in.
        let oracles: Vec<_> = judge.oracles.iter().map(|it| it.clone().on_every_case()).collect();
        let (judge, mut result) = (Judge { oracles: &oracles, ..judge }, None);
        let mut unshrunk_file = None;
        if self.shrink {
            if let Some(folder) = &self.out {
                let mut unshrunk = without_idle_renaming(judge, found.clone());
                unshrunk.save(folder, UNSHRUNK);
                unshrunk_file = unshrunk.saved.path;
            }
            // A candidate may panic in a user's rule; the failure in hand is then kept as it is.
            result = guard(|| self.smaller(judge, &found)).ok().flatten();
        }
        let unshrunk_size = Some(found.size());
        let mut result = without_idle_renaming(judge, result.unwrap_or(found));
        (result.origin, result.unshrunk_size) = (Some(origin), unshrunk_size);
        result.unshrunk_file = unshrunk_file;
        if self.shrink && result.recipe().start.program().is_none() && result.oracle() != PANIC {
            let program = self.program_that_fails(result.oracle());
            // A search that was stopped has not shown that there is none.
            result.program_search = (program.is_some() || !self.is_stopped()).then_some(program);
        }
        self.out.iter().for_each(|folder| result.save(folder, ""));
        result
    }

    fn smaller(&self, judge: Judge<'_>, found: &Failure) -> Option<Failure> {
        let same = judge.oracles.iter().position(|oracle| oracle.name() == found.oracle());
        let judge =
            Judge { oracles: same.map_or(judge.oracles, |at| &judge.oracles[at..=at]), ..judge };
        let like = |failure: Box<Failure>| Some(*failure).filter(|f| f.oracle() == found.oracle());
        let limits = sweep::limits(found.size());
        let judged = |case: &Case| judge.case(case, &mut judge.tally()).err().and_then(like);
        let searched = |program: &Term| {
            let small = program.size() <= SEARCHED_SIZE && !self.is_stopped();
            small.then(|| search(judge, program)).flatten().and_then(like)
        };

        if found.oracle() == PANIC {
            let recipe = found.recipe();
            let failure = |program: &Term| {
                let start = revcheck_semantics::Start::Program(program.clone());
                let again = Recipe::new(start, recipe.schedules.clone(), recipe.renaming.clone());
                let replayed = judge.run(&again, limits).map_or_else(like, |case| judged(&case));
                replayed.or_else(|| searched(program))
            };
            let program = recipe.start.program()?.clone();
            let smallest = shrink_term(program, PANIC_BUDGET, |t| failure(t).is_some());
            // The search gives a schedule of this program, and not of the one that it came from.
            return searched(&smallest).or_else(|| failure(&smallest));
        }
        let case = judge.run(found.recipe(), limits).ok()?;
        let fails = |case: &Case| !self.is_stopped() && judged(case).is_some();
        let search = |program: &Term| judge.run(searched(program)?.recipe(), limits).ok();
        judged(&shrink_case(judge.semantics(), &case, fails, search))
    }
}

/// Drops the renaming, which can be long, if the case fails in the same words without it.
fn without_idle_renaming(judge: Judge<'_>, mut failure: Failure) -> Failure {
    let Recipe { start, schedules, renaming, .. } = failure.recipe();
    if renaming.is_identity() {
        return failure;
    }
    let plain = Recipe::new(start.clone(), schedules.clone(), Renaming::identity());
    let case = judge.run(&plain, sweep::limits(failure.size()));
    if let Err(again) = case.and_then(|case| judge.case(&case, &mut judge.tally()))
        && again.oracle() == failure.oracle()
        && again.violation().message() == failure.violation().message()
    {
        failure.recipe = plain;
    }
    failure
}

/// A failure on some schedule of `program`, if a short search finds one.
pub(super) fn search(judge: Judge<'_>, program: &Term) -> Option<Box<Failure>> {
    Sweep::small(judge, SEARCHED_STATES, 0).failure(program)
}
