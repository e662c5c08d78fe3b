//! Helpers that several oracles share.

pub(crate) mod bijections;
pub(crate) mod choices;
pub(crate) mod grammar;
pub(crate) mod image;
pub(crate) mod joining;
pub(crate) mod mirror;
pub(crate) mod naive;

use std::fmt::Display;

use revcheck_semantics::{
    Action, Case, Execution, Expr, Local, Move, Name, Rid, State, Step, Term, Visit, syntax,
};

use crate::Answer;
use crate::memo::{Memo, Topic};

/// A term or a store in backticks, short enough for a sentence.
pub(crate) fn quote(text: &impl Display) -> String {
    format!("`{}`", syntax::abbreviate(text, 60))
}

/// A step as a noun: `@r1's fork of @r2`.
pub(crate) fn describe(step: &Action) -> String {
    let name = format!("{}'s {}", step.revision(), step.rule());
    let name = match step.outcome() {
        0 => name,
        outcome => format!("outcome {} of {name}", outcome + 1),
    };
    match (step.fresh().location(), step.fresh().revision()) {
        (Some(l), Some(child)) => format!("{name} (taking {l} and {child})"),
        (Some(l), None) => format!("{name} (taking {l})"),
        (None, Some(child)) => format!("{name} (taking {child})"),
        (None, None) => name,
    }
}

/// The steps of one revision without its background steps, which come last.
///
/// A background step competes with the revision's own by design, and the two may take many steps to
/// meet again. So the lemmas about one step leave it to those about executions.
#[inline]
pub(crate) fn at_redexes(steps: &[Step]) -> &[Step] {
    &steps[..steps.iter().rposition(|step| !step.is_background()).map_or(0, |last| last + 1)]
}

/// At most `most` of `items`, evenly spaced, the last among them.
pub(crate) fn spread<T>(items: &[T], most: usize) -> impl Iterator<Item = &T> {
    let count = items.len().min(most);
    (1..=count).map(move |nth| &items[nth * items.len() / count - 1])
}

/// Judges a few states of each execution, for laws that are about states and not about steps.
/// `judge` is also told how many came before, and whether a recent one was this very state.
pub(crate) fn on_a_few_states(
    case: &Case,
    judge: impl Fn(&State, usize, bool) -> Answer,
) -> Answer {
    let visits = case.executions().iter().flat_map(|execution| spread(execution.visits(), 3));
    let states: Vec<&State> = visits.map(Visit::state).filter(|it| !it.is_empty()).collect();
    Answer::all(states.iter().enumerate().map(|(nth, state)| match naive::is_small(state) {
        true => judge(state, nth, states[nth.saturating_sub(12)..nth].contains(state)),
        false => naive::TOO_LARGE,
    }))
}

/// Each revision of a visit, with its local state and its steps.
#[inline]
pub(crate) fn revisions(visit: &Visit) -> impl Iterator<Item = (Rid, &Local, &[Step])> {
    let mut steps = visit.steps();
    visit.state().iter().map(move |(r, local)| {
        let own;
        (own, steps) = steps.split_at(steps.iter().take_while(|it| it.revision() == r).count());
        (r, local, own)
    })
}

/// Judges each step on a redex `(λx. e) v`, as `judge(step, v, x, e)`.
pub(crate) fn on_applications(
    (memo, topic): (&mut Memo, Topic),
    visit: &Visit,
    judge: impl Fn(&Step, &Term, Name, &Term) -> Answer,
) -> Answer {
    let on_step = |step: &Step| {
        let Expr::App(function, v) = step.redex().view() else { return None };
        let Expr::Lam(x, e) = function.view() else { return None };
        let after = step.next().get(step.revision()).map(|local| local.expr());
        let small = naive::is_small_term(step.redex()) && after.is_none_or(naive::is_small_term);
        Some(if small { judge(step, v, x, e) } else { naive::TOO_LARGE })
    };
    Answer::all(revisions(visit).map(|revision @ (.., steps)| {
        memo.about_steps(topic, revision, || Answer::all(steps.iter().filter_map(on_step)))
    }))
}

/// Whether two executions from one start make the same moves, so that comparing them shows nothing.
pub(crate) fn same_moves(a: &Execution, b: &Execution) -> bool {
    a.visits().len() == b.visits().len()
        && a.steps().zip(b.steps()).all(|(a, b)| Move::of(a) == Move::of(b))
}

#[cfg(test)]
mod tests {
    use super::spread;

    #[test]
    fn spread_is_even_and_ends_at_the_last() {
        let pick = |len: usize, most| {
            spread(&(0..len).collect::<Vec<_>>(), most).copied().collect::<Vec<_>>()
        };
        assert_eq!(pick(9, 3), [2, 5, 8]);
        assert_eq!(pick(2, 3), [0, 1]);
        assert!(pick(0, 3).is_empty());
    }
}
