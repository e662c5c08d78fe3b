//! `revcheck explore`: visits every state of a program, and reports its final states.

use std::path::{Path, PathBuf};
use std::time::Instant;

use revcheck_semantics::explore::{Exploration, Explorer, Final, StateGraph};
use revcheck_semantics::{Limit, Move, Outcome, Semantics, Term, syntax};
use serde_json::{Value, json};

use super::memory::Watch;
use super::settings::SettingsArgs;
use super::{Console, Status, program, values};
use crate::failure::WIDTH;
use crate::guard::guard;
use crate::numbers::{counted, grouped};
use crate::{Check, Conclusion, Error, files};

/// The most states that `--dot` draws: normally, and when the states grow without bound.
const DRAWN: (usize, usize) = (20_000, 200);
/// Text shows this many revisions of a final state, and the last so many moves that lead to it.
const SHOWN: usize = 24;
/// JSON holds this many characters of a final state.
const STATE_CHARS: usize = 100_000;

const EXAMPLES: &str = "\
Examples:
  revcheck explore program.rev
  revcheck explore --fork-fresh stores --dot states.dot program.rev
  revcheck explore --max-states 1,000,000 --json program.rev";

/// Visit every state of a program up to renaming, and say whether the final one is unique
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The program; `-` is standard input
    file: PathBuf,
    /// Stop if there are more states than this [default: no limit]
    #[arg(long, value_name = "N", value_parser = values::positive::<usize>)]
    max_states: Option<usize>,
    /// Stop before taking more memory than this, or than the system has room for
    #[arg(long, value_name = "MIB", value_parser = values::positive::<u32>)]
    #[arg(default_value_t = (Explorer::DEFAULT_MEMORY >> 20) as u32)]
    max_memory: u32,
    /// Threads, which change nothing but the time [default: one a core]
    #[arg(long, short, value_name = "N", value_parser = values::positive::<usize>)]
    jobs: Option<usize>,
    /// Write the graph of states for Graphviz; of a large one, the part nearest to the start
    #[arg(long, value_name = "FILE")]
    dot: Option<PathBuf>,
    #[command(flatten)]
    settings: SettingsArgs,
}

pub(super) fn run(args: Args, base: Check, console: &Console) -> Status {
    let variant = args.settings.variant(&base)?;
    let (name, program) = program::read(&args.file, &variant, console)?;
    let is_the_program = |dot: &Path| {
        dot.canonicalize()
            .is_ok_and(|dot| dot.is_file() && Some(dot) == args.file.canonicalize().ok())
    };
    if let Some(dot) = args.dot.as_deref().filter(|dot| is_the_program(dot)) {
        return Err(Error::file(dot, "--dot would overwrite the program"));
    }

    let (stop, bar, began) = (console.interrupt(), console.progress("states"), Instant::now());
    let asked = u64::from(args.max_memory) << 20;
    let watch = Watch::start(asked, stop.clone());
    let progress = |states: usize| bar.set_position(states as u64);
    // The explorer's own count of its memory is the same on every run, and the watch's measurement
    // is not. So the explorer gets the lower limit, and normally stops first.
    let explorer = Explorer::new(variant.semantics())
        .max_states(args.max_states.unwrap_or(usize::MAX))
        .max_memory(watch.limit() / 4 * 3)
        .jobs(args.jobs.unwrap_or(0))
        .stop_on(&stop)
        .on_progress(&progress);
    let found = guard(|| explorer.explore(&program)).map_err(|panic| Error::at(&name, panic))?;
    let (limit, seconds) = (found.limit().map(|l| watch.explain(l)), began.elapsed().as_secs_f64());
    bar.finish_and_clear();

    let conclusion = match (found.finals(), limit) {
        (2.., _) => Conclusion::Violation,
        (_, Some(_)) => Conclusion::Inconclusive,
        (_, None) => Conclusion::Pass,
    };
    if console.json {
        console.line(to_json(&found, limit, seconds));
    } else {
        print_finals(&found, console);
        console.conclude(conclusion, &summary(&found, limit, seconds));
    }
    if limit == Some(Limit::Memory(asked)) {
        console.note("--max-memory raises the limit.");
    } else if limit == Some(Limit::Names) {
        console.note("`check --oracle mimicking` on the same file shows the step.");
    }
    let drawn = args.dot.map(|path| draw(&path, variant.semantics(), &program, &found, console));
    match drawn {
        // A failure to write the graph is only a warning here, so that the exit status still shows
        // the violation.
        Some(Err(error)) if conclusion == Conclusion::Violation => console.warn(error),
        other => other.unwrap_or(Ok(()))?,
    }
    Ok(conclusion)
}

