use revcheck_semantics::{ForkFresh, NewFresh, Semantics, Step, Visit};

use crate::support::choices::alternatives;
use crate::support::image::equivalent_by_swap;
use crate::support::{at_redexes, describe};
use crate::{Answer, Inquiry, Oracle, Violation};

/// `local-determinism`: if `s₂ ←ᵣ s₁ →ᵣ s₂′`, then `s₂ ≈ s₂′`.
///
/// Isabelle: `local_determinism`. The steps compared take each identifier of the state that the
/// side condition allows, one unused identifier, and a second. Each outcome of a rule is a step, and
/// background steps are left out.
///
/// The lemma holds of unreachable states too, for the paper's side conditions. Weaker ones are meant
/// to agree with those on reachable states only, so under them the oracle leaves out the rest.
pub fn local_determinism() -> Oracle {
    let about = "two steps of one revision end in equivalent states";
    Oracle::inquiring_on_states("local-determinism", about, judge)
        .with_lemma("local_determinism")
        .on_unreachable_states_too()
}

fn has_strict_conditions(semantics: &Semantics) -> bool {
    let settings = semantics.settings();
    (settings.new_fresh, settings.fork_fresh) == (NewFresh::State, ForkFresh::State)
        && semantics.has_standard_side_conditions()
}

fn judge(inquiry: &mut Inquiry<'_>, visit: &Visit) -> Answer {
    let (semantics, state) = (inquiry.semantics, visit.state());
    if !inquiry.reachable && !has_strict_conditions(semantics) {
        return Answer::NotApplicable;
    }
    let mut answer = Answer::NotApplicable;
    for steps in visit.steps().chunk_by(|a, b| a.revision() == b.revision()).map(at_redexes) {
        // ≈ is transitive, so each step is compared with the first only.
        let Some(first) = steps.first() else { continue };
        answer = Answer::Held;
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
    inquiry.is_locally_determinate = true;
    answer
}

#[cold]
fn diverge(a: &Step, b: &Step) -> Violation {
    let (mut first, mut second) = (describe(a), describe(b));
    if first == second {
        (first, second) = (format!("{first} at one redex"), format!("{second} at another"));
    }
    if a.outcome() == 0 && b.outcome() > 0 {
        first = format!("outcome 1 of {first}");
    }
    let advice = match a.outcome() == b.outcome() {
        true => "",
        false => " If the rule is meant to choose, call `Check::without_determinacy`.",
    };
    Violation::new(format!(
        "One revision can take two steps that end in states no renaming makes equal: {first} and \
         {second}.{advice}"
    ))
    .with_state(format!("after {first}"), a.next().clone())
    .with_state(format!("after {second}"), b.next().clone())
    .with_branch([a.clone()])
    .with_branch([b.clone()])
}
