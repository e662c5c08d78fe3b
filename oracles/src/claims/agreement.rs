//! The claim that programs behave as they do in a second semantics.

use revcheck_semantics::{
    Case, Execution, Limits, Machine, Outcome, Semantics, Settings, State, Term,
};

use super::Observation;
use crate::support::quote;
use crate::{Answer, Oracle, Violation};

/// The second semantics may take this many steps for each step of the first, and this many more.
const FUEL: (u64, u64) = (50, 10_000);

/// An oracle with this `name` and description: each maximal execution of a program ends with the same
/// observation as a run of `translate(program)` in a second semantics.
///
/// `second` makes that semantics from the settings of the one under test, so that a flag such as
/// `--conflict` applies to both. For the paper's calculus it is `Semantics::from`.
///
/// This tests an optimisation against the plain way, or a primitive against its encoding in the
/// paper's calculus. `translate` gives `None` for a program that the claim does not cover, such as
/// one that does not use the extension. `observe` is applied to both final states.
///
/// The second semantics is run on one schedule, so it should be determinate. The oracle gives up if
/// that run needs more than 10,000 steps plus 50 for each step of the first.
pub fn agreement(
    name: &'static str,
    about: &'static str,
    second: impl Fn(Settings) -> Semantics + Send + Sync + 'static,
    translate: impl Fn(&Term) -> Option<Term> + Send + Sync + 'static,
    observe: impl Fn(&State) -> Observation + Send + Sync + 'static,
) -> Oracle {
    Oracle::on_cases_with_limits(name, about, move |semantics, case| {
        match case.start().program().and_then(&translate) {
            Some(translation) => judge(case, &second(semantics.settings()), translation, &observe),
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
            Violation::new(contrast(&got, &expected))
                .with_state("the final state", execution.end().clone())
                .with_state("in the second semantics", end.clone())
                .with_branch(execution.steps().cloned())
        })
    }))
}

/// Names the main revision's two values if they plainly differ, and else the whole observations.
fn contrast(got: &Observation, expected: &Observation) -> String {
    let differ = |(a, b): &(&Term, &Term)| a != b && !a.has_identifiers() && !b.has_identifiers();
    match got.main_value().zip(expected.main_value()).filter(differ) {
        Some((got, expected)) => format!(
            "The main revision ends with {}, but in the second semantics it ends with {}.",
            quote(got),
            quote(expected)
        ),
        None => format!(
            "An execution ends with `{got}`, but the second semantics ends with `{expected}`."
        ),
    }
}