fn draw(
    path: &Path,
    semantics: &Semantics,
    program: &Term,
    found: &Exploration,
    console: &Console,
) -> Result<(), Error> {
    let most = match found.limit() {
        None | Some(Limit::States(_) | Limit::Names) => DRAWN.0,
        _ => DRAWN.1,
    };
    let graph = StateGraph::of(semantics, program, most.min(found.states()));
    files::write(path, &graph.to_dot())?;
    if !graph.is_complete() {
        let states = counted(graph.states().len() as u64, "state");
        console.warn(format!("{} shows only the {states} nearest to the start", path.display()));
    }
    Ok(())
}

fn to_json(found: &Exploration, limit: Option<Limit>, seconds: f64) -> Value {
    let describe = |end: &Final| {
        let outcome = Outcome::of(end.state());
        let mut fields = json!({ "outcome": outcome.name() });
        outcome.value().into_iter().for_each(|value| fields["value"] = value.into());
        fields["state"] = syntax::abbreviate(end.state(), STATE_CHARS).into();
        fields["schedule"] = end.schedule().iter().map(Move::to_string).collect();
        fields
    };
    let mut fields = json!({
        "states": found.states(),
        "finals": found.finals(),
        "complete": found.is_complete(),
        "steps": found.steps(),
        "seconds": seconds,
        "first_finals": found.first_finals().iter().map(describe).collect::<Value>(),
    });
    limit.into_iter().for_each(|limit| fields["limit"] = limit.to_string().into());
    fields
}

/// Each final state's outcome. Where there are two, also the states and the ways to them.
fn print_finals(found: &Exploration, console: &Console) {
    for (end, which) in found.first_finals().iter().zip(["one", "another"]) {
        let (state, outcome) = (end.state(), Outcome::of(end.state()));
        let value = outcome.value().map(|value| format!(": {value}")).unwrap_or_default();
        if found.finals() == 1 {
            return console.line(format!("{}{value}", outcome.name()));
        }
        console.line(format!("{which} final state, {}{value}", outcome.name()));
        for (r, local) in state.iter().take(SHOWN) {
            console.line(syntax::abbreviate(&format_args!("  {r} ↦ {local}"), 2 * WIDTH));
        }
        match state.len() {
            0 => console.line("  ε"),
            len if len > SHOWN => console.line(format!("  … {} more", len - SHOWN)),
            _ => {}
        }
        let earlier = end.schedule().len().saturating_sub(SHOWN);
        let gap =
            (earlier > 0).then(|| format!("{} that --json lists", counted(earlier as u64, "step")));
        let moves = gap.into_iter().chain(end.schedule()[earlier..].iter().map(Move::to_string));
        console.line(format!("  after {}\n", moves.collect::<Vec<_>>().join(", ")));
    }
}

fn summary(found: &Exploration, limit: Option<Limit>, seconds: f64) -> String {
    let (states, steps) = (counted(found.states() as u64, "state"), counted(found.steps(), "step"));
    let (work, finals) = (format!("{states} and {steps} in {seconds:.2} s"), found.finals());
    let several = format!("{} final states that no renaming makes equal", grouped(finals as u64));
    match (finals, limit) {
        (2.., None | Some(Limit::Names)) => format!("violation: {several} ({work})"),
        (2.., Some(limit)) => format!("violation: {several} before {limit} ({work})"),
        (_, Some(limit)) => format!("inconclusive: the search reached {limit} ({work})"),
        (1, None) => format!("pass: the final state is unique ({work})"),
        (0, None) => format!("pass: no execution ends, so there is no final state ({work})"),
    }
}
