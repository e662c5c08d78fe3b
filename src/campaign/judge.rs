//! Asks the oracles about states and cases, counts their answers, and turns a violation or a panic
//! into a [`Failure`].

use std::sync::Arc;

use revcheck_oracles::{Answer, Inquiry, Oracle, Violation};
use revcheck_semantics::{Case, Limits, Outcome, Recipe, Renaming, Semantics, State, Step, Visit};

use super::selection::Notes;
use crate::Failure;
use crate::guard::guard;
use crate::report::Tally;
use crate::variant::Variant;

/// A name, and how much a step from a state adds to its count.
pub(super) type Counter = (String, Arc<dyn Fn(&State, &Step) -> u64 + Send + Sync>);

/// A semantics and the oracles to ask about it.
#[derive(Clone, Copy)]
pub(super) struct Judge<'a> {
    pub(super) variant: &'a Variant,
    pub(super) oracles: &'a [Oracle],
    pub(super) counters: &'a [Counter],
    pub(super) notes: Notes,
}

/// The result of judging. A failure is the error, so that `?` stops at the first.
pub(super) type Judged<T = ()> = Result<T, Box<Failure>>;

impl<'a> Judge<'a> {
    pub(super) fn semantics(self) -> &'a Semantics {
        self.variant.semantics()
    }

    pub(super) fn tally(self) -> Tally {
        Tally::new(self.oracles.len())
    }

    pub(super) fn inquiry(self, renaming: &'a Renaming, reachable: bool) -> Inquiry<'a> {
        Inquiry::new(self.semantics(), renaming, reachable).meant_as(self.variant.intended())
    }

    /// The first oracle on states that `visit` violates.
    pub(super) fn state(
        self,
        inquiry: &mut Inquiry<'_>,
        visit: &Visit,
        tally: &mut Tally,
    ) -> Option<(&'static str, Violation)> {
        tally.count_state(self.semantics(), visit);
        for (name, count) in self.counters {
            for step in visit.steps() {
                tally.coverage.named.count(name, count(visit.state(), step));
            }
        }
        self.first_violation(inquiry.about_state(self.oracles, visit), tally)
    }

    /// Asks the oracles on whole cases about executions of a program whose states have all been
    /// searched. That search found every end, so an execution that was cut off hides none.
    pub(super) fn searched_case(
        self,
        inquiry: &mut Inquiry<'_>,
        case: &Case,
        tally: &mut Tally,
    ) -> Judged {
        let answers = inquiry.about_case(self.oracles, case).map(|(index, answer)| {
            (index, if answer.is_cut_off() { Answer::NotApplicable } else { answer })
        });
        self.guarded(case, || self.whole(case, answers, tally))
    }

    fn whole(
        self,
        case: &Case,
        answers: impl Iterator<Item = (usize, Answer)>,
        tally: &mut Tally,
    ) -> Judged {
        let Some((oracle, violation)) = self.first_violation(answers, tally) else { return Ok(()) };
        Err(Failure::of_case(self.variant, oracle, case, violation).into())
    }

    /// Counts `answers` as far as the first violation that is more than a note.
    #[inline]
    fn first_violation(
        self,
        mut answers: impl Iterator<Item = (usize, Answer)>,
        tally: &mut Tally,
    ) -> Option<(&'static str, Violation)> {
        answers.find_map(|(index, answer)| {
            let name = self.oracles[index].name();
            if matches!(answer, Answer::Violated(_)) && self.notes.contains(&Some(name)) {
                tally.count_note(index, name);
                return None;
            }
            tally.count_answer(index, name, &answer);
            Some((name, answer.violation()?))
        })
    }

    /// Counts `case` as a program, and judges each of its states and then the whole.
    pub(super) fn case(self, case: &Case, tally: &mut Tally) -> Judged {
        let first = case.executions().first();
        let visits = first.iter().flat_map(|execution| execution.visits());
        let revisions = visits.map(|visit| visit.state().len()).max().unwrap_or(0);
        tally.count_program(
            case.start(),
            &first.map_or(Outcome::Stuck, |e| e.outcome()),
            revisions,
        );
        let mut inquiry = self.inquiry(case.renaming(), case.is_reachable());
        self.visits_then_case(&mut inquiry, case, case.visits(), tally)
    }

    /// Judges some of the visits of `case`, and then the whole. `inquiry` has the case's renaming.
    pub(super) fn visits_then_case<'c>(
        self,
        inquiry: &mut Inquiry<'_>,
        case: &'c Case,
        visits: impl Iterator<Item = (usize, usize, &'c Visit)>,
        tally: &mut Tally,
    ) -> Judged {
        self.guarded(case, || {
            for (index, place, visit) in visits {
                if let Some((oracle, violation)) = self.state(inquiry, visit, tally) {
                    let at = (index, place);
                    return Err(Failure::of_state(self.variant, oracle, case, at, violation).into());
                }
            }
            self.whole(case, inquiry.about_case(self.oracles, case), tally)
        })
    }

    /// Runs `recipe`.
    pub(super) fn run(self, recipe: &Recipe, limits: Limits) -> Judged<Case> {
        guard(|| recipe.run(self.semantics(), limits))
            .map_err(|panic| Failure::of_panic(self.variant, recipe.clone(), &panic).into())
    }

    fn guarded(self, case: &Case, f: impl FnOnce() -> Judged) -> Judged {
        guard(f).map_err(|panic| Failure::of_panic(self.variant, case.recipe(), &panic))?
    }
}
