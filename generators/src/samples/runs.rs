//! Samples that have been run: a program with a schedule, and a state on the way.

use std::fmt;
use std::sync::Arc;

use revcheck_semantics::{Execution, Move, Schedule, Semantics, Start, State, Term};

use super::Sample;
use crate::config::limits_for;
use crate::shrink::schedules::{Plain, intricacy};
use crate::shrink::term_candidates;
use crate::{Choices, Config, cases, generate_program};

/// A program with a schedule that runs it to its end, or to a limit.
#[derive(Clone)]
pub struct Scheduled {
    semantics: Arc<Semantics>,
    program: Term,
    execution: Arc<Execution>,
}

impl Scheduled {
    /// The program.
    pub fn program(&self) -> &Term {
        &self.program
    }

    /// Every scheduling and identifier decision.
    pub fn schedule(&self) -> Schedule {
        self.execution.schedule()
    }

    /// The execution that the schedule gives.
    pub fn execution(&self) -> &Execution {
        &self.execution
    }

    fn len(&self) -> usize {
        self.execution.visits().len() - 1
    }

    fn with(&self, program: Term, execution: Execution) -> Self {
        Self { semantics: self.semantics.clone(), program, execution: Arc::new(execution) }
    }

    /// Simpler programs, each following this schedule as far as it can.
    fn with_simpler_programs(&self) -> impl Iterator<Item = Self> + use<> {
        let (this, schedule) = (self.clone(), self.schedule());
        term_candidates(&self.program).map(move |program| {
            let (start, limits) = (State::initial(program.clone()), limits_for(program.size()));
            this.with(program, Execution::replay(&this.semantics, start, &schedule, limits))
        })
    }

    /// Schedules that begin like this one and are easier to follow.
    fn with_plainer_schedules(&self) -> impl Iterator<Item = Self> + use<> {
        let (this, schedule) = (self.clone(), self.schedule());
        let (limits, old) = (limits_for(self.program.size()), intricacy(&schedule));
        let ways = (0..schedule.len()).flat_map(|kept| Plain::ALL.map(|plain| (kept, plain)));
        let mut seen = rustc_hash::FxHashSet::default();
        ways.filter_map(move |(kept, plain)| {
            let start = this.execution.start().clone();
            let execution = plain.run(&this.semantics, start, &schedule[..kept], limits);
            let new = execution.schedule();
            let plainer = intricacy(&new) < old && seen.insert(new);
            plainer.then(|| this.with(this.program.clone(), execution))
        })
    }
}

impl Sample for Scheduled {
    fn generate(semantics: &Arc<Semantics>, config: &Config, choices: &mut Choices) -> Self {
        let program = generate_program(semantics, config, choices);
        let (start, limits) = (Start::Program(program.clone()), limits_for(program.size()));
        let execution = Arc::new(cases::execution(semantics, &start, limits, choices));
        Self { semantics: semantics.clone(), program, execution }
    }

    fn simpler(&self) -> Box<dyn Iterator<Item = Self>> {
        Box::new(self.with_simpler_programs().chain(self.with_plainer_schedules()))
    }
}

impl fmt::Debug for Scheduled {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.program)?;
        write_moves(f, &self.schedule())
    }
}

/// A reachable state, with the program and the moves that reach it.
#[derive(Clone)]
pub struct Reachable {
    run: Scheduled,
    steps: usize,
}

impl Reachable {
    /// The state.
    pub fn state(&self) -> &State {
        self.run.execution.visits()[self.steps].state()
    }

    /// The program whose execution passes through it.
    pub fn program(&self) -> &Term {
        &self.run.program
    }

    /// The decisions that lead from the program to the state.
    pub fn schedule(&self) -> Schedule {
        self.run.execution.steps().take(self.steps).map(|step| Move::of(step)).collect()
    }
}

impl Sample for Reachable {
    fn generate(semantics: &Arc<Semantics>, config: &Config, choices: &mut Choices) -> Self {
        let run = Scheduled::generate(semantics, config, choices);
        Self { steps: run.len() - choices.below(run.len() + 1), run }
    }

    fn simpler(&self) -> Box<dyn Iterator<Item = Self>> {
        let (this, steps, total) = (self.run.clone(), self.steps, self.run.len());
        let at =
            |run: &Scheduled, steps: usize| Self { steps: steps.min(run.len()), run: run.clone() };
        // The steps that a smaller program saves may come before the state or after it.
        let programs = this.with_simpler_programs().flat_map(move |run| {
            let (late, early) =
                (at(&run, steps), at(&run, (steps + run.len()).saturating_sub(total)));
            let early = (early.steps < late.steps).then_some(early);
            early.into_iter().chain([late])
        });
        let schedules = this.with_plainer_schedules().map(move |run| at(&run, steps));
        let earlier = (0..steps).map(move |steps| at(&this, steps));
        Box::new(programs.chain(earlier).chain(schedules))
    }
}

impl fmt::Debug for Reachable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, reached from {}", self.state(), self.program())?;
        write_moves(f, &self.schedule())
    }
}

/// Writes ` by [@r1 fork @r2, @r2 apply]`.
fn write_moves(f: &mut fmt::Formatter<'_>, moves: &[Move]) -> fmt::Result {
    f.write_str(" by [")?;
    for (at, made) in moves.iter().enumerate() {
        write!(f, "{}{} {}", if at == 0 { "" } else { ", " }, made.revision, made.rule)?;
        made.fresh.location().map_or(Ok(()), |l| write!(f, " {l}"))?;
        made.fresh.revision().map_or(Ok(()), |r| write!(f, " {r}"))?;
    }
    f.write_str("]")
}
