use revcheck_semantics::equivalence::equivalent;
use revcheck_semantics::{Case, Execution, Renaming, Step};

use crate::support::describe;
use crate::{Answer, Inquiry, Oracle, Violation};

/// `mimic-trans`: if `s₂ ←* s₁ ≈ s₁′`, then `s₁′ →* s₂′ ≈ s₂` for some `s₂′`.
///
/// Isabelle: `mimic_trans`. The oracle asks for the execution that the proof gives: the same
/// revisions take the same rules in the same order, with the renamed identifiers where they may.
pub fn mimic_trans() -> Oracle {
    Oracle::inquiring_on_cases(
        "mimic-trans",
        "an equivalent state can repeat a whole execution",
        judge,
    )
    .with_lemma("mimic_trans")
    .on_unreachable_states_too()
}

fn judge(inquiry: &mut Inquiry<'_>, case: &Case) -> Answer {
    let renaming = case.renaming();
    Answer::all(case.executions().iter().enumerate().map(|(index, execution)| {
        let is_renamed = execution.steps().any(|step| renaming.fresh(step.fresh()) != step.fresh())
            || renaming.state(execution.start()) != *execution.start();
        match execution.visits().len() > 1 && is_renamed {
            true if inquiry.has_mimicked(execution) => Answer::Held,
            true => repeated(execution, inquiry.mirror(case, index), renaming),
            false => Answer::NotApplicable,
        }
    }))
}

fn repeated(execution: &Execution, copies: &[Step], renaming: &Renaming) -> Answer {
    let steps: Vec<&Step> = execution.steps().collect();
    if copies.len() == steps.len()
        && copies.last().is_some_and(|last| equivalent(execution.end(), last.next()))
    {
        return Answer::Held;
    }
    let parts =
        steps.iter().zip(copies).position(|(step, copy)| !equivalent(step.next(), copy.next()));
    let at = parts.unwrap_or(copies.len());
    let name = describe(steps[at]);
    let violation = match copies.get(at) {
        Some(copy) => Violation::new(format!(
            "Run again with other identifiers, the execution leaves its equivalence class at {name}."
        ))
        .with_state("in the execution", steps[at].next().clone())
        .with_state("with other identifiers", copy.next().clone()),
        None => {
            let reached = copies.last().map(|last| last.next().clone());
            Violation::new(format!("Run again with other identifiers, the execution cannot take {name}."))
                .with_state("in the execution", execution.visits()[at].state().clone())
                .with_state("with other identifiers", reached.unwrap_or_else(|| renaming.state(execution.start())))
        }
    };
    violation.with_branch(steps[..=at].iter().copied().cloned()).into()
}
