//! `revcheck check`: turns the flags into a [`Check`], runs it and prints its report.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use revcheck_generators::{Config, Generator};
use revcheck_semantics::Limit;

use super::console::show_progress;
use super::html::HtmlArgs;
use super::memory::Watch;
use super::oracles::OracleArgs;
use super::settings::SettingsArgs;
use super::values::{self, one_of};
use super::{Console, Status, program};
use crate::campaign::fresh_seed;
use crate::failure::DEFAULT_FOLDER;
use crate::{Check, Conclusion, Error, Report, html};

const EXAMPLES: &str = "\
Examples:
  revcheck check --seed 1 --cases 20000
  revcheck check --fork-fresh stores --oracle determinacy
  revcheck check program.rev
  revcheck check --exhaustive 7
  revcheck check --seed 1 --cases 1000000 --shard 2/8 --json > shard-2.json";

/// Ask the oracles about generated cases, or about every reachable state of the files
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// Programs to check on every schedule; `-` is standard input
    #[arg(value_name = "FILE")]
    #[arg(conflicts_with_all = ["cases", "size", "core", "generators", "exhaustive", "shard", "from"])]
    files: Vec<PathBuf>,
    /// Generate this many cases, over all shards [default: 3000, or no limit with --time]
    #[arg(long, value_name = "N", value_parser = values::number::<u64>)]
    cases: Option<u64>,
    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds)]
    time: Option<Duration>,
    /// The seed [default: a new one]
    #[arg(long, value_name = "N", value_parser = values::number::<u64>)]
    seed: Option<u64>,
    /// Threads, which change nothing but the time [default: one a core]
    #[arg(long, short, value_name = "N", value_parser = values::positive::<usize>)]
    jobs: Option<usize>,
    /// The most nodes in a generated program [default: 150]
    #[arg(long, value_name = "N", value_parser = values::positive::<usize>)]
    size: Option<usize>,
    /// Leave out integers and isolation types
    #[arg(long)]
    core: bool,
    #[command(flatten)]
    oracles: OracleArgs,
    /// Use only these generators
    #[arg(long = "generator", value_name = "NAME", value_delimiter = ',')]
    #[arg(value_parser = one_of(Generator::ALL, Generator::name))]
    generators: Vec<Generator>,
    /// Also generate variations on these programs
    #[arg(long = "seed-program", value_name = "FILE", num_args = 1..)]
    #[arg(conflicts_with_all = ["files", "exhaustive"])]
    seed_programs: Vec<PathBuf>,
    /// Check every closed program of up to this many nodes, on every schedule
    #[arg(long, value_name = "NODES", value_parser = values::positive::<usize>)]
    #[arg(conflicts_with_all = ["cases", "size", "generators"])]
    exhaustive: Option<usize>,
    /// Give up on a program after this many states [default: 1000000, or 10000 with --exhaustive]
    #[arg(long, value_name = "N", value_parser = values::positive::<usize>)]
    max_states: Option<usize>,
    /// Check the Ith of N equal parts; `merge` joins their JSON reports
    #[arg(long, value_name = "I/N", value_parser = values::shard)]
    shard: Option<(u64, u64)>,
    /// Go on from this case, where a campaign was stopped
    #[arg(long, value_name = "CASE", value_parser = values::number::<u64>)]
    from: Option<u64>,
    /// Report a failure as it was found
    #[arg(long)]
    no_shrink: bool,
    /// Save failure files here [default: revcheck-failures]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    html: HtmlArgs,
    #[command(flatten)]
    settings: SettingsArgs,
}

pub(super) fn run(args: Args, base: Check, console: &Console) -> Status {
    args.html.prepare()?;
    let mut check = args.apply_to(base, console)?.stop_on(console.interrupt());
    check.validated()?;
    if args.files.is_empty() && args.exhaustive.is_none() {
        console.say(format!("seed {}", check.seed.get_or_insert_with(fresh_seed)));
    }
    let bar = console.progress(if args.files.is_empty() { "programs" } else { "states" });
    let progress = Arc::new(move |done, total| show_progress(&bar, done, total));
    let memory = Watch::start(u64::MAX, console.interrupt());
    let report = check.on_progress(progress).run()?;
    if let limit @ Limit::Memory(_) = memory.explain(Limit::Stopped) {
        console.say(format!("The campaign reached {limit}."));
    }

    if !console.json && args.files.is_empty() && args.exhaustive.is_none() {
        console.print("\n");
    }
    let verdict = console.report(&report);
    if verdict == Conclusion::Inconclusive && !report.part.complete && args.files.is_empty() {
        console.say(format!("To go on from there: {}", continuation(&report)));
    }
    args.html.write(console, verdict, || html::campaign(&report))
}

impl Args {
    fn apply_to(&self, mut check: Check, console: &Console) -> Result<Check, Error> {
        check.variant = self.settings.variant(&check)?;
        check.config = self.config(check.config.clone())?;
        for path in &self.seed_programs {
            let (_, program) = program::read(path, &check.variant, console)?;
            check.config = check.config.with_seed_programs([program]);
        }
        for path in &self.files {
            let (name, program) = program::read(path, &check.variant, console)?;
            check = check.program(name, program);
        }
        check = self.exhaustive.into_iter().fold(check, Check::exhaustive);
        check = self.cases.into_iter().fold(check, Check::cases);
        check = self.time.into_iter().fold(check, Check::time);
        check = self.seed.into_iter().fold(check, Check::seed);
        check = self.jobs.into_iter().fold(check, Check::jobs);
        check = self.max_states.into_iter().fold(check, Check::max_states);
        check = self.from.into_iter().fold(check, Check::start_at);
        check = self.shard.into_iter().fold(check, |check, (index, of)| check.shard(index, of));
        check = self.oracles.apply_to(check)?;
        if self.no_shrink {
            check = check.without_shrinking();
        }
        let out = self.out.clone().or(check.out.take()).unwrap_or(DEFAULT_FOLDER.into());
        Ok(check.out(out))
    }

    fn config(&self, mut config: Config) -> Result<Config, Error> {
        if !self.files.is_empty() || self.exhaustive.is_some() {
            return Ok(Config::default());
        }
        if self.size.is_some_and(|size| size > Config::MAX_SIZE) {
            return Err(Error::usage(format!("--size goes up to {}", Config::MAX_SIZE)));
        }
        config = self.size.into_iter().fold(config, Config::with_size);
        if !self.generators.is_empty() {
            config = config.with_generators(self.generators.iter().copied());
        }
        Ok(if self.core { config.with_core(true) } else { config })
    }
}

/// This command again, from the first case that it did not check.
fn continuation(report: &Report) -> String {
    let mut given = std::env::args_os().map(|word| word.to_string_lossy().into_owned());
    let mut words = Vec::new();
    while let Some(word) = given.next() {
        match word.split('=').next() {
            Some("--seed" | "--from") if word.contains('=') => {}
            Some("--seed" | "--from") => drop(given.next()),
            _ => words.push(shlex::try_quote(&word).map_or(word.clone(), Into::into)),
        }
    }
    format!("{} --seed {} --from {}", words.join(" "), report.seed(), report.part.next)
}
