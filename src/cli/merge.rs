//! `revcheck merge`

use std::path::PathBuf;

use super::{Console, Status};
use crate::Report;

/// Join the JSON reports of the shards of one campaign
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  revcheck merge shard-*.json")]
pub(super) struct Args {
    /// What `check --shard I/N --json` printed, for each I
    #[arg(value_name = "REPORT", required = true)]
    reports: Vec<PathBuf>,
}

pub(super) fn run(args: Args, console: &Console) -> Status {
    Ok(console.report(&Report::merge(&args.reports)?))
}
