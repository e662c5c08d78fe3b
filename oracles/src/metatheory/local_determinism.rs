use revcheck_semantics::{Renaming, Semantics, Step, Visit};

use crate::support::choices::alternatives;
use crate::support::describe;
use crate::support::image::equivalent_by_swap;
use crate::{Oracle, Verdict, Violation};

/// `local-determinism`: if `s₂ ←ᵣ s₁ →ᵣ s₂′`, then `s₂ ≈ s₂′`.
///
/// Isabelle: `local_determinism`. The steps compared take each identifier of the state that the
/// side condition allows, one unused identifier, and a second.
///
/// The lemma does not assume that `s₁` is reachable, but the oracle does: the weaker side
/// conditions on `new` agree with the paper's only there.
pub fn local_determinism() -> Oracle {
    Oracle::on_states(
        "local-determinism",
        "two steps of one revision end in equivalent states",
        judge,
    )
    .with_lemma("local_determinism")
}

fn judge(semantics: &Semantics, visit: &Visit, _: &Renaming) -> Verdict {
    let state = visit.state();
    for steps in visit.steps().chunk_by(|a, b| a.revision() == b.revision()) {
        // ≈ is transitive, so each step is compared with the first only.
        let first = &steps[0];
        let differs = |other: &&Step| {
            !equivalent_by_swap(state, (first.next(), first.fresh()), (other.next(), other.fresh()))
        };
        if let Some(other) = steps[1..].iter().find(differs) {
            return diverge(first, other).into();
        }
        for step in steps {
            if let Some(other) =
                alternatives(semantics, state, step, step.fresh()).iter().find(differs)
            {
                return diverge(first, other).into();
            }
        }
    }
    if visit.steps().is_empty() { Verdict::NotApplicable } else { Verdict::Held }
}

#[cold]
fn diverge(a: &Step, b: &Step) -> Violation {
    let (mut first, mut second) = (describe(a), describe(b));
    if first == second {
        (first, second) = (format!("{first} at one redex"), format!("{second} at another"));
    }
    Violation::new(format!(
        "One revision can take two steps that end in states no renaming makes equal: {first} and \
         {second}."
    ))
    .with_state(format!("after {first}"), a.next().clone())
    .with_state(format!("after {second}"), b.next().clone())
    .with_branch([a.clone()])
    .with_branch([b.clone()])
}
