//! `revcheck merge`: adds up the JSON reports of the shards of one campaign.

use std::path::PathBuf;

use super::html::HtmlArgs;
use super::{Console, Status};
use crate::extensions::Extension;
use crate::{Check, Error, Report, html};

/// Join the JSON reports of the shards of one campaign
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  revcheck merge shard-*.json")]
pub(super) struct Args {
    /// What `check --shard I/N --json` printed, for each I
    #[arg(value_name = "REPORT", required = true)]
    reports: Vec<PathBuf>,
    #[command(flatten)]
    html: HtmlArgs,
}

pub(super) fn run(args: Args, base: Check, console: &Console) -> Status {
    args.html.prepare()?;
    let report = Report::add_shards(&args.reports)?;
    if let Some(name) = base.variant.extension().map(Extension::name)
        && report.plan.options.get("extension").is_none_or(|theirs| theirs != name)
    {
        return Err(Error::usage(format!("these shards were not run with `--extension {name}`")));
    }
    args.html.write(console, console.report(&report), || html::campaign(&base.explain(report)))
}
