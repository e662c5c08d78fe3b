//! The claim that programs behave as they do in a second semantics.

use revcheck_semantics::{Case, Execution, Limits, Machine, Outcome, Semantics, State, Term};

use super::Observation;
use crate::{Answer, Oracle, Violation};

/// The second semantics may take this many steps for each step of the first, and this many more.
const FUEL: (u64, u64) = (50, 10_000);

/// An oracle called `name`: each maximal execution of a program ends with the same observation as a
/// run of `translate(program)` in the `second` semantics.
///
/// This tests an optimisation against the plain way, or a primitive against its encoding in the
/// paper's calculus. `translate` gives `None` for a program that the claim does not cover, such as
/// one that does not use the extension. `observe` is applied to both final states.
///
/// The second semantics is run on one schedule, so it should be determinate. The oracle gives up if
/// that run needs more than 10,000 steps plus 50 for each step of the first.
pub fn agreement(
    name: &'static str,
    second: Semantics,
    translate: impl Fn(&Term) -> Option<Term> + Send + Sync + 'static,
    observe: impl Fn(&State) -> Observation + Send + Sync + 'static,
) -> Oracle {
    let about = "each maximal execution ends as the program does in a second semantics";
    Oracle::on_cases_with_limits(name, about, move |_, case| {
        match case.start().program().and_then(&translate) {
            Some(translation) => judge(case, &second, translation, &observe),
            None => Answer::NotApplicable,
        }
    })
}

fn judge(
    case: &Case,
    second: &Semantics,
    translation: Term,
    observe: impl Fn(&State) -> Observation,
) -> Answer {
    let maximal = || case.executions().iter().filter(|execution| execution.is_maximal());
    let Some(longest) = maximal().map(|execution| execution.visits().len() as u64).max() else {
        return Answer::CUT_OFF;
    };
    let limits = Limits::LONG.with_steps(FUEL.0 * longest + FUEL.1);
    let mut machine = Machine::new(second, translation, limits);
    if let Outcome::OutOfFuel(_) = machine.run() {
        return Answer::GaveUp("a run of the second semantics that a limit cut off");
    }
    let end = machine.state();
    let expected = observe(&end);
    Answer::all(maximal().map(|execution: &Execution| {
        let got = observe(execution.end());
        Answer::check(got == expected, || {
            Violation::new(format!(
                "An execution ends with `{got}`, but the second semantics ends with `{expected}`."
            ))
            .with_state("the final state", execution.end().clone())
            .with_state("in the second semantics", end.clone())
            .with_branch(execution.steps().cloned())
        })
    }))
}
