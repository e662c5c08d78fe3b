use revcheck_semantics::{Case, Execution, Renaming, Semantics, Step};

use crate::support::joining::{Branch, meet};
use crate::support::same_moves;
use crate::{Answer, Inquiry, Oracle, Violation};

/// How far each of two executions is followed, in thirds.
const CUTS: [(usize, usize); 3] = [(1, 2), (2, 1), (3, 3)];

/// `confluence`: if `s₁` is reachable and `s₂ ←* s₁ ≈ s₁′ →* s₂′`, then `s₂ →* s₃ ≈ s₃′ ←* s₂′` for
/// some `s₃` and `s₃′`.
///
/// Isabelle: `confluence_modulo_equivalence`. One execution is set against each other one, run from
/// the renamed start, at three pairs of points. Unlike `determinacy` it does not need them to end.
/// It fails only if a complete search finds no `s₃` and `s₃′`.
pub fn confluence() -> Oracle {
    Oracle::inquiring_on_cases(
        "confluence",
        "executions from equivalent states can meet again",
        judge,
    )
    .with_lemma("confluence_modulo_equivalence")
}

fn judge(inquiry: &mut Inquiry<'_>, case: &Case) -> Answer {
    let (semantics, renaming) = (inquiry.semantics, case.renaming());
    let Some(first) = case.executions().first() else { return Answer::NotApplicable };
    Answer::all(case.executions().iter().enumerate().skip(1).map(|(index, other)| {
        if renaming.is_identity() && same_moves(first, other) {
            return Answer::NotApplicable;
        }
        joinable(semantics, first, (other, inquiry.mirror(case, index)), renaming)
    }))
}

/// `copies` are the steps of `other` from the renamed start.
fn joinable(
    semantics: &Semantics,
    first: &Execution,
    (other, copies): (&Execution, &[Step]),
    renaming: &Renaming,
) -> Answer {
    let renamed = renaming.state(other.start());
    let (lefts, rights): (Vec<&Step>, Vec<&Step>) =
        (first.steps().collect(), copies.iter().collect());
    if lefts.is_empty() || rights.is_empty() {
        return Answer::NotApplicable;
    }
    Answer::all(CUTS.into_iter().map(|(left, right)| {
        let left = Branch::new(first.start(), &lefts[..(lefts.len() * left).div_ceil(3)]);
        let right = Branch::new(&renamed, &rights[..(rights.len() * right).div_ceil(3)]);
        meet(semantics, (left, right), renaming, || {
            Violation::new(
                "Two executions, the second with its identifiers renamed, reach states from which \
                 no further steps lead to equivalent ones.",
            )
            .with_state("in one execution", left.end.clone())
            .with_state("in the other, renamed", right.end.clone())
            .with_branch(left.steps.iter().copied().cloned())
            .with_branch(other.steps().take(right.steps.len()).cloned())
        })
    }))
}
