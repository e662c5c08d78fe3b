use revcheck_semantics::equivalence::equivalent;
use revcheck_semantics::{Fresh, Semantics, State, Step, Visit};

use crate::support::choices::alternatives;
use crate::support::describe;
use crate::support::image::equivalent_by_swap;
use crate::{Answer, Inquiry, Oracle, Violation};

/// `strong-local-confluence`: if `s₁` is reachable and `s₂ ←ᵣ s₁ →ᵣ′ s₂′`, then
/// `s₂ →⁼ᵣ′ s₃ ≈ s₃′ ←⁼ᵣ s₂′` for some `s₃` and `s₃′`.
///
/// Isabelle: `strong_local_confluence`. Every pair of steps is tried, `r = r′` included. Two steps
/// that take unused identifiers are tried with the same one and with different ones.
/// Background steps are left out.
pub fn strong_local_confluence() -> Oracle {
    let about = "two steps from one state meet again within one step each";
    Oracle::inquiring_on_states("strong-local-confluence", about, judge)
        .with_lemma("strong_local_confluence")
}

fn judge(inquiry: &mut Inquiry<'_>, visit: &Visit) -> Answer {
    let semantics = inquiry.semantics;
    let (state, steps) = (visit.state(), visit.steps());
    let mut judged = 0;
    for (at, left) in steps.iter().enumerate().filter(|(_, step)| !step.is_background()) {
        judged += 1;
        for (offset, right) in steps[at..].iter().filter(|step| !step.is_background()).enumerate() {
            // A revision's only step against itself is what `local-determinism` has just tried.
            let is_alone =
                || steps.iter().filter(|it| it.revision() == left.revision()).count() == 1;
            if offset == 0
                && (left.fresh() == Fresh::NONE || inquiry.is_locally_determinate && is_alone())
            {
                continue;
            }
            let others = alternatives(semantics, state, right, left.fresh());
            let mut rights = (offset > 0).then_some(right).into_iter().chain(&others);
            if let Some(right) = rights.find(|right| !closes(semantics, state, left, right)) {
                return open_diagram(semantics, left, right).into();
            }
        }
    }
    if judged < 2 { Answer::NotApplicable } else { Answer::Held }
}

/// Whether the two steps can meet again. The proof's own ways to close it are tried before all the others.
fn closes(semantics: &Semantics, state: &State, left: &Step, right: &Step) -> bool {
    closes_as_in_the_proof(semantics, state, left, right) || {
        let (lefts, rights) = (corners(semantics, left, right), corners(semantics, right, left));
        lefts.iter().any(|a| rights.iter().any(|b| a == b || equivalent(a, b)))
    }
}

#[inline]
fn closes_as_in_the_proof(semantics: &Semantics, state: &State, left: &Step, right: &Step) -> bool {
    let (a, b) = (left.fresh(), right.fresh());
    if left.revision() == right.revision() {
        return equivalent_by_swap(state, (left.next(), a), (right.next(), b));
    }
    // Each step is repeated as it was, unless the other has taken its identifier.
    let clash = a.location().is_some_and(|l| b.location() == Some(l))
        || a.revision().is_some_and(|r| b.revision() == Some(r));
    if !clash
        && let Some(x) = semantics.repeat(right, state, left.next())
        && let Some(y) = semantics.repeat(left, state, right.next())
    {
        return x == y;
    }
    let repeat = |first: &Step, second: &Step| {
        let fresh = if clash { Fresh::NONE } else { second.fresh() };
        semantics.steps_with(first.next(), second.revision(), fresh)
    };
    match (repeat(left, right).first(), repeat(right, left).first()) {
        (Some(x), Some(y)) if clash => {
            equivalent_by_swap(state, (x.next(), a), (y.next(), y.fresh()))
        }
        (Some(x), Some(y)) => x.next() == y.next(),
        _ => false,
    }
}

/// Every `s₃` with `s₂ →⁼ s₃`, where `first` ends in `s₂` and the revision of `second` steps.
fn corners(semantics: &Semantics, first: &Step, second: &Step) -> Vec<State> {
    let steps = semantics.steps_of(first.next(), second.revision());
    steps.iter().chain([first]).map(|step| step.next().clone()).collect()
}

#[cold]
fn open_diagram(semantics: &Semantics, left: &Step, right: &Step) -> Violation {
    let (a, b) = (describe(left), describe(right));
    let message = if left.revision() == right.revision() {
        format!(
            "The choice between {a} and {b} matters: one more step on each side cannot make the \
             two states equivalent."
        )
    } else {
        format!(
            "The order of {a} and {b} matters: whichever comes first, one more step of the \
             other's revision cannot make the two states equivalent."
        )
    };
    [(left, right), (right, left)].into_iter().fold(
        Violation::new(message),
        |all, (first, other)| {
            let then = semantics.steps_of(first.next(), other.revision()).into_iter().next();
            let (label, end) = match &then {
                Some(then) => {
                    (format!("after {}, then {}", describe(first), describe(then)), then.next())
                }
                None => {
                    let r = other.revision();
                    (format!("after {}, when {r} has no step", describe(first)), first.next())
                }
            };
            all.with_state(label, end.clone()).with_branch([first.clone()].into_iter().chain(then))
        },
    )
}
