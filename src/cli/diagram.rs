//! `revcheck diagram`: draws a program's execution, a failure file or a history.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use revcheck_semantics::diagram::{Ancestry, Diagram};
use revcheck_semantics::{Limit, Limits, Outcome};
use serde_json::{Value, json};

use super::run::ScheduleArgs;
use super::settings::SettingsArgs;
use super::{Console, Status, program, values};
use crate::conform::calculus::semantics_for;
use crate::failure::headers;
use crate::failure::{Document, Origin};
use crate::guard::guard;
use crate::input::Input;
use crate::numbers::counted;
use crate::picture::{self, Format, Panel};
use crate::variant::Variant;
use crate::{Check, Conclusion, Error, files};
use revcheck_laws::cli::{Stored, Timeline};

/// The default limit on steps. It is lower than that of `run`, because a diagram keeps a vertex for
/// every step.
const DEFAULT_FUEL: u64 = 100_000;
const MAX_FUEL: u64 = 2_000_000;

const EXAMPLES: &str = "\
A failure file is drawn with the executions that show its violation, under the settings that it
records, as far as no flag changes them.

Examples:
  revcheck diagram program.rev
  revcheck diagram program.rev -o program.svg
  revcheck diagram determinacy-1a2b3c4d.rev --execution 2 -o figure.tex
  revcheck diagram program.rev --format dot | dot -Tpdf > program.pdf";

/// Draw the revision diagram of a program, a history or a failure file
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The program or the failure file; `-` is standard input
    file: PathBuf,
    /// Write the picture to a .svg, .dot, .tex or .txt file
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The kind of picture [default: by the ending of --output, or else text]
    #[arg(long, value_name = "NAME", value_parser = format_name())]
    format: Option<Format>,
    /// Of a failure's executions, draw only this one: 1 is A, 2 is B
    #[arg(long, value_name = "N", value_parser = values::positive::<usize>)]
    execution: Option<usize>,
    #[command(flatten)]
    schedule: ScheduleArgs,
    /// Draw no more than this many steps of a program [default: 100000]
    #[arg(long, value_name = "N", value_parser = values::number::<u64>)]
    fuel: Option<u64>,
    #[command(flatten)]
    settings: SettingsArgs,
}

/// What there is to draw.
#[derive(Default)]
struct Subject {
    diagrams: Vec<Diagram>,
    /// How a program's execution ended. Those of a failure stop where its violation shows.
    outcome: Option<Outcome>,
    seed: Option<u64>,
}

pub(super) fn run(args: Args, base: Check, console: &Console) -> Status {
    let output = args.output.as_deref().filter(|path| *path != Path::new("-"));
    let format = format_of(args.format, output)?;
    let real = |path: &Path| path.canonicalize().ok();
    if output.and_then(real).is_some_and(|output| Some(output) == real(&args.file)) {
        return Err(Error::file(&args.file, "the picture would replace the file that it shows"));
    }
    let input = Input::read(&args.file)?;
    if Origin::of(&input)? == Some(Origin::Laws) {
        let (picture, counts) = args.history(&input, format)?;
        deliver(
            console,
            output,
            picture,
            json!({ "format": format.name(), "diagrams": [counts] }),
        )?;
        return Ok(Conclusion::Pass);
    }
    let Subject { diagrams, outcome, seed } = match Document::read(&input)? {
        // A library's failure has no schedule. It is drawn as the semantics runs it.
        Some(file) if headers::is_of_a_library(&file)? => {
            let mutant = file.get("mutant")?.map(|header| header.value.as_str());
            let mut base = base;
            let variant = base.variant.with(headers::settings(&file)?, mutant)?;
            base.variant = Variant::new(semantics_for(&input.text, variant.semantics()));
            args.program(&input, &base, console)?
        }
        Some(_) => args.failure(&input, &base, console)?,
        None => args.program(&input, &base, console)?,
    };
    let panel = |(diagram, letter)| Panel {
        title: (diagrams.len() > 1).then(|| format!("execution {letter}")),
        diagram,
    };
    let panels: Vec<Panel<'_>> = diagrams.iter().zip('A'..).map(panel).collect();
    let picture = format.draw(&panels).map_err(|too_large| {
        let fitting = outcome.as_ref().and_then(|_| picture::steps_that_fit(&diagrams[0]));
        let hint = fitting.map(|steps| format!("; `--fuel {steps}` draws its beginning"));
        Error::at(&input.name, format!("{too_large}{}", hint.unwrap_or_default()))
    })?;
    let diagrams: Vec<Value> = diagrams.iter().filter(|_| console.json).map(counts).collect();
    let mut fields = json!({ "format": format.name(), "diagrams": diagrams });
    outcome.iter().for_each(|outcome| fields["outcome"] = outcome.name().into());
    seed.into_iter().for_each(|seed| fields["seed"] = seed.into());
    deliver(console, output, picture, fields)?;
    let Some(Outcome::OutOfFuel(limit)) = outcome else { return Ok(Conclusion::Pass) };
    console.warn(format!("the execution goes on past the picture: it reached {limit}"));
    Ok(Conclusion::Inconclusive)
}

/// Writes or prints the picture. `fields` are the rest of the JSON object.
fn deliver(
    console: &Console,
    output: Option<&Path>,
    picture: String,
    mut fields: Value,
) -> Result<(), Error> {
    output.map_or(Ok(()), |path| files::write(path, &picture))?;
    if console.json {
        match output {
            Some(path) => fields["file"] = path.display().to_string().into(),
            None => fields["picture"] = picture.into(),
        }
        console.line(fields);
    } else if let Some(path) = output {
        console.note(format!("wrote {}", path.display()));
    } else {
        console.line(picture.trim_end());
    }
    Ok(())
}

