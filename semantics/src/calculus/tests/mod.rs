//! The rules, side conditions and merges on states worked out by hand.

mod additions;
mod conditions;
mod data;
mod merging;
mod points;
mod rules;

use crate::{Limits, Machine, Semantics, State, syntax};

fn state(text: &str) -> State {
    syntax::parse_state(text, &Semantics::new()).unwrap_or_else(|error| panic!("{text}: {error}"))
}

/// Asserts that the steps from `from` are exactly these rules to these states.
#[track_caller]
fn assert_steps(semantics: &Semantics, from: &str, expected: &[(&str, &str)]) {
    let steps = semantics.steps(&state(from));
    let found: Vec<_> =
        steps.iter().map(|step| (step.rule().name(), step.next().clone())).collect();
    let expected: Vec<_> = expected.iter().map(|&(rule, to)| (rule, state(to))).collect();
    assert_eq!(found, expected, "from {from}");
}

/// The program's value, or else its outcome.
fn result(semantics: &Semantics, program: &str) -> String {
    let program = syntax::parse_term(program, semantics).unwrap();
    let outcome = Machine::new(semantics, program, Limits::LONG).run();
    outcome.value().unwrap_or(outcome.name().into())
}
