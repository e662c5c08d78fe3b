//! Uses the semantics to decide which programs a library may be sent, and what their right answers
//! are.

mod flatten;
mod profile;

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use revcheck_generators::conformance::{Feature, Features, Stress};
use revcheck_semantics::{
    Action, Conflict, Isolation, Limits, Machine, Outcome, Rid, Rule, Semantics, Site, Term, rules,
};

use self::flatten::Operations;
use self::profile::Profile;
use super::calculus::{extended_for, feature_of};
use super::protocol::Answer;
use crate::subject::Clock;

/// Some JSON parsers stop at 128 levels.
const DEEPEST: usize = 110;
/// The most steps and forks of a small program, whose time is taken to be nothing.
const SMALL: (u64, u64) = (1500, 40);

/// A large program that has shrunk to this many nodes no longer counts as one.
const SHRUNK: usize = 60;

/// A program, with what the semantics says about it.
#[derive(Clone, Debug)]
pub(super) struct Program {
    pub(super) term: Term,
    pub(super) right: Arc<Answer>,
    pub(super) features: Features,
    steps: u64,
    forks: u64,
    /// The way in which it is large, if it is.
    pub(super) stress: Option<Stress>,
    /// How long the library should take, going by the smaller sizes of it that passed.
    pub(super) estimate: Duration,
}

impl PartialEq for Program {
    fn eq(&self, other: &Program) -> bool {
        self.term == other.term
    }
}

impl Program {
    pub(super) fn forks(&self) -> bool {
        self.forks > 0
    }

    pub(super) fn is_large(&self) -> bool {
        self.steps > SMALL.0 || self.forks > SMALL.1
    }

    /// Whether its value can depend on the kind of conflict.
    pub(super) fn merges(&self) -> bool {
        self.forks() && self.features.iter().any(|feature| feature.isolation().is_some())
    }
}

pub(super) struct Model {
    semantics: Semantics,
    /// The same, except that it carries on past a second join, to show who would wait for it.
    lenient: Semantics,
    /// What the library has declared.
    pub(super) features: Features,
    clock: Clock,
}

type Pick = fn(&VecDeque<Rid>) -> usize;
const ROUND_ROBIN: Pick = |_| 0;
const OLDEST: Pick = |ready| (0..ready.len()).min_by_key(|&at| ready[at]).unwrap_or(0);
const YOUNGEST: Pick = |ready| (0..ready.len()).max_by_key(|&at| ready[at]).unwrap_or(0);

impl Model {
    pub(super) fn new(semantics: Semantics, features: Features, clock: Clock) -> Model {
        // The result is an integer, since a program may go on to add that of a `join_result`.
        let carry_on = |at: &Site<'_>| rules::join_error(at).map(|_| at.reduce_to(Term::int(0)));
        let any_result = features.contains(Feature::StoredValues);
        let lenient =
            extended_for(&semantics, any_result, carry_on).with_rule(Rule::JoinError, carry_on);
        let semantics = extended_for(&semantics, any_result, rules::join_error);
        Model { semantics, lenient, features, clock }
    }

    pub(super) fn semantics(&self) -> &Semantics {
        &self.semantics
    }

    /// `term` as a program, if it is small and the library may be sent it.
    pub(super) fn small(&self, term: Term) -> Option<Program> {
        self.admit(term, SMALL.0, self.features).filter(|program| !program.is_large())
    }

    /// `term` as a program that should take the library `estimate`, if it may be sent it.
    pub(super) fn large(&self, term: Term, stress: Stress, estimate: Duration) -> Option<Program> {
        Some(Program {
            stress: Some(stress),
            estimate,
            ..self.admit(term, Limits::LONG.steps, self.features)?
        })
    }

    /// `term` as a stand-in for `larger`. It may not use another feature, or shrinking could slide
    /// from one fault into another.
    pub(super) fn smaller(&self, term: Term, larger: &Program) -> Option<Program> {
        let program = self.admit(term, larger.steps + larger.steps / 8 + 10, larger.features)?;
        let share = program.steps as f64 / larger.steps.max(1) as f64;
        let share = share.max(program.forks as f64 / larger.forks.max(1) as f64).min(1.0);
        let estimate =
            if program.is_large() { larger.estimate.mul_f64(share) } else { Duration::ZERO };
        let stress = larger.stress.filter(|_| program.is_large() || program.term.size() > SHRUNK);
        Some(Program { stress, estimate, ..program })
    }

