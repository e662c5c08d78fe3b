//! Recording an [`Execution`] by a [`Scheduler`], with its choices of identifier.

use revcheck_semantics::{
    Execution, Head, IdSet, Limits, Local, Rid, Rule, Semantics, State, Step, Term,
};
use smallvec::SmallVec;

use super::Scheduler;
use crate::Choices;

/// Runs from `start` in the order that `scheduler` gives, and keeps every state.
///
/// When a revision has several steps, `choices` picks one. That is so if a side condition allows an
/// identifier that is in use, a rule has several outcomes, or a background rule can fire.
pub fn record(
    semantics: &Semantics,
    start: State,
    limits: Limits,
    scheduler: &mut dyn Scheduler,
    choices: &mut Choices,
) -> Execution {
    Habits::NONE.record(semantics, start, limits, scheduler, choices)
}

/// Leanings of one execution that need to see the steps, which a scheduler does not.
#[derive(Clone, Copy)]
pub(crate) struct Habits {
    /// In quarters, how often a revision takes another step than its first, which is the one with
    /// an unused identifier.
    reuse: usize,
    /// Puts off a collapse while anything else can happen, so that it meets every other rule.
    lingers: bool,
    /// Puts off these of [`Rule::CORE`], a bit for each, so that rare rules meet each other.
    holds: usize,
    /// Lets revisions that have a fork ahead go first, so that many are running at once.
    spawns: bool,
    /// Puts off each step that would leave its revision with nothing to do, to the same end.
    crowds: bool,
}

impl Habits {
    pub(crate) const NONE: Self =
        Self { reuse: 2, lingers: false, holds: 0, spawns: false, crowds: false };

    pub(crate) const CALM: Self = Self { lingers: true, ..Self::NONE };

    pub(crate) fn pick(choices: &mut Choices) -> Self {
        // The first rule, `apply`, is never held: it is what leads from one statement to the next.
        let holds = choices.below(1 << Rule::CORE.len()) & !1;
        Self {
            reuse: choices.one_of([0, 1, 2, 4]),
            lingers: choices.chance(3, 4),
            holds: if choices.chance(1, 3) { holds } else { 0 },
            spawns: choices.chance(1, 2),
            crowds: choices.chance(1, 2),
        }
    }

    /// Lower goes first.
    fn reluctance(self, step: &Step) -> [bool; 4] {
        let rest = || step.next().get(step.revision()).map(Local::expr);
        let will_fork = |rest: &Term| rest.subterms().any(|node| node.head() == Head::Fork);
        [
            self.lingers && step.rule() == Rule::JoinError,
            self.spawns && step.rule() != Rule::Fork && !rest().is_some_and(will_fork),
            step.rule().core_index().is_some_and(|index| self.holds >> index & 1 == 1),
            self.crowds && rest().is_some_and(Term::is_value),
        ]
    }

    pub(crate) fn record(
        self,
        semantics: &Semantics,
        start: State,
        limits: Limits,
        scheduler: &mut dyn Scheduler,
        choices: &mut Choices,
    ) -> Execution {
        let mut offered = IdSet::<Rid>::new();
        Execution::record(semantics, start, limits, |visit| {
            let steps = visit.steps();
            let reluctance =
                |step| if steps.len() > 1 { self.reluctance(step) } else { [false; 4] };
            let reluctances: SmallVec<[_; 16]> = steps.iter().map(reluctance).collect();
            let least = reluctances.iter().min();
            let willing = steps.iter().zip(&reluctances).filter(|(_, own)| Some(*own) == least);
            let willing: IdSet<Rid> = willing.map(|(step, _)| step.revision()).collect();
            for revision in willing.clone().difference(&offered).iter() {
                offered.insert(revision);
                scheduler.offer(revision, choices);
            }
            let turn = std::iter::from_fn(|| scheduler.next(choices)).find(|&revision| {
                offered =
                    std::mem::take(&mut offered).difference(&[revision].into_iter().collect());
                willing.contains(revision)
            });
            let first = steps.iter().position(|step| Some(step.revision()) == turn).unwrap_or(0);
            let own = |step: &&Step| step.revision() == steps[first].revision();
            let others = steps[first + 1..].iter().take_while(own).count();
            let deviates = others > 0 && choices.chance(self.reuse, 4);
            let at = if deviates { first + 1 + choices.below(others) } else { first };
            scheduler.stepped(&steps[at], choices);
            at
        })
    }
}
