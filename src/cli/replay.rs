//! `revcheck replay`: reruns failure files, whichever command wrote them.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use revcheck_laws::cli::triples_at;
use revcheck_semantics::Execution;
use serde_json::{Value, json};

use super::html::HtmlArgs;
use super::settings::SettingsArgs;
use super::{Console, Status, conform, laws, testing, trace};
use crate::campaign::Stored;
use crate::failure::{Origin, open_all};
use crate::triage::Options;
use crate::{Check, Error, html};

const EXAMPLES: &str = "\
A file is run under the settings that it records, as far as no flag changes them.

Examples:
  revcheck replay revcheck-failures
  revcheck replay --trace determinacy-1a2b3c4d.rev
  revcheck replay --fork-fresh state determinacy-1a2b3c4d.rev
  revcheck replay conform-crash-1a2b3c4d.rev -- python3 adapter.py
  revcheck replay intent-1a2b3c4d.rev --driver 'git merge-file %A %O %B'
  revcheck replay tests/cases --driver 'my-driver %O %A %B %P'";

/// Rerun failure files
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// Failure files, folders with the files base, mine and theirs, or folders of either; `-` is standard input
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// Show each step of each execution and the state after it
    #[arg(long)]
    trace: bool,
    /// With an adapter or a driver, take it for hung after this long [default: 2]
    #[arg(long, value_name = "SECONDS", value_parser = testing::timeout, requires = "subject")]
    timeout: Option<Duration>,
    /// The Git merge driver to rerun histories or triples on
    #[arg(long, value_name = "CMD", group = "subject", conflicts_with = "trace")]
    driver: Option<String>,
    /// Run histories as if the code had also declared these features of `laws`
    #[arg(long, value_name = "FEATURE", value_delimiter = ',', value_parser = laws::feature(), requires = "subject")]
    declare: Vec<String>,
    #[command(flatten)]
    files: laws::FileArgs,
    /// The adapter to rerun failures of `conform` or `laws` on, or plain programs or histories
    #[arg(value_name = "CMD", last = true, group = "subject", conflicts_with = "trace")]
    command: Vec<OsString>,
    #[command(flatten)]
    html: HtmlArgs,
    #[command(flatten)]
    settings: SettingsArgs,
}

pub(super) fn run(args: Args, base: Check, console: &Console) -> Status {
    args.html.prepare()?;
    let has_subject = args.driver.is_some() || !args.command.is_empty();
    let interrupt = has_subject.then(|| console.interrupt());
    let options = Options { timeout: args.timeout, interrupt, ..Options::default() };
    if let Some(test) = laws::for_replay(&args.paths, args.driver, &args.command, options.clone())?
    {
        if args.settings != SettingsArgs::default() || base.variant.extension().is_some() {
            return Err(Error::usage(
                "the flags that choose a semantics cannot apply to a history",
            ));
        }
        let report =
            laws::replay(args.files.apply(test).declare(args.declare), &args.paths, console)?;
        return testing::show(&report, &args.html, console);
    }
    if !args.declare.is_empty() {
        return Err(Error::usage("--declare applies only to histories"));
    }
    if args.files != laws::FileArgs::default() {
        return Err(Error::usage(
            "--valid and --path apply only with a driver or a merge's adapter",
        ));
    }
    if !args.command.is_empty() {
        if base.variant.extension().is_some() {
            return Err(Error::usage("--extension cannot apply to the adapter of a library"));
        }
        let report =
            conform::replay(&args.paths, args.command, options, &args.settings, &base, console)?;
        return testing::show(&report, &args.html, console);
    }
    for path in &args.paths {
        if !triples_at(path)?.is_empty() {
            console.warn(Error::file(path, "skipped its triples, which need `--driver CMD`"));
        }
    }
    let change = |settings: &mut _, mutant: &mut _| args.settings.change(settings, mutant);
    let files = open_all(&args.paths, Origin::Check, |skipped| console.warn(skipped))?;
    let stored = files.iter().map(|(path, input)| base.load(path, input, &change));
    let stored = stored.collect::<Result<Vec<_>, _>>()?;
    let mut report = base.rerun(&stored);
    if args.trace {
        let traces = stored.iter().flat_map(|file| show(file, console)).collect();
        report.extra.insert("traces".into(), Value::Array(traces));
    }
    args.html.write(console, console.report(&report), || html::campaign(&report))
}

/// Prints the executions of `file`, or gives them as JSON. One that panics has none.
fn show(file: &Stored, console: &Console) -> Vec<Value> {
    let Ok(case) = file.case() else { return Vec::new() };
    let name = file.path.display().to_string();
    if console.json {
        let steps = |execution: &Execution| execution.steps().map(|s| trace::to_json(s)).collect();
        let each = |execution| json!({ "file": name, "trace": Value::Array(steps(execution)) });
        return case.executions().iter().map(each).collect();
    }
    for (execution, number) in case.executions().iter().zip(1..) {
        console.line(format!("{name}, schedule {number}:"));
        trace::print_execution(console, execution);
        console.line("");
    }
    Vec::new()
}