    /// The bare operations of `program`, as a program that keeps to `features`.
    pub(super) fn flattened(&self, program: &Program, features: Features) -> Option<Program> {
        if program.is_large() {
            return None;
        }
        let mut operations = Operations::default();
        self.watch(&self.lenient, &program.term, SMALL.0, OLDEST, |action| {
            operations.note(action)
        })?;
        let features =
            features.iter().filter(|&feature| program.features.contains(feature)).collect();
        self.admit(operations.program(features), SMALL.0, features)
    }

    /// A program from a file, or why the library cannot be held to it.
    #[cfg(feature = "cli")]
    pub(super) fn given(&self, term: Term) -> Result<Program, String> {
        if !term.is_closed() {
            return Err("has a free variable".into());
        }
        if super::protocol::Request::new(0, term.clone()).to_line().is_none() {
            return Err("uses an extension that the protocol has no form for".into());
        }
        let studied = self.study(term.clone(), Limits::LONG.steps);
        let (mut program, _) =
            studied.map_err(|why| why.map_or_else(|| self.why_unfinished(&term), String::from))?;
        let missing: Features =
            program.features.iter().filter(|&used| !self.features.contains(used)).collect();
        if missing != Features::NONE {
            return Err(format!("uses {missing}, which the adapter does not declare"));
        }
        if program.is_large() {
            program.estimate = super::budget::unmeasured(program.steps, program.forks);
        }
        Ok(program)
    }

    /// Why some revision of `term` does not end in a value.
    #[cfg(feature = "cli")]
    fn why_unfinished(&self, term: &Term) -> String {
        let mut machine = Machine::new(&self.semantics, term.clone(), Limits::LONG);
        let outcome = machine.run();
        let state = machine.state();
        let redexes = state.iter().flat_map(|(_, local)| self.semantics.redexes(local.expr()));
        let mut added = redexes.filter_map(|(_, redex)| feature_of(redex));
        let is_standard = term.subterms().all(|it| feature_of(it).is_none());
        match (outcome, added.next()) {
            (Outcome::OutOfFuel(_), _) => "does not end",
            (Outcome::Collapsed, _) => "has a second join, and would get stuck if it went on",
            (_, Some(Feature::Abandon)) => {
                "gets stuck at an `abandon`, which needs a revision that ends and that has not \
                 been joined or abandoned"
            }
            (_, Some(Feature::JoinResult)) => {
                "gets stuck at a `join_result`, which needs a revision that ends in an integer, \
                 or in any value if `stored-values` is declared"
            }
            (Outcome::Stuck, _) if is_standard => "gets stuck; `revcheck run` says where",
            (Outcome::Stuck, _) => "gets stuck",
            _ => "leaves a child stuck",
        }
        .into()
    }

    /// A program that does one of everything that every library can.
    pub(super) fn warm_up(&self) -> Option<Program> {
        let x = || Term::var("x");
        let child = Term::join(Term::fork(Term::set(x(), Term::int(3))));
        let body = Term::seq(Term::set(x(), Term::int(2)), Term::seq(child, Term::get(x())));
        self.small(Term::let_in("x", Term::new_ref(Isolation::Versioned, Term::int(1)), body))
    }

    /// The right answer if a conflict meant something else, or if there never were one.
    pub(super) fn answer_under(
        &self,
        conflict: Option<Conflict>,
        program: &Program,
    ) -> Option<Answer> {
        let semantics = match conflict {
            Some(conflict) => self.semantics.clone().with_settings(|it| it.conflict = conflict),
            None => self.semantics.clone().with_conflict_test(|_| false),
        };
        answer(&self.execute(&semantics, &program.term, 4 * program.steps + 100, ROUND_ROBIN)?.0)
    }

    /// The other kinds of conflict under which `got` would be right.
    pub(super) fn fits(&self, program: &Program, got: &Answer) -> Vec<Conflict> {
        let own = self.semantics.settings().conflict;
        let others = Conflict::ALL
            .iter()
            .copied()
            .filter(|&other| other != own && program.merges() && !program.is_large());
        others
            .filter(|&other| self.answer_under(Some(other), program).as_ref() == Some(got))
            .collect()
    }

