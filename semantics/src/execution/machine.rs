//! The machine, which runs one long execution in time linear in its number of steps.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::long_lets::LongLets;
use crate::calculus::site::Reads;
use crate::{Action, Effect, Limit, Limits, Local, Outcome, Rid, Rule, Semantics, State, Term};

/// A context deeper than twice this keeps only this many frames in the state.
const WINDOW: usize = 8;
/// The deepest context, when its outer frames can be set aside and when they cannot.
const DEPTH: (usize, usize) = (1_000_000, 2_000);

type Frames = Vec<(Term, usize)>;

/// Runs one execution with the rules of a [`Semantics`], and keeps no history.
///
/// `new` and `fork` take an unused identifier whenever that is allowed. Three things keep a step's
/// cost from growing with the state. A revision that cannot step sleeps until something that its
/// rule read has changed. The outer frames of a deep context are set aside until they are needed,
/// and so is the rest of a long chain of `let`s. The last two are done only while no changed rule
/// could notice.
pub struct Machine<'s> {
    semantics: &'s Semantics,
    limits: Limits,
    state: State,
    /// Frames set aside, outermost first. The expression left in the state is then never a value.
    outer: FxHashMap<Rid, Frames>,
    /// The bodies of long `let`s that are set aside, for the revisions that have any.
    lets: FxHashMap<Rid, LongLets>,
    ready: VecDeque<Rid>,
    /// Sleepers, by the revision that they wait on. `None` stands for any.
    waiting: FxHashMap<Option<Rid>, Vec<Rid>>,
    asleep: rustc_hash::FxHashSet<Rid>,
    steps: u64,
    limit: Option<Limit>,
}

/// A step that is ready to be made.
struct Found {
    action: Action,
    effect: Effect,
    detached: Frames,
}

impl<'s> Machine<'s> {
    /// A machine at the initial state of `program`.
    pub fn new(semantics: &'s Semantics, program: Term, limits: Limits) -> Self {
        Self {
            semantics,
            limits,
            state: State::initial(program),
            outer: FxHashMap::default(),
            lets: FxHashMap::default(),
            ready: VecDeque::from([Rid::MAIN]),
            waiting: FxHashMap::default(),
            asleep: Default::default(),
            steps: 0,
            limit: None,
        }
    }

    /// Runs round-robin to the end.
    pub fn run(&mut self) -> Outcome {
        while self.step(|_| 0).is_some() {}
        self.outcome()
    }

    /// Makes one step, or gives `None` if none is left or a limit has been reached.
    ///
    /// `pick` gives an index into the revisions that may be able to step, the one that has waited
    /// longest first: always picking 0 is round-robin. It is asked again if its pick cannot step.
    ///
    /// A rule with several outcomes takes its first, and a background rule fires only when its
    /// revision has no other step.
    pub fn step(&mut self, pick: impl FnMut(&VecDeque<Rid>) -> usize) -> Option<Action> {
        self.step_choosing(pick, |_| 0)
    }

    /// Like [`Machine::step`]. If outcomes or background rules give the picked revision `n` steps,
    /// and that is more than one, `choose(n)` gives the index of the one to make.
    pub fn step_choosing(
        &mut self,
        mut pick: impl FnMut(&VecDeque<Rid>) -> usize,
        mut choose: impl FnMut(usize) -> usize,
    ) -> Option<Action> {
        while self.limit.is_none() && !self.ready.is_empty() {
            let at = pick(&self.ready).min(self.ready.len() - 1);
            let r = self.ready.swap_remove_front(at)?;
            let Some(local) = self.state.get(r).cloned() else { continue };
            match self.find(r, &local, &mut choose) {
                Err(waits) => self.sleep(r, &waits),
                Ok(_) if self.steps >= self.limits.steps => {
                    self.limit = Some(Limit::Steps(self.limits.steps));
                }
                Ok(found) => return Some(self.make(r, &local, found)),
            }
        }
        None
    }

    /// The number of steps made.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The current state. This takes time in the size of what has been set aside.
    pub fn state(&self) -> State {
        let mut state = self.state.clone();
        for (&r, frames) in &self.outer {
            if let Some(local) = self.state.get(r) {
                state.insert(r, local.with_expr(plug(frames, local.expr().clone())));
            }
        }
        for (&r, lets) in &self.lets {
            if let Some(local) = state.get(r) {
                state.insert(r, local.with_expr(lets.clone().restore(local.expr())));
            }
        }
        state
    }

    /// The current state without what has been set aside.
    pub(crate) fn inner_state(&self) -> &State {
        &self.state
    }

    /// How the execution ended. Before its end this is [`Limit::Stopped`].
    pub fn outcome(&self) -> Outcome {
        let limit = self.limit.or((!self.ready.is_empty()).then_some(Limit::Stopped));
        limit.map_or_else(|| Outcome::of(&self.state), Outcome::OutOfFuel)
    }

