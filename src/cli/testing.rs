//! The flags and the output that `conform`, `laws` and their replays share.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use revcheck_harness::report::Report;

use super::console::show_progress;
use super::html::HtmlArgs;
use super::{Console, Status, values};
use crate::campaign::fresh_seed;
use crate::failure::DEFAULT_FOLDER;
use crate::numbers::counted;
use crate::triage::Options;
use crate::{Check, Error};

#[derive(clap::Args)]
pub(super) struct TestingArgs {
    /// Run this many cases, with no limit on time unless --time is given
    #[arg(long, value_name = "N", value_parser = values::number::<u64>)]
    cases: Option<u64>,
    /// Start no new case after this long, with no limit on cases unless --cases is given
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds)]
    time: Option<Duration>,
    /// The seed [default: a new one]
    #[arg(long, value_name = "N", value_parser = values::number::<u64>)]
    seed: Option<u64>,
    /// Take a request for hung after this long [default: 2]
    #[arg(long, value_name = "SECONDS", value_parser = timeout)]
    timeout: Option<Duration>,
    /// Run this many cases at once
    #[arg(long, value_name = "N", value_parser = values::positive::<usize>)]
    jobs: Option<usize>,
    /// Save failure files here [default: revcheck-failures]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    pub(super) html: HtmlArgs,
}

impl TestingArgs {
    /// Prints the seed, and gives the options. A line counts the `cases` until those are dropped.
    pub(super) fn begin(
        &self,
        cases: &'static str,
        base: &Check,
        console: &Console,
    ) -> Result<Options, Error> {
        self.html.prepare()?;
        let seed = self.seed.unwrap_or_else(fresh_seed);
        console.say(format!("seed {seed}\n"));
        let bar = console.progress(cases);
        let observer = move |done, kept: usize, total| {
            if kept > 0 {
                bar.set_message(format!("{cases}, {} kept", counted(kept as u64, "failure")));
            }
            show_progress(&bar, done, total);
        };
        Ok(Options {
            seed,
            cases: self.cases,
            time: self.time,
            timeout: self.timeout,
            jobs: self.jobs,
            out: self.out.clone().or(base.out.clone()).or(Some(DEFAULT_FOLDER.into())),
            interrupt: Some(console.interrupt()),
            observer: Some(Arc::new(observer)),
        })
    }
}

/// A number of seconds other than 0.
pub(super) fn timeout(text: &str) -> Result<Duration, String> {
    let time = values::seconds(text)?;
    if time.is_zero() { Err("expected more than 0 seconds".into()) } else { Ok(time) }
}

/// Prints `report`, and writes its page if one was asked for.
pub(super) fn show(report: &Report, html: &HtmlArgs, console: &Console) -> Status {
    report.warning_lines().iter().for_each(|line| console.note(line));
    // The page comes first, so that the last line is the report's own.
    let status = html.write(console, report.verdict(), || report.to_html());
    if console.json {
        console.line(report.to_json());
    } else {
        let [details, end] = report.text();
        console.print(details);
        console.conclude(report.verdict(), end.trim_end());
    }
    status
}
