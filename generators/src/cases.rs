//! Generates whole cases: a program or a state to start from, executions from it, and a renaming.

use revcheck_semantics::{Case, Execution, Limits, Move, Semantics, Start};

use crate::config::limits_for;
use crate::identifiers::{relabel, renaming_of};
use crate::programs::{listed_program, program_by};
use crate::schedulers::{Habits, Policy};
use crate::{Choices, Config, Generator, states};

/// The start of the case that [`generate_case`] makes from the same choices.
///
/// No rule can make this panic. Only [`Generator::Scenes`] takes any steps, and it catches their
/// panics.
pub fn generate_start(semantics: &Semantics, config: &Config, choices: &mut Choices) -> Start {
    start_and_generator(semantics, config, choices).0
}

fn start_and_generator(
    semantics: &Semantics,
    config: &Config,
    choices: &mut Choices,
) -> (Start, Option<Generator>) {
    if let Some(program) = listed_program(semantics, config, choices) {
        return (Start::Program(program), None);
    }
    let generator = config.pick_generator(semantics, choices, |_| true);
    let start = match generator {
        Generator::States => Start::State(states::state(semantics, config, choices)),
        generator => Start::Program(program_by(generator, semantics, config, choices)),
    };
    (start, Some(generator))
}

/// A case, which depends on nothing but the arguments.
///
/// It has two executions that differ in a scheduling or identifier decision, or one if no state
/// offered a second step. Each is cut off at limits that grow with the size of the start. Bytes
/// choose the start first, then each decision of each execution, then the renaming.
pub fn generate_case(semantics: &Semantics, config: &Config, choices: &mut Choices) -> Case {
    let (start, generator) = start_and_generator(semantics, config, choices);
    let limits = limits_for(start.size());
    let run = if generator == Some(Generator::Operands) { calm_execution } else { execution };
    let first = run(semantics, &start, limits, choices);
    let mut second = None;
    if let Some(branching) = first.visits().iter().position(has_choice) {
        let other = run(semantics, &start, limits, choices);
        let same = other.steps().map(|step| Move::of(step)).eq(first.schedule());
        second = Some(if same { deviate(semantics, &first, branching, limits) } else { other });
    }
    // The stepper offers one unused identifier, always above the rest, but any would do.
    if choices.chance(1, 4)
        && let Some(schedule) = relabel(second.as_ref().unwrap_or(&first), choices)
    {
        let relabelled = Execution::replay(semantics, start.state(), &schedule, limits);
        second = Some(relabelled).filter(|new| new.schedule() != first.schedule()).or(second);
    }
    let executions: Vec<Execution> = [first].into_iter().chain(second).collect();
    let renaming = renaming_of(&executions, choices);
    Case::new(start, executions, renaming)
}

/// Whether an execution went on from here, and could have done so by another step.
pub(crate) fn has_choice(visit: &revcheck_semantics::Visit) -> bool {
    visit.taken().is_some() && visit.steps().len() > 1
}

/// One execution, by a scheduler and habits that `choices` picks.
pub(crate) fn execution(
    semantics: &Semantics,
    start: &Start,
    limits: Limits,
    choices: &mut Choices,
) -> Execution {
    // A fuzzer steers best when each decision is a byte of its own.
    let (policy, habits) = match choices.bytes_read().is_some() {
        true => (Policy::Uniform, Habits::NONE),
        false => {
            let policies = [Policy::Uniform, Policy::Pct, Policy::Starve, Policy::RoundRobin];
            let policy = choices.weighted(&[0, 1, 2, 3].map(|at| ([3, 3, 1, 1][at], policies[at])));
            (policy, Habits::pick(choices))
        }
    };
    let mut scheduler = policy.scheduler(start.size() / 2);
    habits.record(semantics, start.state(), limits, &mut *scheduler, choices)
}

/// An execution in which few revisions run at once. That is for unrelated trials, whose pairs of
/// steps would take time and show nothing.
fn calm_execution(
    semantics: &Semantics,
    start: &Start,
    limits: Limits,
    choices: &mut Choices,
) -> Execution {
    let mut scheduler = Policy::Uniform.scheduler(0);
    Habits::CALM.record(semantics, start.state(), limits, &mut *scheduler, choices)
}

/// Follows `execution` up to visit number `at`, and takes another step there.
fn deviate(semantics: &Semantics, execution: &Execution, at: usize, limits: Limits) -> Execution {
    let mut schedule = execution.schedule();
    let taken = schedule[at];
    schedule.truncate(at);
    let moves = execution.visits()[at].steps().iter().map(|step| Move::of(step));
    schedule.extend(moves.rev().find(|&other| other != taken));
    Execution::replay(semantics, execution.start().clone(), &schedule, limits)
}
