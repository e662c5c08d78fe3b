use revcheck_semantics::{State, Visit};

use super::subsumption::{Breach, breach, breach_of_s};
use crate::support::describe;
use crate::{Answer, Oracle, Violation};

/// `inductive-invariant`: if `s → s′` and `s` has `S_G` and `A_G`, then so has `s′`, whether or not
/// `s` is reachable.
///
/// Isabelle: `step_preserves_S_G_and_A_G`.
pub fn inductive_invariant() -> Oracle {
    let about = "every step preserves S_G and A_G together, from unreachable states too";
    Oracle::inquiring_on_states("inductive-invariant", about, |inquiry, visit| {
        preserved(visit, "S_G and A_G", |state| breach(&mut inquiry.memo, state))
    })
    .with_lemma("step_preserves_S_G_and_A_G")
    .on_unreachable_states_too()
}

/// `subsumption-alone`: if `s → s′` and `s` has `S_G`, then so has `s′`.
///
/// **This is false** for the paper's calculus (§4.2), so it is not among [`all`](crate::all). A join
/// from an unreachable state can bring in a location that only the joinee's snapshot maps.
pub fn subsumption_alone() -> Oracle {
    let about = "every step preserves S_G without A_G (false: the paper's rules refute it)";
    Oracle::inquiring_on_states("subsumption-alone", about, |_, visit| {
        preserved(visit, "S_G", breach_of_s)
    })
    .on_unreachable_states_too()
}

fn preserved(
    visit: &Visit,
    invariant: &str,
    mut breach: impl FnMut(&State) -> Option<Breach>,
) -> Answer {
    if breach(visit.state()).is_some() {
        return Answer::NotApplicable;
    }
    Answer::all(visit.steps().iter().map(|step| {
        let Some(breach) = breach(step.next()) else { return Answer::Held };
        let name = describe(step);
        Violation::new(format!("The state has {invariant} before {name}. After it {breach}."))
            .with_state("before", visit.state().clone())
            .with_state("after", step.next().clone())
            .with_branch([step.clone()])
            .into()
    }))
}
