//! `revcheck conform`, and `revcheck replay` with an adapter.

use std::ffi::OsString;
use std::path::PathBuf;

use revcheck_harness::report::Report;

use super::settings::SettingsArgs;
use super::testing::{self, TestingArgs};
use super::{Console, Status};
use crate::conform::Conform;
use crate::conform::replay::Stored;
use crate::failure::{Origin, open_all};
use crate::triage::Options;
use crate::{Check, Error};

const EXAMPLES: &str = "\
An adapter is a small interpreter that reads programs as JSON lines and calls your library;
docs/testing-a-library.md says how to write one. --conflict defaults to what its greeting declares.
By default a run ends after 10,000 programs or 40 seconds, or up to 200 if a pass needs it. Of its
5 jobs, all but one only shrink failures.

Examples:
  revcheck conform -- python3 adapter.py
  revcheck conform --seed 1 --cases 20000 --html report.html -- ./adapter
  revcheck conform -- revcheck adapter
  revcheck replay revcheck-failures -- python3 adapter.py";

/// Test a library of concurrent revisions, in any language, through its adapter
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    testing: TestingArgs,
    /// The command that starts the adapter, and its arguments
    #[arg(value_name = "CMD", last = true, required = true)]
    command: Vec<OsString>,
    #[command(flatten)]
    settings: SettingsArgs,
}

pub(super) fn run(args: Args, base: Check, console: &Console) -> Status {
    let variant = args.settings.variant(&base)?;
    let options = args.testing.begin("programs", &base, console)?;
    let report =
        Conform { variant, conflict: args.settings.conflict, options }.command(args.command)?;
    testing::show(&report.shared, &args.testing.html, console)
}

pub(super) fn replay(
    paths: &[PathBuf],
    command: Vec<OsString>,
    options: Options,
    settings: &SettingsArgs,
    base: &Check,
    console: &Console,
) -> Result<Report, Error> {
    let change = |old: &mut _, mutant: &mut _| settings.change(old, mutant);
    let files = open_all(paths, Origin::Conform, |skipped| console.warn(skipped))?;
    let stored =
        files.into_iter().map(|(path, it)| Stored::read(path, &it, &base.variant, &change));
    let stored = stored.collect::<Result<_, _>>()?;
    Conform { conflict: settings.conflict, options, ..Conform::new() }.replay(stored, command)
}
