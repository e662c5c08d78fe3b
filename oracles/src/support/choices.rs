//! Takes a step again with other fresh identifiers.
//!
//! [`Semantics::steps`] gives a single step for all the identifiers that a state does not use. That
//! is not enough to compare two steps from one state, because the two can take the same unused
//! identifier or different ones.

use revcheck_semantics::{Fresh, Id, Lid, Renaming, Rid, Semantics, State, Step};

/// Whether `l ∉ LID s`.
pub(crate) fn lacks_location(state: &State, l: Lid) -> bool {
    l >= state.unused_location() || !state.locations().contains(l)
}

/// Whether `r ∉ RID s`.
pub(crate) fn lacks_revision(state: &State, r: Rid) -> bool {
    r >= state.unused_revision() || !state.revisions().contains(r)
}

/// `step` again with each other choice of unused identifiers, as seen from a step that takes
/// `beside`: apart from it where the two agree, and equal to it where they differ.
///
/// With a step's own choice as `beside`, that is the step with a second unused identifier.
#[inline]
pub(crate) fn alternatives(
    semantics: &Semantics,
    state: &State,
    step: &Step,
    beside: Fresh,
) -> Vec<Step> {
    let own = step.fresh();
    let location = other(own.location().zip(beside.location()), state.unused_location(), |l| {
        lacks_location(state, l)
    });
    let revision = other(own.revision().zip(beside.revision()), state.unused_revision(), |r| {
        lacks_revision(state, r)
    });
    let with = |location, revision| retake(semantics, state, step, Fresh::new(location, revision));
    match (location, revision) {
        (None, None) => Vec::new(),
        (Some(_), None) => with(location, own.revision()),
        (None, Some(_)) => with(own.location(), revision),
        (Some(_), Some(_)) => [
            with(location, own.revision()),
            with(own.location(), revision),
            with(location, revision),
        ]
        .concat(),
    }
}

#[inline]
fn other<I: Id>(both: Option<(I, I)>, unused: I, lacks: impl Fn(I) -> bool) -> Option<I> {
    let (own, beside) = both.filter(|&(own, beside)| lacks(own) && lacks(beside))?;
    Some(if own == beside { unused.max(I::from(own.into().saturating_add(1))) } else { beside })
}

/// Whether two steps are by one rule at the same place in their expressions.
pub(crate) fn is_alike(a: &Step, b: &Step) -> bool {
    a.rule() == b.rule() && a.position() == b.position()
}

fn retake(semantics: &Semantics, state: &State, step: &Step, fresh: Fresh) -> Vec<Step> {
    let mut steps = semantics.steps_with(state, step.revision(), fresh);
    steps.retain(|again| is_alike(again, step) && again.outcome() == step.outcome());
    steps
}

/// The swaps that exchange the identifiers of two choices, if `state` holds none of those moved.
pub(crate) fn swap_of_unused(state: &State, a: Fresh, b: Fresh) -> Option<Renaming> {
    let locations = a.location().zip(b.location()).filter(|(a, b)| a != b);
    let revisions = a.revision().zip(b.revision()).filter(|(a, b)| a != b);
    let unused = locations
        .is_none_or(|(a, b)| lacks_location(state, a) && lacks_location(state, b))
        && revisions.is_none_or(|(a, b)| lacks_revision(state, a) && lacks_revision(state, b));
    unused.then(|| swap(a, b))
}

/// The swaps that exchange the identifiers of two choices.
pub(crate) fn swap(a: Fresh, b: Fresh) -> Renaming {
    let locations = a.location().zip(b.location()).map(|(a, b)| Renaming::swap_locations(a, b));
    let revisions = a.revision().zip(b.revision()).map(|(a, b)| Renaming::swap_revisions(a, b));
    match (locations, revisions) {
        (Some(locations), Some(revisions)) => locations.then(&revisions),
        (locations, revisions) => locations.or(revisions).unwrap_or_default(),
    }
}
