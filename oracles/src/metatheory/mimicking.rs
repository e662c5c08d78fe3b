use std::borrow::Cow;

use revcheck_semantics::{Event, Local, Renaming, Rid, State, Step, Visit};

use crate::memo::{Topic, are_confined};
use crate::support::image::{maps_state, rename_state};
use crate::support::{describe, revisions};
use crate::{Answer, Inquiry, Oracle, Violation};

/// `mimicking`: if `s →ᵣ s′`, then `R α β s →_{α r} R α β s′` for bijections α and β.
///
/// Isabelle: `mimicking`. The bijections are the case's renaming. By the lemma for their inverses,
/// a revision without a step has none after the renaming either.
pub fn mimicking() -> Oracle {
    Oracle::inquiring_on_states("mimicking", "a renamed state takes the renamed step", judge)
        .with_lemma("mimicking")
        .on_unreachable_states_too()
}

fn judge(inquiry: &mut Inquiry<'_>, visit: &Visit) -> Answer {
    let (state, renaming) = (visit.state(), inquiry.renaming);
    if renaming.is_identity()
        || visit.steps().is_empty() && state.iter().all(|(_, local)| local.expr().is_value())
    {
        return Answer::NotApplicable;
    }
    let renamed = rename_state(inquiry, state);
    let takes_the_same = |step: &Step| renaming.fresh(step.fresh()) == step.fresh();
    if renamed == *state && visit.steps().iter().all(takes_the_same) {
        return Answer::NotApplicable;
    }
    let mut violations = revisions(visit).filter_map(|revision @ (r, local, steps)| match steps {
        [] if local.expr().is_value() => None,
        [] => extra_step(inquiry, (state, &renamed), r),
        _ => unmatched_step(inquiry, (visit, &renamed), revision),
    });
    if let Some(violation) = violations.next() {
        return violation.into();
    }
    // Further identifiers change the renaming on the way, so only `mirror` can follow those.
    let takes_further = |it: &Event| matches!(it, Event::TookLocation(_) | Event::TookRevision(_));
    if let Some(step) = visit.taken().filter(|step| !step.events().iter().any(takes_further)) {
        let (_, reached) = inquiry.following.get_or_insert_with(|| (state.clone(), state.clone()));
        if reached == state {
            *reached = step.next().clone();
        }
    }
    Answer::Held
}

/// A step of `r` that its image in the renamed state cannot mimic.
fn unmatched_step(
    inquiry: &mut Inquiry<'_>,
    (visit, renamed): (&Visit, &State),
    (r, local, steps): (Rid, &Local, &[Step]),
) -> Option<Violation> {
    let (Inquiry { semantics, renaming, memo, last_renamed, .. }, state) = (inquiry, visit.state());
    let mut is_lasting = are_confined(steps);
    if is_lasting && memo.entry(r, local).recall(Topic::Mimicking).is_some() {
        return None;
    }
    let image = renaming.revision(r);
    for step in steps {
        let copies = semantics.steps_with(renamed, image, renaming.fresh(step.fresh()));
        let mimics = |copy: &&Step| {
            maps_state(&renaming.along(step, copy), (state, renamed), step.next(), copy.next())
        };
        let Some(copy) = copies.iter().find(mimics) else {
            return Some(unmatched(renaming, renamed, step, &copies));
        };
        is_lasting &= copy.is_confined();
        // The copy ends in the image of the step's end, which then need not be renamed again.
        if let Cow::Owned(_) = renaming.along(step, copy) {
            continue;
        }
        if visit.taken().is_some_and(|taken| std::ptr::eq(taken, step)) {
            *last_renamed = (step.next().clone(), copy.next().clone());
        } else if let Some(after) = step.next().get(r) {
            let known = &mut memo.entry(r, after).image;
            *known = known.take().or_else(|| copy.next().get(image).cloned());
        }
    }
    if is_lasting {
        _ = memo.entry(r, local).note(Topic::Mimicking, Answer::Held);
    }
    None
}

/// A step that the image of `r` has, although `r` has none.
fn extra_step(
    inquiry: &Inquiry<'_>,
    (state, renamed): (&State, &State),
    r: Rid,
) -> Option<Violation> {
    let name = describe(inquiry.semantics.steps_of(renamed, inquiry.renaming.revision(r)).first()?);
    let message = format!("{r} has no step, but once identifiers are renamed it has one: {name}.");
    let violation = Violation::new(message).with_state("the state", state.clone());
    Some(violation.with_state("the renamed state", renamed.clone()))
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
