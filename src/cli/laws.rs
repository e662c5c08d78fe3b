//! `revcheck laws`, and `revcheck replay` on histories and triples.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::builder::PossibleValuesParser;
use revcheck_harness::report::Report;

use super::testing::{self, TestingArgs};
use super::values::one_of;
use super::{Console, Status};
use crate::failure::{Origin, files_at, open_all};
use crate::input::Input;
use crate::triage::Options;
use crate::{Check, Error};
use revcheck_laws::cli::{Stored, triples_at};
use revcheck_laws::{Data, Features, Law, Laws};

const EXAMPLES: &str = "\
A Git merge driver needs no code. A merge function or a replicated type needs an adapter, a short
program that answers JSON lines; docs/testing-a-merge.md says how to write one.
By default a run has a job for each core, and ends after 30,000 histories or 45 seconds, or soon
after the last new kind of failure. With --sample it makes 3,000 merges. A slow driver gets longer.

Examples:
  revcheck laws --driver 'my-driver %O %A %B %P' --sample ci.yml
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
    /// Test on edits of these files, or of those in these folders, in place of histories
    #[arg(long, value_name = "PATH", num_args = 1.., conflicts_with = "data")]
    sample: Vec<PathBuf>,
    #[command(flatten)]
    files: FileArgs,
    /// Test only these kinds of data [default: all that the adapter declares; list for a driver]
    #[arg(long, value_name = "KIND", value_delimiter = ',', value_parser = one_of(Data::EVERY, Data::name))]
    data: Vec<Data>,
    /// Test the code as if it had also declared these features
    #[arg(long, value_name = "FEATURE", value_delimiter = ',', value_parser = feature())]
    declare: Vec<String>,
    /// Test the code as if it had not declared these features, or its `views` or its `unit`
    #[arg(long, value_name = "FEATURE", value_delimiter = ',')]
    without: Vec<String>,
    /// Ask only these laws; repeat the flag or use commas
    #[arg(long, value_name = "LAW", value_delimiter = ',', value_parser = one_of(Law::EVERY, Law::name))]
    oracle: Vec<Law>,
    /// Ask all the laws but these
    #[arg(long, value_name = "LAW", value_delimiter = ',', value_parser = one_of(Law::EVERY, Law::name), hide_possible_values = true)]
    skip: Vec<Law>,
    #[command(flatten)]
    testing: TestingArgs,
    /// The command that starts the adapter, and its arguments
    #[arg(value_name = "CMD", last = true, group = "subject")]
    command: Vec<OsString>,
}

/// The flags about files that `laws` and `replay` share.
#[derive(clap::Args, Default, PartialEq)]
pub(super) struct FileArgs {
    /// A command that exits with 0 if the file %F is well formed [default: a parser, for JSON, YAML, TOML, XML and CSV]
    #[arg(long, value_name = "CMD")]
    valid: Option<String>,
    /// The name that %P ends in [default: the sample's]
    #[arg(long, value_name = "NAME")]
    path: Option<String>,
}

impl FileArgs {
    pub(super) fn apply(self, laws: Laws) -> Laws {
        self.path.into_iter().fold(self.valid.into_iter().fold(laws, Laws::valid), Laws::path)
    }
}

pub(super) fn run(args: Args, base: &Check, console: &Console) -> Status {
    let cases = if args.sample.is_empty() { "histories" } else { "merges" };
    let options = args.testing.begin(cases, base, console)?;
    let laws = test_of(args.driver, &args.command, options).declare(args.declare);
    let laws = args.files.apply(laws).samples(args.sample);
    let report =
        laws.without(args.without).data(args.data).only(args.oracle).skip(args.skip).run()?;
    testing::show(&report.shared, &args.testing.html, console)
}

/// The parser of a value of `--declare`.
pub(super) fn feature() -> PossibleValuesParser {
    PossibleValuesParser::new(Features::NAMES)
}

fn test_of(driver: Option<String>, command: &[OsString], options: Options) -> Laws {
    let mut laws = driver.map_or_else(|| Laws::command(command), Laws::driver);
    laws.options = options;
    laws
}

/// The test with which to replay `paths`, or `None` if they are not meant for `laws`.
pub(super) fn for_replay(
    paths: &[PathBuf],
    driver: Option<String>,
    command: &[OsString],
    options: Options,
) -> Result<Option<Laws>, Error> {
    if driver.is_some() || command.is_empty() {
        return Ok(driver.is_some().then(|| test_of(driver, command, options)));
    }
    let mut origins = Vec::new();
    for path in paths {
        origins.extend(triples_at(path)?.first().map(|_| Some(Origin::Laws)));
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
    let laws = test_of(None, command, options);
    let has_programs = origins.iter().any(|origin| matches!(origin, None | Some(Origin::Conform)));
    // `conform` and `laws` save to the same default folder. If there are files of both, the
    // adapter's greeting decides which are replayed.
    let is_meant = origins.contains(&Some(Origin::Laws))
        && (!has_programs || laws.replay(Vec::new(), Vec::new()).is_ok());
    Ok(is_meant.then_some(laws))
}

pub(super) fn replay(laws: Laws, paths: &[PathBuf], console: &Console) -> Result<Report, Error> {
    let files = open_all(paths, Origin::Laws, |skipped| console.warn(skipped))?;
    let stored = files.into_iter().map(|(path, input)| Stored::read(path, &input));
    let stored = stored.collect::<Result<Vec<_>, _>>()?;
    // A driver is tried out before the replay. Use the kind of data of the first file for that,
    // since the driver is known to accept it.
    let data = stored.first().map(|file| file.history().data()).filter(|&data| data != Data::Own);
    let triples = paths.iter().map(|path| triples_at(path)).collect::<Result<Vec<_>, _>>()?;
    laws.data(data).replay(stored, triples.into_iter().flatten().collect())
}
