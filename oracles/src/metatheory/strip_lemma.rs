use revcheck_semantics::{Case, Execution, Renaming, Semantics, Step};

use crate::support::joining::{Branch, meet};
use crate::support::{describe, spread};
use crate::{Answer, Oracle, Violation};

/// The states of an execution at which a strip begins, at most.
const STRIPS: usize = 6;
/// The steps on the long side of a strip, at most.
const LENGTH: usize = 16;

/// `strip-lemma`: if `s₁` is reachable and `s₂ ←* s₁ →⁼ s₂′`, then `s₂ →* s₃ ≈ s₃′ ←* s₂′` for some
/// `s₃` and `s₃′`.
///
/// Isabelle: `strip_lemma`. At up to 6 states of an execution, each step not taken is set against
/// the next 16 that were. It fails only if a complete search finds no `s₃` and `s₃′`.
pub fn strip_lemma() -> Oracle {
    Oracle::on_cases_with_limits(
        "strip-lemma",
        "one step and many steps from a state can meet again",
        judge,
    )
    .with_lemma("strip_lemma")
}

fn judge(semantics: &Semantics, case: &Case) -> Answer {
    Answer::all(case.executions().iter().map(|execution| strips(semantics, execution)))
}

fn strips(semantics: &Semantics, execution: &Execution) -> Answer {
    let (visits, steps) = (execution.visits(), execution.steps().collect::<Vec<_>>());
    let choices: Vec<usize> = (0..steps.len()).filter(|&at| visits[at].steps().len() > 1).collect();
    let sides = spread(&choices, STRIPS).flat_map(|&at| {
        let taken = steps[at];
        visits[at]
            .steps()
            .iter()
            .filter(move |step| !std::ptr::eq(*step, taken))
            .map(move |step| (at, step))
    });
    Answer::all(sides.map(|(at, side)| {
        let (state, until) = (visits[at].state(), steps.len().min(at + LENGTH));
        let short = [side];
        let (long, short) = (Branch::new(state, &steps[at..until]), Branch::new(state, &short));
        meet(semantics, (long, short), &Renaming::identity(), || apart(&steps[..until], at, side))
    }))
}

#[cold]
fn apart(steps: &[&Step], at: usize, side: &Step) -> Violation {
    let (taken, name) = (describe(steps[at]), describe(side));
    Violation::new(format!(
        "If {name} comes in place of {taken}, no further steps lead to a state that the execution \
         can still reach, up to renaming."
    ))
    .with_state("in the execution", steps[steps.len() - 1].next().clone())
    .with_state(format!("after {name}"), side.next().clone())
    .with_branch(steps.iter().copied().cloned())
    .with_branch(steps[..at].iter().copied().chain([side]).cloned())
}
