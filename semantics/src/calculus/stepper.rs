//! Lists the steps from a state, by trying every rule at every redex of every revision, with every
//! choice of fresh identifier that the side conditions allow.

use std::cell::RefCell;

use super::site::{Offer, Reads};
use super::step::Reach;
use crate::bindings::LazyTerm;
use crate::id::set_bits;
use crate::{Action, Context, Effect, Fresh, Local, Rid, Rule, Semantics, Site, State, Step, Term};

/// A rule whose left-hand side matches a redex of a revision. It may still refuse to fire.
pub(crate) struct Candidate<'a, 't> {
    semantics: &'a Semantics,
    state: &'a State,
    pub(crate) revision: Rid,
    pub(crate) local: &'a Local,
    pub(crate) context: &'a Context<'t>,
    pub(crate) redex: &'a Term,
    position: u32,
    definition: usize,
}

impl Candidate<'_, '_> {
    pub(crate) fn rule(&self) -> Rule {
        self.semantics.definitions[self.definition].0
    }

    /// Runs the rule, without asking whether the side conditions allow `offer`.
    #[inline(always)]
    pub(crate) fn fire(&self, offer: Offer) -> (Option<Effect>, Reads) {
        let Self { semantics, state, revision, local, redex, .. } = *self;
        let mut site =
            Site { semantics, state, revision, local, redex, offer, reads: RefCell::default() };
        let mut effect = semantics.definitions[self.definition].1(&site);
        let Reads { further_locations, further_revisions, .. } = *site.reads.get_mut();
        if let Some(effect) = &mut effect
            && (effect.edits.is_some() || further_locations | further_revisions != 0)
        {
            site.complete(effect);
        }
        (effect, site.reads.into_inner())
    }

    /// Whether the side conditions allow the identifiers that the rule took.
    #[inline]
    pub(crate) fn allows(&self, fresh: Fresh) -> bool {
        let Self { semantics, state, revision, .. } = *self;
        fresh.location().is_none_or(|l| semantics.may_allocate(state, revision, l))
            && fresh.revision().is_none_or(|r| semantics.may_fork(state, revision, r))
    }

    /// The other offers that differ up to ≈ from `unused`, for a rule that takes `taken` of it.
    pub(crate) fn reuses(&self, unused: Offer, taken: Fresh) -> Vec<Offer> {
        let Self { semantics, state, revision, .. } = *self;
        let mut offers = Vec::new();
        if taken.location().is_some() && !semantics.never_reuses_locations() {
            let reusable = semantics.reusable_locations(state, revision);
            offers.extend(reusable.iter().map(|location| Offer { location, ..unused }));
        }
        if taken.revision().is_some() && !semantics.never_reuses_revisions() {
            let locations = offers.len();
            for revision in semantics.reusable_revisions(state, revision).iter() {
                offers.push(Offer { revision, ..unused });
                for at in 0..locations {
                    offers.push(Offer { revision, ..offers[at] });
                }
            }
        }
        offers
    }

    /// The step's description, with the events still to be filled in.
    #[inline]
    pub(crate) fn action(&self, fresh: Fresh) -> Action {
        let Self { revision, position, .. } = *self;
        let (rule, redex) = (self.rule(), LazyTerm::Ready(self.redex.clone()));
        Action { revision, rule, fresh, redex, position, events: Default::default() }
    }

    /// Adds the step with this offer to `steps`, if there is one. Returns what the rule took.
    fn try_step(&self, offer: Offer, steps: &mut Vec<Step>, reach: &mut Reach) -> Fresh {
        let (effect, reads) = self.fire(offer);
        let fresh = reads.taken(offer);
        let effect = effect.filter(|_| self.allows(fresh));
        reach.add(self.revision, &reads, effect.as_ref());
        if let Some(effect) = effect {
            let mut next = self.state.clone();
            let plug = |result| self.context.plug(result);
            let events = effect.apply(&mut next, (self.revision, self.local), plug);
            steps.push(Step {
                action: Action { events, ..self.action(fresh) },
                next,
                reach: *reach,
            });
        }
        fresh
    }

