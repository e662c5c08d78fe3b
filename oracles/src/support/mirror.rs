//! Repeats an execution from a renamed copy of its first state. The result is called its mirror.

use std::borrow::Cow;

use revcheck_semantics::{Case, Execution, Fresh, Renaming, Semantics, Step};

use super::choices::{is_alike, lacks_location, lacks_revision, swap};
use crate::Inquiry;

impl Inquiry<'_> {
    /// Whether `mimicking` has just taken each step of `execution` from the renamed state, and found
    /// it to end in the renamed state. Then there is no need to take them all again.
    pub(crate) fn has_mimicked(&self, execution: &Execution) -> bool {
        let ends = (execution.start(), execution.end());
        self.followed.as_ref().is_some_and(|(start, end)| (start, end) == ends)
    }

    /// [`mirror`] for the execution at `index` and the case's renaming. Several oracles need it, so
    /// it is kept until the next case.
    pub(crate) fn mirror(&mut self, case: &Case, index: usize) -> &[Step] {
        self.mirrors.resize(case.executions().len(), None);
        let execution = &case.executions()[index];
        self.mirrors[index]
            .get_or_insert_with(|| mirror(self.semantics, execution, case.renaming()))
    }
}

/// The steps by which the renamed start follows `execution`, for as long as it can.
///
/// Each takes the renamed identifiers, as in the paper's proof. Where a side condition refuses
/// those it takes other unused ones, and the renaming between the two executions is adjusted.
pub(crate) fn mirror(semantics: &Semantics, execution: &Execution, start: &Renaming) -> Vec<Step> {
    let mut renaming = Cow::Borrowed(start);
    let first = renaming.state(execution.start());
    let mut copies: Vec<Step> = Vec::with_capacity(execution.visits().len());
    for (visit, step) in execution.visits().iter().zip(execution.steps()) {
        let state = copies.last().map_or(&first, Step::next);
        let (r, image) = (renaming.revision(step.revision()), renaming.fresh(step.fresh()));
        let take =
            |fresh, by: &Renaming| counterpart(step, by, semantics.steps_with(state, r, fresh));
        let copy = take(image, &renaming).or_else(|| {
            let location = step.fresh().location().filter(|&l| lacks_location(visit.state(), l));
            let revision = step.fresh().revision().filter(|&r| lacks_revision(visit.state(), r));
            let own = Fresh::new(
                location.map(|_| state.unused_location()).or(image.location()),
                revision.map(|_| state.unused_revision()).or(image.revision()),
            );
            renaming = Cow::Owned(renaming.then(&swap(image, own)));
            take(own, &renaming)
        });
        let Some(copy) = copy else { break };
        if let Cow::Owned(adjusted) = renaming.along(step, &copy) {
            renaming = Cow::Owned(adjusted);
        }
        copies.push(copy);
    }
    copies
}

/// The one of `copies` that repeats `step`. A renaming may change the order of a rule's outcomes, so
/// among several it is the one that ends in the renamed state.
fn counterpart(step: &Step, renaming: &Renaming, mut copies: Vec<Step>) -> Option<Step> {
    copies.retain(|copy| is_alike(copy, step));
    if copies.len() > 1 {
        copies.sort_by_cached_key(|copy| {
            renaming.along(step, copy).state(step.next()) != *copy.next()
        });
    }
    copies.into_iter().next()
}
