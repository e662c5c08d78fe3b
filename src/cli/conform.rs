//! `revcheck conform`, and `revcheck replay` with an adapter.

use std::ffi::OsString;
use std::fmt::Display;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use super::conform_page::{replay_page, report_page};
use super::console::show_progress;
use super::html::HtmlArgs;
use super::settings::SettingsArgs;
use super::{Console, Status, values};
use crate::campaign::fresh_seed;
use crate::conform::Conform;
use crate::conform::Finding;
use crate::conform::replay::Stored;
use crate::failure::{DEFAULT_FOLDER, Origin, open_all};
use crate::{Check, Conclusion};

const EXAMPLES: &str = "\
An adapter is a small interpreter that reads programs as JSON lines and calls your library;
docs/testing-a-library.md says how to write one. --conflict defaults to what its greeting declares.

Examples:
  revcheck conform -- python3 adapter.py
  revcheck conform --seed 1 --cases 20000 --html report.html -- ./adapter
  revcheck conform -- revcheck adapter
  revcheck replay revcheck-failures -- python3 adapter.py";

/// Test a library of concurrent revisions, in any language, through its adapter
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// Send this many programs [default: 10000, or no limit with --time]
    #[arg(long, value_name = "N", value_parser = values::number::<u64>)]
    cases: Option<u64>,
    /// Stop after this long [default: 40, or up to 200 if a pass needs it; no limit with --cases]
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds)]
    time: Option<Duration>,
    /// The seed [default: a new one]
    #[arg(long, value_name = "N", value_parser = values::number::<u64>)]
    seed: Option<u64>,
    /// Take a small program for hung after this long [default: 2]
    #[arg(long, value_name = "SECONDS", value_parser = timeout)]
    timeout: Option<Duration>,
    /// Save failure files here [default: revcheck-failures]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    html: HtmlArgs,
    /// The command that starts the adapter, and its arguments
    #[arg(value_name = "CMD", last = true, required = true)]
    command: Vec<OsString>,
    #[command(flatten)]
    settings: SettingsArgs,
}

/// A number of seconds other than 0.
pub(super) fn timeout(text: &str) -> Result<Duration, String> {
    let time = values::seconds(text)?;
    if time.is_zero() { Err("expected more than 0 seconds".into()) } else { Ok(time) }
}

pub(super) fn run(args: Args, base: Check, console: &Console) -> Status {
    args.html.prepare()?;
    let seed = args.seed.unwrap_or_else(fresh_seed);
    let out = args.out.or(base.out.clone()).unwrap_or(DEFAULT_FOLDER.into());
    let mut conform = configured(args.timeout, &args.settings, console).seed(seed).out(out);
    conform.variant = args.settings.variant(&base)?;
    conform = args.cases.into_iter().fold(conform, Conform::cases);
    conform = args.time.into_iter().fold(conform, Conform::time);

    console.say(format!("seed {seed}\n"));
    let bar = console.progress("programs");
    conform.observer = Some(Arc::new(move |programs, faults| {
        bar.set_message(format!("programs, {}", crate::numbers::counted(faults as u64, "fault")));
        show_progress(&bar, programs, None);
    }));
    let report = conform.command(args.command)?;
    // This clears the progress line.
    drop(conform);

    report.problems().for_each(|problem| console.warn(problem));
    print(console, report.verdict(), report.to_json(), report.details(), &report.summary());
    args.html.write(console, report.verdict(), || report_page(&report))
}

/// What `revcheck replay` takes when it is given an adapter.
pub(super) struct Replay<'a> {
    pub(super) paths: &'a [PathBuf],
    pub(super) command: Vec<OsString>,
    pub(super) timeout: Option<Duration>,
    pub(super) html: &'a HtmlArgs,
    pub(super) settings: &'a SettingsArgs,
}

pub(super) fn replay(args: Replay<'_>, base: &Check, console: &Console) -> Status {
    let change = |settings: &mut _, mutant: &mut _| args.settings.change(settings, mutant);
    let files = open_all(args.paths, Origin::Conform, |skipped| console.warn(skipped))?;
    let read = |(path, input)| Stored::read(path, &input, &base.variant, &change);
    let stored = files.into_iter().map(read).collect::<Result<_, _>>()?;
    let replay = configured(args.timeout, args.settings, console).replay(stored, args.command)?;
    print(console, replay.verdict(), replay.to_json(Finding::to_json), &replay, &replay.summary());
    args.html.write(console, replay.verdict(), || replay_page(&replay, super::conform_page::show))
}

fn configured(timeout: Option<Duration>, settings: &SettingsArgs, console: &Console) -> Conform {
    let mut conform = timeout.into_iter().fold(Conform::new(), Conform::timeout);
    conform.interrupt = Some(console.interrupt());
    settings.conflict.into_iter().fold(conform, Conform::conflict)
}

fn print(
    console: &Console,
    verdict: Conclusion,
    json: impl Display,
    details: impl Display,
    summary: &str,
) {
    if console.json {
        console.line(json);
    } else {
        console.print(details);
        console.conclude(verdict, summary);
    }
}