    /// The chosen step of `r`, with its result plugged in; or else what its rules read.
    fn find(
        &mut self,
        r: Rid,
        local: &Local,
        choose: &mut dyn FnMut(usize) -> usize,
    ) -> Result<Found, Reads> {
        let mut first = None;
        let mut others = Vec::new();
        let mut waits = Reads::default();
        let mut depth = 0;
        let detaches = self.semantics.has_standard_rules();
        self.semantics.each_candidate(&self.state, r, local, |candidate| {
            if first.is_some() && !candidate.is_background {
                return;
            }
            let mut last_outcome = None;
            _ = candidate.each_run(None, |effect, reads, decision| {
                // An outcome takes the first identifiers that it may.
                let is_new = last_outcome != Some(decision.outcome);
                let Some(mut effect) = effect.filter(|_| is_new) else {
                    waits.add(reads);
                    return ControlFlow::Continue(());
                };
                last_outcome = Some(decision.outcome);
                let mut action = candidate.action(decision);
                let frames = if effect.is_whole { &[] } else { candidate.context.frames() };
                depth = frames.len().max(depth);
                let cut = if detaches && depth > 2 * WINDOW { depth - WINDOW } else { 0 };
                let mut result = std::mem::take(&mut effect.result);
                // Without fuel the step will not be made, so nothing may be changed for it.
                if action.rule() == Rule::Apply
                    && (LongLets::is_long(&result) || self.lets.contains_key(&r))
                    && self.semantics.may_delay_substitution()
                    && self.steps < self.limits.steps
                {
                    result = self.lets.entry(r).or_default().after_apply(&mut action.redex, result);
                }
                effect.result =
                    frames[cut..].iter().rfold(result, |e, (f, at)| f.with_child(*at, e));
                // A frame's old child is emptied, so that it is not kept alive.
                let aside = |&(frame, at): &(&Term, usize)| (frame.with_child(at, Term::UNIT), at);
                let detached = frames[..cut].iter().map(aside).collect();
                let found = Found { action, effect, detached };
                match first {
                    None => first = Some(found),
                    Some(_) => others.push(found),
                }
                if reads.outcomes == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            });
        });
        let deepest = if detaches { DEPTH.0 } else { DEPTH.1 };
        if depth + self.outer.get(&r).map_or(0, Vec::len) > deepest {
            self.limit = Some(Limit::ContextDepth(deepest));
        }
        if !others.is_empty()
            && let Some(at) = choose(others.len() + 1).min(others.len()).checked_sub(1)
        {
            return Ok(others.swap_remove(at));
        }
        first.ok_or(waits)
    }

    fn make(&mut self, r: Rid, local: &Local, found: Found) -> Action {
        let Found { mut action, mut effect, detached } = found;
        if !detached.is_empty() {
            self.outer.entry(r).or_default().extend(detached);
        }
        // A value in the frames of a tuple or a list is still a value, so more may be needed.
        while effect.result.is_value()
            && let Some(frames) = self.outer.get_mut(&r)
        {
            let inner = frames.split_off(frames.len().saturating_sub(WINDOW));
            effect.result = plug(&inner, std::mem::take(&mut effect.result));
            if frames.is_empty() {
                self.outer.remove(&r);
            }
        }
        if let Some(lets) = self.lets.get_mut(&r) {
            // Near the limit on size, only the true expression can tell whether it is past it.
            if effect.result.size().saturating_add(lets.size_bound()) > self.limits.term_size {
                effect.result = lets.restore(&effect.result);
            }
            if lets.is_empty() {
                self.lets.remove(&r);
            }
        }
        if effect.result.size() > self.limits.term_size {
            self.limit = Some(Limit::TermSize(self.limits.term_size));
        }
        // Whether each revision that the step changes was there before.
        let changed: SmallVec<[(Rid, bool); 2]> = effect
            .updates
            .iter()
            .map(|(other, _)| (*other, self.state.get(*other).is_some()))
            .collect();
        action.events = effect.apply(&mut self.state, (r, local), |plugged| plugged);
        self.steps += 1;
        if self.state.len() > self.limits.revisions {
            self.limit = Some(Limit::Revisions(self.limits.revisions));
        }
        if self.state.is_empty() {
            self.ready.clear();
            return action;
        }
        for (other, existed) in changed {
            let slept = self.asleep.remove(&other);
            if self.state.get(other).is_some() && (slept || !existed) {
                self.ready.push_back(other);
            }
            self.outer.remove(&other);
            self.lets.remove(&other);
            self.wake(Some(other));
        }
        self.wake(Some(r));
        self.wake(None);
        self.ready.push_back(r);
        action
    }

    fn sleep(&mut self, r: Rid, waits: &Reads) {
        self.asleep.insert(r);
        // A side condition that refused an identifier may depend on anything.
        if waits.whole_state || waits.fresh_location || waits.fresh_revision {
            self.waiting.entry(None).or_default().push(r);
        }
        for &other in &waits.others {
            self.waiting.entry(Some(other)).or_default().push(r);
        }
    }

    fn wake(&mut self, changed: Option<Rid>) {
        if !self.waiting.is_empty() {
            let sleepers = self.waiting.remove(&changed).unwrap_or_default();
            self.ready.extend(sleepers.into_iter().filter(|r| self.asleep.remove(r)));
        }
    }
}

fn plug(frames: &[(Term, usize)], term: Term) -> Term {
    frames.iter().rfold(term, |inside, (frame, at)| frame.with_child(*at, inside))
}