    /// Whether its value would change under the `other` kind of conflict, or with no conflicts.
    pub(super) fn depends_on_conflicts(&self, program: &Program, other: Option<Conflict>) -> bool {
        let own = self.semantics.settings().conflict;
        let other = other.map(|other| if other == own { Conflict::Written } else { other });
        self.answer_under(other, program).is_some_and(|answer| answer != *program.right)
    }

    /// What the guide promises to an adapter: a closed term of modest depth that uses only
    /// `features`, keeps its integers small and has one for its value.
    fn admit(&self, term: Term, fuel: u64, features: Features) -> Option<Program> {
        if !term.is_closed() || is_deeper(&term, DEEPEST) {
            return None;
        }
        let (program, exact) = self.study(term, fuel).ok()?;
        (exact && program.features.is_subset(features)).then_some(program)
    }

    /// Runs `term`, and says besides whether it keeps to small integers and has one for its value.
    ///
    /// The error says why the protocol does not fix the outcome. It is `None` if the reason is that
    /// some revision does not end in a value.
    fn study(&self, term: Term, fuel: u64) -> Result<(Program, bool), Option<&'static str>> {
        let (outcome, profile, steps) =
            self.execute(&self.semantics, &term, fuel, ROUND_ROBIN).ok_or(None)?;
        let right = answer(&outcome).ok_or(None)?;
        let mut runs = vec![(outcome, profile, steps)];
        if right == Answer::Collapsed {
            // Which joiner is refused depends on the schedule, so both extremes have to be sound.
            runs.clear();
            for pick in [OLDEST, YOUNGEST] {
                let run = self.execute(&self.lenient, &term, fuel, pick);
                runs.push(run.filter(|run| run.1.collapses()).ok_or(None)?);
            }
        }
        let mut program = Program {
            term,
            right: Arc::new(right),
            features: Features::NONE,
            steps: 0,
            forks: 0,
            stress: None,
            estimate: Duration::ZERO,
        };
        let mut exact = true;
        for (outcome, profile, steps) in runs {
            let Outcome::Finished(value) = outcome else { return Err(None) };
            exact &= !profile.overflows && value.as_int().is_some() && Profile::is_exact(&value);
            program.features = program.features.iter().chain(profile.features()?.iter()).collect();
            program.steps = program.steps.max(steps);
            program.forks = program.forks.max(profile.forks);
        }
        Ok((program, exact))
    }

    fn execute(
        &self,
        semantics: &Semantics,
        term: &Term,
        fuel: u64,
        pick: Pick,
    ) -> Option<(Outcome, Profile, u64)> {
        let mut profile = Profile::of_text(term);
        let (outcome, steps) =
            self.watch(semantics, term, fuel, pick, |action| profile.note(action))?;
        Some((outcome, profile, steps))
    }

    /// `None` if a revision is left stuck, or the run was stopped.
    fn watch(
        &self,
        semantics: &Semantics,
        term: &Term,
        fuel: u64,
        pick: Pick,
        mut note: impl FnMut(&Action),
    ) -> Option<(Outcome, u64)> {
        // A loop by doubling is a huge term, but a small graph.
        let limits = Limits::LONG.with_steps(fuel).with_term_size(usize::MAX);
        let mut machine = Machine::new(semantics, term.clone(), limits);
        while let Some(action) = machine.step(pick) {
            note(&action);
            if machine.steps().is_multiple_of(4096) {
                self.clock.check().ok()?;
            }
        }
        let ended = machine.state().iter().all(|(_, local)| local.expr().is_value());
        ended.then(|| (machine.outcome(), machine.steps()))
    }
}

fn answer(outcome: &Outcome) -> Option<Answer> {
    outcome
        .value()
        .map(Answer::Finished)
        .or((*outcome == Outcome::Collapsed).then_some(Answer::Collapsed))
}

fn is_deeper(term: &Term, depth: usize) -> bool {
    term.size() > depth
        && (depth == 0 || term.children().iter().any(|child| is_deeper(child, depth - 1)))
}

#[cfg(test)]
mod tests;
