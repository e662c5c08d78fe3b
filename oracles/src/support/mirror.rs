//! Repeating an execution from a renamed start.

use std::borrow::Cow;

use revcheck_semantics::{Execution, Fresh, Renaming, Semantics, Step};

use super::choices::{lacks_location, lacks_revision, swap};

/// The steps by which the renamed start follows `execution`, for as long as it can.
///
/// Each takes the renamed identifiers, as in the paper's proof. Where a side condition refuses
/// those it takes other unused ones, and the renaming between the two executions is adjusted.
pub(crate) fn mirror(semantics: &Semantics, execution: &Execution, start: &Renaming) -> Vec<Step> {
    let mut renaming = start.clone();
    let first = renaming.state(execution.start());
    let mut copies: Vec<Step> = Vec::with_capacity(execution.visits().len());
    for (visit, step) in execution.visits().iter().zip(execution.steps()) {
        let state = copies.last().map_or(&first, Step::next);
        let (r, image) = (renaming.revision(step.revision()), renaming.fresh(step.fresh()));
        let alike = |copy: &Step| copy.rule() == step.rule() && copy.position() == step.position();
        let take = |fresh| semantics.steps_with(state, r, fresh).into_iter().find(alike);
        let copy = take(image).or_else(|| {
            let location = step.fresh().location().filter(|&l| lacks_location(visit.state(), l));
            let revision = step.fresh().revision().filter(|&r| lacks_revision(visit.state(), r));
            let own = Fresh::new(
                location.map(|_| state.unused_location()).or(image.location()),
                revision.map(|_| state.unused_revision()).or(image.revision()),
            );
            renaming = renaming.then(&swap(image, own));
            take(own)
        });
        let Some(copy) = copy else { break };
        if let Cow::Owned(adjusted) = renaming.along(step, &copy) {
            renaming = adjusted;
        }
        copies.push(copy);
    }
    copies
}
