//! `--trace`: an execution, step by step.

use revcheck_semantics::{Action, Execution, State, syntax};
use serde_json::{Value, json};

use super::Console;
use crate::failure::WIDTH;
use crate::failure::step_line;

/// States are shown for this many steps, and while they have at most this many revisions.
/// Otherwise a trace would take time in the square of its length.
const SHOWN: (u64, usize) = (2_000, 24);

/// The state as a trace shows it after step `number`: a line a revision.
fn state_lines(number: u64, state: impl FnOnce() -> State) -> Vec<String> {
    let Some(state) = (number <= SHOWN.0).then(state).filter(|s| s.len() <= SHOWN.1) else {
        return Vec::new();
    };
    let line = |(r, local)| syntax::abbreviate(&format_args!("{r} ↦ {local}"), 2 * WIDTH);
    let shared = Some(state.shared()).filter(|shared| !shared.is_empty());
    let shared = shared.map(|it| syntax::abbreviate(&format_args!("shared ↦ {it}"), 2 * WIDTH));
    if state.is_empty() {
        vec!["ε".into()]
    } else {
        state.iter().map(line).chain(shared).collect()
    }
}

/// Prints step `number` and the state after it. Step 0 is the first state alone.
pub(super) fn print(
    console: &Console,
    number: u64,
    action: Option<&Action>,
    state: impl FnOnce() -> State,
) {
    action.inspect(|action| console.print(format_args!("{}\n", step_line(number, action))));
    for line in state_lines(number, state) {
        console.print(format_args!("       {line}\n"));
    }
}

pub(super) fn print_execution(console: &Console, execution: &Execution) {
    print(console, 0, None, || execution.start().clone());
    for (step, number) in execution.steps().zip(1..) {
        print(console, number, Some(step), || step.next().clone());
    }
}

/// A step as an element of the JSON field `trace`.
pub(super) fn to_json(action: &Action) -> Value {
    let fresh = action.fresh();
    let taken = [fresh.location().map(|l| l.to_string()), fresh.revision().map(|r| r.to_string())];
    let mut fields = json!({
        "revision": action.revision().to_string(),
        "rule": action.rule().name(),
        "fresh": taken.iter().flatten().collect::<Vec<_>>(),
        "redex": syntax::abbreviate(action.redex(), 2 * WIDTH),
    });
    if action.outcome() > 0 {
        fields["outcome"] = (action.outcome() + 1).into();
    }
    if action.is_background() {
        fields["background"] = true.into();
    }
    fields
}
