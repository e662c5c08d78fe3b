use revcheck_semantics::equivalence::equivalent;
use revcheck_semantics::{Case, Execution, Outcome, Semantics};

use crate::support::quote;
use crate::{Oracle, Verdict, Violation};

/// `determinacy`: if `e ↓ s` and `e ↓ s′`, then `s ≈ s′`.
///
/// Isabelle: `determinacy`. It needs two maximal executions, or one that never had a choice.
/// An execution that a limit cut off is left out.
pub fn determinacy() -> Oracle {
    Oracle::on_cases("determinacy", "maximal executions end in equivalent states", judge)
        .with_lemma("determinacy")
}

fn judge(_: &Semantics, case: &Case) -> Verdict {
    let mut maximal =
        case.executions().iter().filter(|execution| execution.is_maximal()).peekable();
    let Some(first) = maximal.next() else { return Verdict::NotApplicable };
    if maximal.peek().is_none() && first.visits().iter().any(|visit| visit.steps().len() > 1) {
        return Verdict::NotApplicable;
    }
    let differs =
        |other: &&Execution| first.end() != other.end() && !equivalent(first.end(), other.end());
    maximal.find(differs).map_or(Verdict::Held, |other| two_ends(first, other).into())
}

#[cold]
fn two_ends(a: &Execution, b: &Execution) -> Violation {
    let (one, other) = (ending(a), ending(b));
    let message = if one == other {
        format!(
            "Two executions of the program end in states that no renaming makes equal, although \
             each {one}."
        )
    } else {
        format!("One execution of the program {one}, and another {other}.")
    };
    Violation::new(message)
        .with_state("one final state", a.end().clone())
        .with_state("another final state", b.end().clone())
        .with_branch(a.steps().cloned())
        .with_branch(b.steps().cloned())
}

fn ending(execution: &Execution) -> String {
    match execution.outcome() {
        Outcome::Finished(value) if value.has_identifiers() => "finishes".into(),
        Outcome::Finished(value) => format!("finishes with {}", quote(&value)),
        Outcome::Collapsed => "collapses to ε".into(),
        _ => "gets stuck".into(),
    }
}
