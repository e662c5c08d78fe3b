use revcheck_semantics::{Renaming, Semantics, State, Step, Visit};

use crate::support::describe;
use crate::support::image::{maps_state, rename_state};
use crate::{Answer, Oracle, Violation};

/// `mimicking`: if `s →ᵣ s′`, then `R α β s →_{α r} R α β s′` for bijections α and β.
///
/// Isabelle: `mimicking`. The bijections are the case's renaming. By the lemma for their inverses,
/// a revision without a step has none after the renaming either.
pub fn mimicking() -> Oracle {
    Oracle::on_states_with_limits("mimicking", "a renamed state takes the renamed step", judge)
        .with_lemma("mimicking")
        .on_unreachable_states_too()
}

fn judge(semantics: &Semantics, visit: &Visit, renaming: &Renaming) -> Answer {
    let state = visit.state();
    if renaming.is_identity()
        || state.iter().all(|(_, local)| local.expr().is_value()) && visit.steps().is_empty()
    {
        return Answer::NotApplicable;
    }
    let renamed = rename_state(renaming, state);
    let takes_the_same = |step: &Step| renaming.fresh(step.fresh()) == step.fresh();
    if renamed == *state && visit.steps().iter().all(takes_the_same) {
        return Answer::NotApplicable;
    }
    for step in visit.steps() {
        let (r, fresh) = (renaming.revision(step.revision()), renaming.fresh(step.fresh()));
        let copies = semantics.steps_with(&renamed, r, fresh);
        let mimics = |copy: &Step| {
            maps_state(&renaming.along(step, copy), (state, &renamed), step.next(), copy.next())
        };
        if !copies.iter().any(mimics) {
            return unmatched(renaming, &renamed, step, &copies).into();
        }
    }
    for (r, local) in state.iter() {
        let waits = !local.expr().is_value() && visit.steps().iter().all(|s| s.revision() != r);
        if waits && let Some(extra) = semantics.steps_of(&renamed, renaming.revision(r)).first() {
            let message = format!(
                "{r} has no step, but once identifiers are renamed it has one: {}.",
                describe(extra)
            );
            return Violation::new(message)
                .with_state("the state", state.clone())
                .with_state("the renamed state", renamed)
                .into();
        }
    }
    Answer::Held
}

#[cold]
fn unmatched(renaming: &Renaming, renamed: &State, step: &Step, copies: &[Step]) -> Violation {
    let name = describe(step);
    let Some(copy) = copies.iter().find(|copy| copy.rule() == step.rule()) else {
        let message = format!("Once identifiers are renamed, {name} is no longer possible.");
        return Violation::new(message)
            .with_state("the renamed state", renamed.clone())
            .with_branch([step.clone()]);
    };
    Violation::new(format!(
        "The result of {name} depends on how identifiers are named: renaming before the step and \
         renaming after it give different states."
    ))
    .with_state("stepped, then renamed", renaming.along(step, copy).state(step.next()))
    .with_state("renamed, then stepped", copy.next().clone())
    .with_branch([step.clone()])
}
