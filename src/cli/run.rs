//! `revcheck run`: runs a program on one schedule, and prints how it ends.

use std::path::PathBuf;
use std::sync::atomic::Ordering;

use revcheck_generators::Choices;
use revcheck_generators::schedulers::{Driver, Policy};
use revcheck_semantics::{Event, Limits, Machine, Outcome, Semantics, Term};
use serde_json::json;

use super::memory::Watch;
use super::settings::SettingsArgs;
use super::stuck::{self, Stuck};
use super::values::{self, one_of};
use super::{Console, Status, program, trace};
use crate::campaign::fresh_seed;
use crate::guard::guard;
use crate::numbers::counted;
use crate::{Check, Conclusion, Error};

/// How many stuck revisions are explained.
const EXPLAINED: usize = 20;
/// The limit on memory, in bytes. It is needed because no other limit bounds what the stores hold.
const MAX_MEMORY: u64 = 2 << 30;

const EXAMPLES: &str = "\
Examples:
  revcheck run program.rev
  revcheck run --schedule pct --seed 7 --trace program.rev
  echo 'rjoin (rfork unit)' | revcheck run -";

/// Run one execution of a program
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The program; `-` is standard input
    file: PathBuf,
    #[command(flatten)]
    schedule: ScheduleArgs,
    /// Stop after this many steps
    #[arg(long, value_name = "N", value_parser = values::number::<u64>)]
    #[arg(default_value_t = Limits::LONG.steps)]
    fuel: u64,
    /// Show each step and the state after it
    #[arg(long)]
    trace: bool,
    #[command(flatten)]
    settings: SettingsArgs,
}

/// The flags that choose one schedule.
#[derive(clap::Args, Default, PartialEq)]
pub(super) struct ScheduleArgs {
    /// Who steps next [default: round-robin, or uniform with --seed]
    #[arg(long, value_name = "NAME", value_parser = one_of(Policy::ALL, Policy::name))]
    schedule: Option<Policy>,
    /// The seed of a random schedule [default: a new one]
    #[arg(long, value_name = "N", value_parser = values::number::<u64>)]
    seed: Option<u64>,
}

impl ScheduleArgs {
    /// A machine for `program` under the schedule, and the seed if the schedule is random.
    pub(super) fn driver<'s>(
        &self,
        semantics: &'s Semantics,
        program: Term,
        limits: Limits,
    ) -> Result<(Driver<'s>, Option<u64>), Error> {
        let (policy, seed) = match (self.schedule, self.seed) {
            (Some(Policy::RoundRobin), Some(_)) => {
                return Err(Error::usage("--seed cannot apply: round-robin is not random"));
            }
            (None | Some(Policy::RoundRobin), None) => (Policy::RoundRobin, None),
            (policy, seed) => {
                (policy.unwrap_or(Policy::Uniform), seed.or_else(|| Some(fresh_seed())))
            }
        };
        let scheduler = policy.scheduler(program.size() / 2);
        let choices = Choices::seeded(seed.unwrap_or(0), 0);
        Ok((Driver::new(Machine::new(semantics, program, limits), scheduler, choices), seed))
    }
}

pub(super) fn run(args: Args, base: Check, console: &Console) -> Status {
    let variant = args.settings.variant(&base)?;
    let (name, program) = program::read(&args.file, &variant, console)?;
    let limits = Limits::LONG.with_steps(args.fuel);
    let (mut driver, seed) = args.schedule.driver(variant.semantics(), program, limits)?;
    if let Some(seed) = seed.filter(|_| args.schedule.seed.is_none()) {
        console.say(format!("seed {seed}"));
    }
    let memory = Watch::start(MAX_MEMORY, console.interrupt());
    let stepped = guard(|| drive(&mut driver, args.trace, console));
    let (machine, steps) = (driver.machine(), driver.machine().steps());
    let collapse =
        stepped.map_err(|panic| Error::at(name, format!("step {}: {panic}", steps + 1)))?;

    let (outcome, state) = (machine.outcome(), machine.state());
    let (conclusion, limit) = match outcome {
        Outcome::OutOfFuel(limit) => {
            (Conclusion::Inconclusive, Some(memory.explain(limit).to_string()))
        }
        _ => (Conclusion::Pass, None),
    };
    let stuck = stuck::explain(variant.semantics(), &state).take_while(|_| limit.is_none());
    let stuck: Vec<Stuck> = stuck.take(EXPLAINED).collect();
    if console.json {
        let mut fields = json!({
            "outcome": outcome.name(),
            "steps": steps,
            "revisions": state.len(),
            "stuck": stuck,
        });
        outcome.value().into_iter().for_each(|value| fields["value"] = value.into());
        limit.into_iter().for_each(|limit| fields["limit"] = limit.into());
        seed.into_iter().for_each(|seed| fields["seed"] = seed.into());
        // With `--trace` the opening brace has already been printed, so it is left out here.
        console.line(&fields.to_string()[usize::from(args.trace)..]);
        return Ok(conclusion);
    }
    let detail = outcome.value().or(limit.map(|limit| format!("it reached {limit}"))).or(collapse);
    let detail = detail.map(|detail| format!(": {detail}")).unwrap_or_default();
    console.line(format!("{}{detail}", outcome.name()));
    for Stuck { revision, term, reason } in stuck {
        console.line(format!("  {revision} is stuck on `{term}`: {reason}"));
    }
    console.line(format!(
        "{}, {} left",
        counted(steps, "step"),
        counted(state.len() as u64, "revision")
    ));
    Ok(conclusion)
}

/// Steps to the end, and gives the reason if the state collapsed. A trace is written as it goes,
/// so that it takes no memory.
fn drive(driver: &mut Driver<'_>, traced: bool, console: &Console) -> Option<String> {
    let (interrupt, mut last) = (console.interrupt(), None);
    match (traced, console.json) {
        (true, true) => console.print("{\"trace\":["),
        (true, false) => trace::print(console, 0, None, || driver.machine().state()),
        (false, _) => {}
    }
    while !interrupt.load(Ordering::Relaxed) && !console.is_closed() {
        let Some(action) = driver.step() else { break };
        let machine = driver.machine();
        if traced && console.json {
            let comma = if last.is_some() { "," } else { "" };
            console.print(format_args!("{comma}{}", trace::to_json(&action)));
        } else if traced {
            trace::print(console, machine.steps(), Some(&action), || machine.state());
        }
        last = Some(action);
    }
    if traced {
        console.print(if console.json { "]," } else { "\n" });
    }
    let last = last?;
    last.events().iter().find_map(|event| match event {
        Event::FailedJoin(r) => {
            Some(format!("{} tried to join {r}, which is gone", last.revision()))
        }
        _ => None,
    })
}
