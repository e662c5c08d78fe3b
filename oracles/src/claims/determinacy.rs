//! Two claims that are weaker than the paper's determinacy.

use revcheck_semantics::equivalence::equivalent;
use revcheck_semantics::{Case, Execution, Outcome, State};

use super::Observation;
use crate::support::quote;
use crate::{Answer, Oracle, Violation};

/// The oracles that fail as soon as the order of two revisions' steps leaves any trace.
const FULL_DETERMINACY: &[&str] =
    &["strong-local-confluence", "determinacy", "strip-lemma", "confluence", "same-diagram"];

/// `result-determinacy`: in every maximal execution the main revision finishes with the same value,
/// up to renaming; or in every one it is stuck; or every one collapses.
///
/// Stores, notes and other revisions may differ. It is asked in place of `strong-local-confluence`,
/// `determinacy`, `strip-lemma`, `confluence` and `same-diagram`.
pub fn result_determinacy() -> Oracle {
    let about = "maximal executions give the main revision the same result";
    let oracle = Oracle::on_cases_with_limits("result-determinacy", about, |_, case| {
        let agree = |a: &State, b: &State| Observation::result(a) == Observation::result(b);
        compare_ends(
            case,
            |_| true,
            agree,
            |a, b| {
                format!("One execution of the program {}, and another {}.", ending(a), ending(b))
            },
        )
    });
    oracle.instead_of(FULL_DETERMINACY)
}

/// `quasi-determinism`: maximal executions end in equivalent states, except for those that end in an
/// error. So a program may fail on some schedules, but it never gives two different answers.
///
/// `is_error` says whether a final state is an error. `ε`, to which a second join collapses, always
/// is. The oracle is asked in place of the same ones as [`result_determinacy`].
pub fn quasi_determinism(is_error: impl Fn(&State) -> bool + Send + Sync + 'static) -> Oracle {
    let about = "maximal executions that raise no error end in equivalent states";
    let oracle = Oracle::on_cases_with_limits("quasi-determinism", about, move |_, case| {
        let succeeds = |end: &State| !end.is_empty() && !is_error(end);
        compare_ends(case, succeeds, equivalent, |_, _| {
            "Two executions of the program raise no error, and end in states that no renaming \
             makes equal."
                .into()
        })
    });
    oracle.instead_of(FULL_DETERMINACY)
}

/// Whether the final states of `case` that `count` all `agree`, which must be transitive.
fn compare_ends(
    case: &Case,
    counts: impl Fn(&State) -> bool,
    agree: impl Fn(&State, &State) -> bool,
    message: impl Fn(&Execution, &Execution) -> String,
) -> Answer {
    let all = case.executions();
    let ended: Vec<&Execution> =
        all.iter().filter(|run| run.is_maximal() && counts(run.end())).collect();
    let had_no_choice = |run: &Execution| run.visits().iter().all(|at| at.steps().len() <= 1);
    match ended[..] {
        [first, ref others @ ..] if !others.is_empty() || had_no_choice(first) => {
            let differs = others.iter().find(|other| !agree(first.end(), other.end()));
            differs.map_or(Answer::Held, |other| {
                Violation::new(message(first, other))
                    .with_state("one final state", first.end().clone())
                    .with_state("another final state", other.end().clone())
                    .with_branch(first.steps().cloned())
                    .with_branch(other.steps().cloned())
                    .into()
            })
        }
        _ if all.iter().all(Execution::is_maximal) => Answer::NotApplicable,
        _ => Answer::CUT_OFF,
    }
}

fn ending(execution: &Execution) -> String {
    match execution.outcome() {
        Outcome::Finished(value) => format!("finishes with {}", quote(&value)),
        Outcome::Collapsed => "collapses to ε".into(),
        _ => "gets stuck".into(),
    }
}
