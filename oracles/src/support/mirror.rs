//! Repeating an execution from a renamed start.

use revcheck_semantics::{Execution, Fresh, Renaming, Semantics, Step};

use super::choices::{lacks_location, lacks_revision, swap};

/// The steps by which the renamed start follows `execution`, for as long as it can.
///
/// The copy picks its own unused identifiers, so the renaming between the two grows as they go.
pub(crate) fn mirror(semantics: &Semantics, execution: &Execution, start: &Renaming) -> Vec<Step> {
    let mut renaming = start.clone();
    let mut state = renaming.state(execution.start());
    let mut copies = Vec::new();
    for (visit, step) in execution.visits().iter().zip(execution.steps()) {
        let (taken, image) = (step.fresh(), renaming.fresh(step.fresh()));
        let location = taken.location().filter(|&l| lacks_location(visit.state(), l));
        let revision = taken.revision().filter(|&r| lacks_revision(visit.state(), r));
        let own = Fresh::new(
            location.map(|_| state.unused_location()).or(image.location()),
            revision.map(|_| state.unused_revision()).or(image.revision()),
        );
        let steps = semantics.steps_with(&state, renaming.revision(step.revision()), own);
        let alike = |copy: &Step| copy.rule() == step.rule() && copy.position() == step.position();
        let Some(copy) = steps.into_iter().find(alike) else { break };
        if own != image {
            renaming = renaming.then(&swap(image, own));
        }
        state = copy.next().clone();
        copies.push(copy);
    }
    copies
}
