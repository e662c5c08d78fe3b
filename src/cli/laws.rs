//! `revcheck laws`, and `revcheck replay` on histories.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use clap::builder::PossibleValuesParser;

use super::console::show_progress;
use super::html::HtmlArgs;
use super::values::{self, one_of};
use super::{Console, Status, conform};
use crate::campaign::fresh_seed;
use crate::failure::{DEFAULT_FOLDER, Origin, files_at, open_all};
use crate::input::Input;
use crate::numbers::counted;
use crate::{Check, Error};
use revcheck_laws::cli::Stored;
use revcheck_laws::{Data, Features, Law, Laws};

const EXAMPLES: &str = "\
A Git merge driver needs no code. A merge function or a replicated type needs an adapter, a short
program that answers JSON lines; docs/testing-a-merge.md says how to write one.

Examples:
  revcheck laws --data list --driver 'git merge-file %A %O %B'
  revcheck laws -- python3 adapter.py
  revcheck laws --data text --skip reload --html report.html -- node adapter.mjs
  revcheck replay revcheck-failures -- node adapter.mjs";

/// Test a merge function, a Git merge driver or a replicated type against the laws of merging
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, group = clap::ArgGroup::new("subject").required(true))]
pub(super) struct Args {
    /// Test this Git merge driver, written as in .gitconfig, with %O, %A and %B
    #[arg(long, value_name = "CMD", group = "subject")]
    driver: Option<String>,
    /// Test only these kinds of data [default: all that the adapter declares; list for a driver]
    #[arg(long, value_name = "KIND", value_delimiter = ',', value_parser = one_of(&Data::ALL, Data::name))]
    data: Vec<Data>,
    /// Test the code as if it had also declared these features
    #[arg(long, value_name = "FEATURE", value_delimiter = ',', value_parser = feature())]
    declare: Vec<String>,
    /// Ask only these laws; repeat the flag or use commas
    #[arg(long, value_name = "LAW", value_delimiter = ',', value_parser = one_of(&Law::ALL, Law::name))]
    oracle: Vec<Law>,
    /// Ask all the laws but these
    #[arg(long, value_name = "LAW", value_delimiter = ',', value_parser = one_of(&Law::ALL, Law::name), hide_possible_values = true)]
    skip: Vec<Law>,
    /// Run this many histories [default: 30000, or no limit with --time]
    #[arg(long, value_name = "N", value_parser = values::number::<u64>)]
    cases: Option<u64>,
    /// Start no new history after this long [default: 45, or no limit with --cases]
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds)]
    time: Option<Duration>,
    /// The seed [default: a new one]
    #[arg(long, value_name = "N", value_parser = values::number::<u64>)]
    seed: Option<u64>,
    /// Take a request for hung after this long [default: 2]
    #[arg(long, value_name = "SECONDS", value_parser = conform::timeout)]
    timeout: Option<Duration>,
    /// Run this many histories at once [default: one for each core]
    #[arg(long, value_name = "N", value_parser = values::positive::<usize>)]
    jobs: Option<usize>,
    /// Save failure files here [default: revcheck-failures]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    html: HtmlArgs,
    /// The command that starts the adapter, and its arguments
    #[arg(value_name = "CMD", last = true, group = "subject")]
    command: Vec<OsString>,
}

pub(super) fn run(args: Args, base: &Check, console: &Console) -> Status {
    args.html.prepare()?;
    let seed = args.seed.unwrap_or_else(fresh_seed);
    let out = args.out.or(base.out.clone()).unwrap_or(DEFAULT_FOLDER.into());
    let mut laws = test_of(args.driver, &args.command, args.timeout);
    laws = laws.seed(seed).out(out).data(args.data).only(args.oracle).skip(args.skip);
    laws = laws.declare(args.declare);
    laws = args.cases.into_iter().fold(laws, Laws::cases);
    laws = args.time.into_iter().fold(laws, Laws::time);
    laws = args.jobs.into_iter().fold(laws, Laws::jobs);
    laws.interrupt = Some(console.interrupt());

    console.say(format!("seed {seed}\n"));
    let bar = console.progress("histories");
    laws.observer = Some(Arc::new(move |histories, faults| {
        if faults > 0 {
            bar.set_message(format!("histories, {} so far", counted(faults as u64, "fault")));
        }
        show_progress(&bar, histories, None);
    }));
    let report = laws.run()?;
    // This clears the progress line.
    drop(laws);

    report.problems().for_each(|problem| console.warn(problem));
    if console.json {
        console.line(report.to_json());
    } else {
        console.print(report.details());
        console.conclude(report.verdict(), &report.summary());
    }
    args.html.write(console, report.verdict(), || report.to_html())
}

/// The parser of a value of `--declare`.
pub(super) fn feature() -> PossibleValuesParser {
    PossibleValuesParser::new(Features::NAMES)
}

fn test_of(driver: Option<String>, command: &[OsString], timeout: Option<Duration>) -> Laws {
    let laws = driver.map_or_else(|| Laws::command(command), Laws::driver);
    timeout.into_iter().fold(laws, Laws::timeout)
}

/// The test with which to replay `paths`, or `None` if they are not meant for `laws`.
pub(super) fn for_replay(
    paths: &[PathBuf],
    driver: Option<String>,
    command: &[OsString],
    timeout: Option<Duration>,
) -> Result<Option<Laws>, Error> {
    if driver.is_some() || command.is_empty() {
        return Ok(driver.is_some().then(|| test_of(driver, command, timeout)));
    }
    let mut origins = Vec::new();
    for path in paths {
        for file in files_at(path)? {
            // A pipe can be read only once, so here it counts as a file of either kind.
            match file.is_file() && file != Path::new("-") {
                true => origins.push(Origin::of(&Input::read(&file)?)?),
                false if file.exists() || file == Path::new("-") => {
                    origins.extend([None, Some(Origin::Laws)])
                }
                false => drop(Input::read(&file)?),
            }
        }
    }
    let laws = test_of(None, command, timeout);
    let has_programs = origins.iter().any(|origin| matches!(origin, None | Some(Origin::Conform)));
    // `conform` and `laws` save to the same default folder. If there are files of both, the
    // adapter's greeting decides which are replayed.
    let is_meant =
        origins.contains(&Some(Origin::Laws)) && (!has_programs || laws.tester().is_ok());
    Ok(is_meant.then_some(laws))
}

pub(super) fn replay(
    mut laws: Laws,
    paths: &[PathBuf],
    html: &HtmlArgs,
    console: &Console,
) -> Status {
    let files = open_all(paths, Origin::Laws, |skipped| console.warn(skipped))?;
    let stored = files.into_iter().map(|(path, input)| Stored::read(path, &input));
    let stored = stored.collect::<Result<Vec<_>, _>>()?;
    laws.interrupt = Some(console.interrupt());
    // A driver is tried out before the replay. Use the kind of data of the first file for that,
    // since the driver is known to accept it.
    let data = stored.first().map(|file| file.history().data()).filter(|&data| data != Data::Own);
    let replay = laws.data(data).replay(stored)?;
    let verdict = replay.outcomes.verdict();
    if console.json {
        console.line(replay.to_json());
    } else {
        console.print(&replay);
        console.conclude(verdict, &replay.outcomes.summary());
    }
    html.write(console, verdict, || replay.to_html())
}
