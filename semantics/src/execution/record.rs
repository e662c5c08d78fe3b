//! Recorded executions. They keep every state and every step that was possible from it, since
//! oracles look at the steps that were not taken too.

use crate::{Limit, Limits, Local, Move, Outcome, Rid, Schedule, Semantics, State, Step};

/// A state with all of its steps: what an oracle on states judges.
#[derive(Clone, Debug)]
pub struct Visit {
    state: State,
    steps: Vec<Step>,
    taken: Option<usize>,
}

impl Visit {
    /// Finds the steps from `state`.
    pub fn new(semantics: &Semantics, state: State) -> Self {
        Self { steps: semantics.steps(&state), state, taken: None }
    }

    /// The same as [`Visit::new`], but quicker. For each revision, `earlier` may offer visits under
    /// the same semantics. Where the revision's rules would do just what they did in one of those,
    /// they are not run again.
    #[inline]
    pub fn reusing<'v, I: IntoIterator<Item = &'v Self>>(
        semantics: &Semantics,
        state: State,
        earlier: impl Fn(Rid, &Local) -> I,
    ) -> Self {
        let steps = semantics.steps_unless(&state, |r, local, steps| {
            earlier(r, local).into_iter().any(|visit| {
                semantics.add_repeated_steps((&visit.state, &visit.steps), (&state, r), steps)
            })
        });
        Self { steps, state, taken: None }
    }

    /// The state.
    pub fn state(&self) -> &State {
        &self.state
    }

    /// Its steps, as [`Semantics::steps`] gives them.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// The step that the execution went on by.
    pub fn taken(&self) -> Option<&Step> {
        self.taken.map(|at| &self.steps[at])
    }

    /// The unordered pairs of steps by two different revisions.
    pub fn pairs(&self) -> impl Iterator<Item = (&Step, &Step)> {
        self.steps.iter().enumerate().flat_map(|(at, left)| {
            let later = self.steps[at + 1..].iter();
            later
                .filter(|right| right.revision() != left.revision())
                .map(move |right| (left, right))
        })
    }

    /// The step that `wanted` names exactly.
    fn find(&mut self, semantics: &Semantics, wanted: Move) -> Option<usize> {
        if let Some(at) = self.steps.iter().position(|step| Move::of(step) == wanted) {
            return Some(at);
        }
        // Another unused identifier: its step stands in for the one that `steps` chose.
        let steps = semantics.steps_with(&self.state, wanted.revision, wanted.fresh);
        let step = steps.into_iter().find(|step| Move::of(step) == wanted)?;
        let alike = |step: &Step| Move { fresh: wanted.fresh, ..Move::of(step) } == wanted;
        let at = self.steps.iter().position(alike)?;
        self.steps[at] = step;
        Some(at)
    }

    /// The first step of the next revision after `last`, going round.
    fn after(&self, last: Option<Rid>) -> usize {
        self.steps.iter().position(|step| Some(step.revision()) > last).unwrap_or(0)
    }
}

/// A run from some state until no step is left or a limit is reached.
#[derive(Clone, Debug)]
pub struct Execution {
    /// Never empty. Each but the last has a step taken.
    visits: Vec<Visit>,
    limit: Option<Limit>,
}

impl Execution {
    /// Runs from `start`. At each state that has steps, `choose` gives an index into them.
    ///
    /// # Panics
    /// If that index is out of range.
    pub fn record(
        semantics: &Semantics,
        start: State,
        limits: Limits,
        mut choose: impl FnMut(&Visit) -> usize,
    ) -> Self {
        Self::drive(semantics, start, limits, |visit| choose(visit))
    }

    /// Follows `schedule` from `start`, and then goes on round-robin.
    ///
    /// A schedule that no longer fits, because the program was shrunk or the rules were mended, is
    /// followed as far as it can be: a revision that cannot make its move makes another or is skipped.
    /// A background step and a step at a redex never stand in for each other.
    /// The fuel is at least the schedule's length.
    pub fn replay(semantics: &Semantics, start: State, schedule: &[Move], limits: Limits) -> Self {
        let limits = limits.with_steps(limits.steps.max(schedule.len() as u64));
        let (mut moves, mut last) = (schedule.iter(), None);
        Self::drive(semantics, start, limits, |visit| {
            let followed = moves.find_map(|&wanted| {
                let any = |visit: &Visit| {
                    let is_background = semantics.background_rules().any(|it| it == wanted.rule);
                    let mut steps = visit.steps.iter();
                    steps.position(|s| {
                        s.revision() == wanted.revision && s.is_background() == is_background
                    })
                };
                visit.find(semantics, wanted).or_else(|| any(visit))
            });
            let at = followed.unwrap_or_else(|| visit.after(last));
            last = Some(visit.steps[at].revision());
            at
        })
    }

    fn drive(
        semantics: &Semantics,
        mut state: State,
        limits: Limits,
        mut choose: impl FnMut(&mut Visit) -> usize,
    ) -> Self {
        let mut visits: Vec<Visit> = Vec::new();
        loop {
            let mut visit = Visit::reusing(semantics, state, |_, _| visits.last());
            let spent = (visits.len() as u64 >= limits.steps).then_some(Limit::Steps(limits.steps));
            // A step too large to take ends the execution before an oracle has to walk its state.
            let large = || visit.steps.iter().find_map(|step| limits.exceeded_by(step.next()));
            let limit = spent.filter(|_| !visit.steps.is_empty()).or_else(large);
            if visit.steps.is_empty() || limit.is_some() {
                visits.push(visit);
                return Self { visits, limit };
            }
            let at = choose(&mut visit);
            state = visit.steps[at].next().clone();
            visit.taken = Some(at);
            visits.push(visit);
        }
    }

    /// Every state in order, the first and the last included.
    pub fn visits(&self) -> &[Visit] {
        &self.visits
    }

    /// The steps taken.
    pub fn steps(&self) -> impl Iterator<Item = &Step> {
        self.visits.iter().filter_map(Visit::taken)
    }

    /// The first state.
    pub fn start(&self) -> &State {
        self.visits[0].state()
    }

    /// The last state.
    pub fn end(&self) -> &State {
        self.visits[self.visits.len() - 1].state()
    }

    /// Whether the last state has no step.
    pub fn is_maximal(&self) -> bool {
        self.limit.is_none()
    }

    /// How it ended.
    pub fn outcome(&self) -> Outcome {
        self.limit.map_or_else(|| Outcome::of(self.end()), Outcome::OutOfFuel)
    }

    /// The decisions taken, from which [`Execution::replay`] makes it again.
    pub fn schedule(&self) -> Schedule {
        self.steps().map(|step| Move::of(step)).collect()
    }

    /// The steps taken, without those that were only enabled.
    pub fn trace(&self) -> Trace {
        Trace::new(self.start().clone(), self.steps().cloned())
    }
}

/// A state and consecutive steps from it.
#[derive(Clone, Debug)]
pub struct Trace {
    start: State,
    steps: Vec<Step>,
}

impl Trace {
    /// The trace of `steps`, each of which must begin where the one before ended.
    pub fn new(start: State, steps: impl IntoIterator<Item = Step>) -> Self {
        Self { start, steps: steps.into_iter().collect() }
    }

    /// The first state.
    pub fn start(&self) -> &State {
        &self.start
    }

    /// The last state.
    pub fn end(&self) -> &State {
        self.steps.last().map_or(&self.start, Step::next)
    }

    /// The steps.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// Every state in order: one more than there are steps.
    pub fn states(&self) -> impl Iterator<Item = &State> {
        std::iter::once(&self.start).chain(self.steps.iter().map(Step::next))
    }
}
