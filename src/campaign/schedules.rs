//! Runs a tiny program on every one of its schedules.
//!
//! Nearly all the programs of an exhaustive search take a few steps and have one or two schedules.
//! To record those is much quicker than to search a state space and then sample it.

use revcheck_semantics::equivalence::equivalent;
use revcheck_semantics::{Case, Execution, Limits, Semantics, Start, Visit};

/// The most schedules, and the most steps in one, of a program that counts as tiny.
const MOST_SCHEDULES: usize = 10;
const MOST_STEPS: u64 = 32;

/// Every maximal execution from `start`, if the program is tiny and they hold at most `max_states`
/// states together.
pub(super) fn all_executions(
    semantics: &Semantics,
    start: &Start,
    limits: Limits,
    max_states: usize,
) -> Option<Vec<Execution>> {
    let limits = limits.with_steps(MOST_STEPS);
    let (mut executions, mut states) = (Vec::with_capacity(1), 0);
    // At each state with a choice on the current schedule: the step to take, and how many there are.
    let mut choices: Vec<(usize, usize)> = Vec::new();
    loop {
        let mut depth = 0;
        let execution = Execution::record(semantics, start.state(), limits, |visit| {
            if visit.steps().len() == 1 {
                return 0;
            }
            if depth == choices.len() {
                choices.push((0, visit.steps().len()));
            }
            depth += 1;
            choices[depth - 1].0
        });
        states += execution.visits().len();
        let still_to_try: usize = choices.iter().map(|(taken, of)| of - 1 - taken).sum();
        let schedules = executions.len() + 1 + still_to_try;
        if !execution.is_maximal() || states > max_states || schedules > MOST_SCHEDULES {
            return None;
        }
        executions.push(execution);
        while choices.pop_if(|(taken, of)| *taken + 1 == *of).is_some() {}
        let Some((taken, _)) = choices.last_mut() else { return Some(executions) };
        *taken += 1;
    }
}

/// The visits of `case`, as [`Case::visits`] gives them, but only the first of each class under ≈.
pub(super) fn distinct_visits(case: &Case) -> impl Iterator<Item = (usize, usize, &Visit)> {
    // No class comes twice in a program's only execution, or it could go round for ever.
    let may_repeat = case.executions().len() > 1;
    let mut seen: Vec<&Visit> = Vec::new();
    case.visits().filter(move |&(.., visit)| {
        let is_new = !seen.iter().rev().any(|old| equivalent(old.state(), visit.state()));
        if is_new && may_repeat {
            seen.push(visit);
        }
        is_new
    })
}

#[cfg(test)]
mod tests {
    use revcheck_semantics::Renaming;

    use super::*;

    /// The number of schedules and of distinct states.
    fn counts(program: &str, max_states: usize) -> Option<(usize, usize)> {
        let start = Start::Program(program.parse().unwrap());
        let all = all_executions(&Semantics::new(), &start, Limits::SHORT, max_states)?;
        let case = Case::new(start, all, Renaming::identity());
        Some((case.executions().len(), distinct_visits(&case).count()))
    }

    #[test]
    fn each_schedule_and_each_state_comes_once() {
        assert_eq!(counts("ref 1; 2", 100), Some((1, 3)));
        assert_eq!(counts("(rfork (ref 1)) (ref 2)", 100), Some((2, 5)));
        assert_eq!(counts("(rfork (ref (ref 1))) (ref (ref 2))", 100), Some((6, 10)));
    }

    #[test]
    fn a_program_that_is_not_tiny_is_left_to_the_search() {
        assert_eq!(counts("ref 1; 2", 2), None);
        assert_eq!(counts(r"(\x. x x) (\x. x x)", 100), None);
        assert_eq!(counts("(rfork (ref (ref (ref 1)))) (ref (ref (ref 2)))", 1_000), None);
    }
}