    fn add_steps(&self, steps: &mut Vec<Step>, reach: &mut Reach) {
        let unused = Offer::unused(self.state);
        let taken = self.try_step(unused, steps, reach);
        if taken != Fresh::NONE {
            for offer in self.reuses(unused, taken) {
                self.try_step(offer, steps, reach);
            }
        }
    }
}

impl Reads {
    /// The part of `offer` that the rule asked for.
    #[inline]
    pub(crate) fn taken(&self, offer: Offer) -> Fresh {
        Fresh::new(
            self.fresh_location.then_some(offer.location),
            self.fresh_revision.then_some(offer.revision),
        )
    }
}

impl Semantics {
    /// Every step from `state`, in the order of the revisions.
    ///
    /// A rule that takes a fresh identifier gives one step for an identifier that the state lacks,
    /// and then one for each that it holds and the side condition allows. Up to ≈ there are no others.
    pub fn steps(&self, state: &State) -> Vec<Step> {
        self.steps_unless(state, |_, _, _| false)
    }

    /// [`Semantics::steps`], where `add_known` may add the steps of a revision itself and say so.
    #[inline]
    pub(crate) fn steps_unless(
        &self,
        state: &State,
        mut add_known: impl FnMut(Rid, &Local, &mut Vec<Step>) -> bool,
    ) -> Vec<Step> {
        // Executions keep these lists, and a step is large.
        let running = state.iter().filter(|(_, local)| !local.expr().is_value());
        let mut steps = Vec::with_capacity(running.count());
        for (r, local) in state.iter() {
            if local.expr().is_value() || !add_known(r, local, &mut steps) {
                self.add_steps_of(state, (r, local), None, &mut steps);
            }
        }
        steps
    }

    /// The steps among [`Semantics::steps`] that `r` takes.
    pub fn steps_of(&self, state: &State, r: Rid) -> Vec<Step> {
        let mut steps = Vec::new();
        if let Some(local) = state.get(r) {
            self.add_steps_of(state, (r, local), None, &mut steps);
        }
        steps
    }

    /// The steps of `r` that take no other identifiers than those in `fresh`, as far as the side
    /// conditions allow them. Where `fresh` names none of a kind, an unused one is taken.
    pub fn steps_with(&self, state: &State, r: Rid, fresh: Fresh) -> Vec<Step> {
        let offer = Offer {
            location: fresh.location().unwrap_or(state.unused_location()),
            revision: fresh.revision().unwrap_or(state.unused_revision()),
        };
        let mut steps = Vec::with_capacity(1);
        if let Some(local) = state.get(r) {
            self.add_steps_of(state, (r, local), Some(offer), &mut steps);
        }
        steps
    }

    /// Adds the steps of one revision: those with this offer, or without one, all of them.
    #[inline]
    fn add_steps_of(
        &self,
        state: &State,
        (r, local): (Rid, &Local),
        offer: Option<Offer>,
        steps: &mut Vec<Step>,
    ) {
        let (first, mut reach) = (steps.len(), Reach::Nothing);
        self.each_candidate(state, r, local, |candidate| match offer {
            Some(offer) => _ = candidate.try_step(offer, steps, &mut reach),
            None => candidate.add_steps(steps, &mut reach),
        });
        steps[first..].iter_mut().for_each(|step| step.reach = reach);
    }

    #[inline]
    pub(crate) fn each_candidate(
        &self,
        state: &State,
        revision: Rid,
        local: &Local,
        mut visit: impl FnMut(&Candidate<'_, '_>),
    ) {
        let (semantics, mut position) = (self, 0);
        self.each_redex(local.expr(), |context, redex, matches| {
            for definition in set_bits(matches).map(|bit| bit as usize) {
                visit(&Candidate {
                    semantics,
                    state,
                    revision,
                    local,
                    context,
                    redex,
                    position,
                    definition,
                });
            }
            position += 1;
        });
    }
}
