//! Recording an [`Execution`] by a [`Scheduler`], with its choices of identifier.

use revcheck_semantics::{Execution, IdSet, Limits, Rid, Rule, Semantics, State, Step};

use super::Scheduler;
use crate::Choices;

/// Runs from `start` in the order that `scheduler` gives, and keeps every state.
///
/// When a revision has several steps, as it does if a side condition allows an identifier that is in
/// use, `choices` picks one.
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
    /// Puts off each step that would leave its revision with nothing to do, so that many can step
    /// at once.
    crowds: bool,
}

impl Habits {
    pub(crate) const NONE: Self = Self { reuse: 2, lingers: false, crowds: false };

    pub(crate) fn pick(choices: &mut Choices) -> Self {
        let reuse = choices.one_of([0, 1, 2, 4]);
        Self { reuse, lingers: choices.chance(3, 4), crowds: choices.chance(1, 2) }
    }

    /// Lower goes first.
    fn reluctance(self, step: &Step) -> u8 {
        let ends = || step.next().get(step.revision()).is_some_and(|l| l.expr().is_value());
        match step.rule() {
            Rule::JoinError => 2 * u8::from(self.lingers),
            _ => u8::from(self.crowds && ends()),
        }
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
            let least = steps.iter().map(|step| self.reluctance(step)).min();
            let willing = steps.iter().filter(|step| Some(self.reluctance(step)) == least);
            let willing: IdSet<Rid> = willing.map(|step| step.revision()).collect();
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