fn format_name() -> impl TypedValueParser<Value = Format> {
    let names = Format::ALL.iter().map(|it| PossibleValue::new(it.name()).aliases(it.aliases()));
    PossibleValuesParser::new(names).try_map(|name| Format::named(&name).ok_or("unknown"))
}

fn format_of(named: Option<Format>, output: Option<&Path>) -> Result<Format, Error> {
    let Some(path) = output else { return Ok(named.unwrap_or(Format::Text)) };
    let ending = path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    match (named, Format::named(&ending)) {
        (Some(named), Some(implied)) if named != implied => {
            Err(Error::file(path, format!("this is no name for `--format {}`", named.name())))
        }
        (Some(_), None) if ending == "rev" => Err(Error::file(path, "this names a program")),
        (Some(format), _) | (_, Some(format)) => Ok(format),
        (None, None) => Err(Error::file(path, "the name must end in .svg, .dot, .tex or .txt")),
    }
}

impl Args {
    /// The picture of a history of `laws`, and its counts. It has no values, since nothing is run.
    fn history(&self, input: &Input, format: Format) -> Result<(String, Value), Error> {
        let steps_a_program = self.schedule != ScheduleArgs::default()
            || self.settings != SettingsArgs::default()
            || self.fuel.is_some()
            || self.execution.is_some();
        if steps_a_program {
            return Err(Error::at(
                &input.name,
                "only --output and --format can apply to a history",
            ));
        }
        let stored = Stored::read(self.file.clone(), input)?;
        let (history, timeline) = (stored.history(), Timeline::of(stored.history()));
        let joins = history.steps().iter().filter(|step| step.merged().is_some()).count();
        let counts =
            json!({ "steps": history.size(), "revisions": timeline.revisions(), "joins": joins });
        Ok((format.draw_history(&timeline).map_err(|e| Error::at(&input.name, e))?, counts))
    }

    fn program(&self, input: &Input, base: &Check, console: &Console) -> Result<Subject, Error> {
        if self.execution.is_some() {
            return Err(Error::at(
                &input.name,
                "--execution cannot apply: the file records no schedule",
            ));
        }
        if self.fuel.is_some_and(|fuel| fuel > MAX_FUEL) {
            return Err(Error::usage(format!("for a diagram --fuel goes up to {MAX_FUEL}")));
        }
        let variant = self.settings.variant(base)?;
        let (semantics, program) = (variant.semantics(), program::parse(input, &variant, console)?);
        let limits = Limits::LONG.with_steps(self.fuel.unwrap_or(DEFAULT_FUEL));
        let (mut driver, seed) = self.schedule.driver(semantics, program, limits)?;
        seed.inspect(|seed| console.note(format!("seed {seed}")));

        let mut diagram = Diagram::starting_at(&driver.machine().state());
        let stepped = guard(|| {
            while let Some(action) = driver.step() {
                diagram.push_from(&action, driver.machine());
                if diagram.steps().is_power_of_two() && picture::fits(&diagram).is_err() {
                    return Outcome::OutOfFuel(Limit::Stopped);
                }
            }
            driver.machine().outcome()
        });
        let step = diagram.steps() + 1;
        let outcome = stepped.map_err(|e| Error::at(&input.name, format!("step {step}: {e}")))?;
        let diagram = diagram.with_conflict(semantics.settings().conflict);
        Ok(Subject { diagrams: vec![diagram], outcome: Some(outcome), seed })
    }

    fn failure(&self, input: &Input, base: &Check, console: &Console) -> Result<Subject, Error> {
        let refusal = |message: &str| Error::at(&input.name, message);
        if self.schedule != ScheduleArgs::default() || self.fuel.is_some() {
            return Err(refusal(
                "--schedule, --seed and --fuel cannot apply: a failure file has its own schedules",
            ));
        }
        let change = |settings: &mut _, mutant: &mut _| self.settings.change(settings, mutant);
        let stored = base.load(&self.file, input, &change)?;
        let case = stored.case().map_err(|panic| refusal(panic.violation().message()))?;
        let failure = stored.failure();
        if failure.is_none() {
            let name = &input.name;
            console.warn(format!("{name} does not fail here; its schedules are drawn to the end"));
        }
        let mut diagrams: Vec<Diagram> =
            failure.iter().flat_map(|failure| failure.traces()).map(Diagram::of).collect();
        if diagrams.is_empty() {
            diagrams.extend(case.executions().iter().map(Diagram::of_execution));
        }
        if let Some(number) = self.execution {
            if number > diagrams.len() {
                let has = counted(diagrams.len() as u64, "execution");
                return Err(refusal(&format!("there is no execution {number}: it has {has}")));
            }
            diagrams = vec![diagrams.swap_remove(number - 1)];
        }
        let conflict = stored.variant.settings().conflict;
        let diagrams = diagrams.into_iter().map(|diagram| diagram.with_conflict(conflict));
        Ok(Subject { diagrams: diagrams.collect(), ..Subject::default() })
    }
}

fn counts(diagram: &Diagram) -> Value {
    let ancestry = Ancestry::of(diagram);
    json!({
        "steps": diagram.steps(),
        "revisions": diagram.lanes().len(),
        "joins": diagram.joins().count(),
        "conflicts": diagram.joins().map(|join| ancestry.conflicts(join).len()).sum::<usize>(),
    })
}
