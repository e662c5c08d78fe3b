//! Puts states and cases before the oracles, and counts the verdicts.

use revcheck_oracles::{Oracle, Violation};
use revcheck_semantics::{Case, Limits, Outcome, Recipe, Renaming, Semantics, Visit};

use crate::Failure;
use crate::guard::guard;
use crate::report::Tally;
use crate::variant::Variant;

/// A semantics and the oracles to ask about it.
#[derive(Clone, Copy)]
pub(super) struct Judge<'a> {
    pub(super) variant: &'a Variant,
    pub(super) oracles: &'a [Oracle],
}

/// The result of judging: a failure is the way out.
pub(super) type Judged<T = ()> = Result<T, Box<Failure>>;

impl<'a> Judge<'a> {
    pub(super) fn semantics(self) -> &'a Semantics {
        self.variant.semantics()
    }

    pub(super) fn tally(self) -> Tally {
        Tally::new(self.oracles.len())
    }

    /// The first oracle on states that `visit` violates.
    pub(super) fn state(
        self,
        visit: &Visit,
        renaming: &Renaming,
        reachable: bool,
        tally: &mut Tally,
    ) -> Option<(&'static str, Violation)> {
        tally.count_state(visit);
        let mut oracles = self.oracles.iter().enumerate().filter(|(_, o)| o.judges_states());
        oracles.find_map(|(index, oracle)| {
            let verdict = oracle.judge_state(self.semantics(), visit, renaming, reachable);
            tally.count_verdict(index, &verdict);
            Some((oracle.name(), verdict.violation()?))
        })
    }

    /// Asks the oracles on whole cases.
    pub(super) fn whole(self, case: &Case, tally: &mut Tally) -> Judged {
        self.guarded(case, || {
            for (index, oracle) in self.oracles.iter().enumerate().filter(|o| o.1.judges_cases()) {
                let verdict = oracle.judge_case(self.semantics(), case);
                tally.count_verdict(index, &verdict);
                if let Some(violation) = verdict.violation() {
                    return Err(
                        Failure::of_case(self.variant, oracle.name(), case, violation).into()
                    );
                }
            }
            Ok(())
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
        self.guarded(case, || {
            for (index, place, visit) in case.visits() {
                let found = self.state(visit, case.renaming(), case.is_reachable(), tally);
                if let Some((oracle, violation)) = found {
                    let at = (index, place);
                    return Err(Failure::of_state(self.variant, oracle, case, at, violation).into());
                }
            }
            Ok(())
        })?;
        self.whole(case, tally)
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
