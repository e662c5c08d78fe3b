//! Takes a step again from another state, without running its rule again.
//!
//! A step changes one or two revisions, so the others can mostly take the very steps that they
//! could take before. A rule is a pure function of what it reads through its
//! [`Site`](crate::Site), which notes every read. Where all of that is the same in memory, the rule
//! would give the same effect. Side conditions on identifiers are always asked again.

use super::site::Reads;
use super::step::Reach;
use crate::{Effect, Local, Rid, Semantics, State, Step};

impl Reach {
    /// Adds one run of a rule of `own`. `effect` is `None` if the run gave no step.
    #[inline]
    pub(super) fn add(&mut self, own: Rid, reads: &Reads, effect: Option<&Effect>) {
        // A rule that took an identifier and gave no step might give one with another identifier.
        let declined = effect.is_none() && (reads.fresh_location || reads.fresh_revision);
        let updates = effect.map_or(&[][..], |effect| &effect.updates);
        if reads.whole_state
            || declined
            || reads.further_locations | reads.further_revisions != 0
            || effect.is_some_and(|effect| effect.collapses)
            || updates.len() > 1
        {
            *self = Self::Anything;
        }
        for &other in reads.others.iter().chain(updates.iter().map(|(other, _)| other)) {
            let is_the_only = *self == Self::Nothing || *self == Self::One(other);
            let is_tracked = is_the_only && other != own && other != Rid::SHARED;
            *self = if is_tracked { Self::One(other) } else { Self::Anything };
        }
    }
}

impl Step {
    /// Whether the rules of this step's revision took no identifier, and neither read nor changed
    /// anything but that revision. It then has the same steps wherever it has this local state.
    #[inline]
    pub fn is_confined(&self) -> bool {
        self.reach == Reach::Nothing && self.fresh() == crate::Fresh::NONE
    }
}

#[inline]
fn same_in_memory(a: Option<&Local>, b: Option<&Local>) -> bool {
    match (a, b) {
        (Some(a), Some(b)) => a.is_shared_with(b),
        _ => a.is_none() && b.is_none(),
    }
}

impl Semantics {
    /// Where `step`, which was taken from `from`, leads if it is taken from `onto` instead.
    ///
    /// This is quicker than [`Semantics::steps_with`] and agrees with it. `None` means only that
    /// there is no quick answer, because something that the rule read may differ.
    #[inline]
    pub fn repeat(&self, step: &Step, from: &State, onto: &State) -> Option<State> {
        let (r, fresh) = (step.revision(), step.fresh());
        let other = match step.reach {
            Reach::Nothing => None,
            Reach::One(other) => Some(other),
            Reach::Anything => return None,
        };
        let is_unchanged = |r| same_in_memory(from.get(r), onto.get(r));
        let applies = is_unchanged(r)
            && other.is_none_or(is_unchanged)
            && fresh.location().is_none_or(|l| self.may_allocate(onto, r, l))
            && fresh.revision().is_none_or(|child| self.may_fork(onto, r, child));
        applies.then(|| {
            let mut next = onto.clone();
            for changed in std::iter::once(r).chain(other) {
                next.set_part(changed, step.next().get(changed).cloned());
            }
            next
        })
    }

    /// Adds the steps of `r` from `state` to `steps`, if they are those that it has among `earlier`,
    /// the steps from `from`. Otherwise it adds nothing and says so.
    #[inline]
    pub(crate) fn add_repeated_steps(
        &self,
        (from, earlier): (&State, &[Step]),
        (state, r): (&State, Rid),
        steps: &mut Vec<Step>,
    ) -> bool {
        let mut own = earlier.iter().filter(|step| step.revision() == r);
        let (Some(step), None) = (own.next(), own.next()) else { return false };
        // The step must take the identifiers that `steps` would offer, and there must be no others.
        let (location, revision) = (step.fresh().location(), step.fresh().revision());
        let is_the_only_choice = location
            .is_none_or(|l| l == state.unused_location() && self.never_reuses_locations())
            && revision
                .is_none_or(|r| r == state.unused_revision() && self.never_reuses_revisions());
        let Some(next) = is_the_only_choice.then(|| self.repeat(step, from, state)).flatten()
        else {
            return false;
        };
        steps.push(Step { action: step.action.clone(), next, reach: step.reach });
        true
    }
}
