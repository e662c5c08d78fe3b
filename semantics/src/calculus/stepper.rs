//! Lists the steps from a state, by trying every rule at every redex of every revision, with every
//! outcome and every choice of fresh identifier that the side conditions allow. Background rules are
//! tried once for each revision, after its redexes.

use std::cell::RefCell;
use std::ops::ControlFlow::{self, Continue};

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
    redex: &'a Term,
    position: u32,
    definition: usize,
    pub(crate) is_background: bool,
}

/// What sets one run of a rule apart from its other runs at the same redex.
#[derive(Clone, Copy)]
pub(crate) struct Decision {
    pub(crate) fresh: Fresh,
    pub(crate) outcome: u32,
}

impl Candidate<'_, '_> {
    fn rule(&self) -> Rule {
        self.semantics.definitions[self.definition].0
    }

    /// Runs the rule for each of its outcomes, with the identifiers `only`, or else with each choice of
    /// them. `visit` gets the effect if that is a step, and may break off.
    #[inline]
    pub(crate) fn each_run(
        &self,
        only: Option<Offer>,
        mut visit: impl FnMut(Option<Effect>, &Reads, Decision) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let offer = only.unwrap_or_else(|| Offer::unused(self.state));
        let mut outcomes = 1;
        let mut outcome = 0;
        while outcome < outcomes {
            let taken = self.run(offer, outcome, &mut outcomes, &mut visit)?;
            if only.is_none() && taken != Fresh::NONE {
                for reused in self.reuses(offer, taken) {
                    self.run(reused, outcome, &mut outcomes, &mut visit)?;
                }
            }
            outcome += 1;
        }
        Continue(())
    }

    /// Runs the rule once, and gives the identifiers that it took. A run that makes more choices
    /// than those before it raises `outcomes`.
    fn run(
        &self,
        offer: Offer,
        outcome: u32,
        outcomes: &mut u32,
        visit: &mut impl FnMut(Option<Effect>, &Reads, Decision) -> ControlFlow<()>,
    ) -> ControlFlow<(), Fresh> {
        let Self { semantics, state, revision, local, redex, context, .. } = *self;
        let frames = context.frames();
        let reads = RefCell::default();
        let mut site =
            Site { semantics, state, revision, local, redex, frames, offer, outcome, reads };
        let mut effect = semantics.definitions[self.definition].1(&site);
        let Reads { further_locations, further_revisions, .. } = *site.reads.get_mut();
        if let Some(effect) = &mut effect
            && (effect.edits.is_some() || further_locations | further_revisions != 0)
        {
            site.complete(effect);
        }
        let is_idle = self.is_background && effect.as_ref().is_some_and(|it| site.is_idle(it));
        let reads = site.reads.get_mut();
        let fresh = reads.taken(offer);
        // A run that left digits of `outcome` unread has made the choices of an earlier run.
        let is_repeat = outcome > 0 && outcome >= reads.outcomes;
        if effect.is_some() && (is_idle || is_repeat || !self.allows(fresh)) {
            effect = None;
        }
        *outcomes = reads.outcomes.max(*outcomes);
        visit(effect, reads, Decision { fresh, outcome })?;
        Continue(fresh)
    }

    /// Whether the side conditions allow the identifiers that the rule took.
    #[inline]
    fn allows(&self, fresh: Fresh) -> bool {
        let Self { semantics, state, revision, .. } = *self;
        fresh.location().is_none_or(|l| semantics.may_allocate(state, revision, l))
            && fresh.revision().is_none_or(|r| semantics.may_fork(state, revision, r))
    }

    /// The other offers that differ up to ≈ from `unused`, for a rule that takes `taken` of it.
    fn reuses(&self, unused: Offer, taken: Fresh) -> Vec<Offer> {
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
    pub(crate) fn action(&self, decision: Decision) -> Action {
        let Self { revision, position, is_background, .. } = *self;
        Action {
            revision,
            rule: self.rule(),
            fresh: decision.fresh,
            redex: LazyTerm::Ready(if is_background { Term::UNIT } else { self.redex.clone() }),
            position,
            outcome: decision.outcome as u16,
            is_background,
            events: Default::default(),
        }
    }

    #[inline]
    fn add_steps(&self, only: Option<Offer>, steps: &mut Vec<Step>, reach: &mut Reach) {
        _ = self.each_run(only, |effect, reads, decision| {
            reach.add(self.revision, reads, effect.as_ref());
            if let Some(effect) = effect {
                let mut next = self.state.clone();
                let plug = |result| self.context.plug(result);
                let events = effect.apply(&mut next, (self.revision, self.local), plug);
                let action = Action { events, ..self.action(decision) };
                steps.push(Step { action, next, reach: *reach });
            }
            Continue(())
        });
    }
}

impl Reads {
    /// The part of `offer` that the rule asked for.
    #[inline]
    fn taken(&self, offer: Offer) -> Fresh {
        Fresh::new(
            self.fresh_location.then_some(offer.location),
            self.fresh_revision.then_some(offer.revision),
        )
    }

    /// Adds what another run read. A further identifier counts as a fresh one.
    pub(crate) fn add(&mut self, other: &Self) {
        self.fresh_location |= other.fresh_location || other.further_locations > 0;
        self.fresh_revision |= other.fresh_revision || other.further_revisions > 0;
        self.whole_state |= other.whole_state;
        self.others.extend_from_slice(&other.others);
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
        self.each_candidate(state, r, local, |it| it.add_steps(offer, steps, &mut reach));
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
                    is_background: false,
                });
            }
            position += 1;
        });
        for definition in set_bits(self.points.background) {
            visit(&Candidate {
                semantics,
                state,
                revision,
                local,
                context: &Context::hole(),
                redex: local.expr(),
                position: 0,
                definition: definition as usize,
                is_background: true,
            });
        }
    }
}
