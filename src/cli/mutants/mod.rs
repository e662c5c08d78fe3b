//! `revcheck mutants`: plants each bug in turn, and prints how quickly campaigns find it.

mod page;
mod trials;

use std::sync::atomic::Ordering;
use std::time::Duration;

use revcheck_generators::Generator;
use serde_json::{Value, json};

use self::trials::{Trials, median};
use super::console::show_progress;
use super::html::HtmlArgs;
use super::oracles::OracleArgs;
use super::settings::SettingsArgs;
use super::values::{self, one_of};
use super::{Console, Status};
use crate::campaign::fresh_seed;
use crate::extensions::Extension;
use crate::mutants::{self, Mutant};
use crate::numbers::{counted, grouped};
use crate::{Check, Conclusion, Error, Failure};

const EXAMPLES: &str = "\
Examples:
  revcheck mutants
  revcheck mutants --seed 1 --trials 10
  revcheck mutants joiner-wins subst-captures --generator untyped --time 2
  revcheck check --mutant joiner-wins       shows one counterexample in full

Exit status: 0 every trial found its bug, 1 a bug survived one, 3 stopped early.";

/// The programs after which a trial gives up, unless told otherwise.
const DEFAULT_CASES: u64 = 50_000;
/// The limit on `--trials`. There is one because every trial's counterexample is kept in memory
/// until the end.
const MOST_TRIALS: u64 = 1_000;
const HEADINGS: [&str; 6] = ["mutant", "found", "oracle", "programs", "seconds", "size"];

/// Measure how quickly each planted bug is found, and how small its counterexample gets
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// Planted bugs from `revcheck list` [default: all, or with --extension all of its own]
    #[arg(value_name = "NAME")]
    names: Vec<String>,
    /// The seed of the first trial; each further trial takes the next [default: a new one]
    #[arg(long, value_name = "N", value_parser = values::number::<u64>)]
    seed: Option<u64>,
    /// Campaigns for each bug; the figures are their medians
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = values::positive::<u64>)]
    trials: u64,
    /// Give up a trial after this long
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds)]
    time: Option<Duration>,
    /// Give up a trial after this many programs [default: 50000, or no limit with --time]
    #[arg(long, value_name = "N", value_parser = values::number::<u64>)]
    cases: Option<u64>,
    /// Trials run at once [default: one a core]
    #[arg(long, short, value_name = "N", value_parser = values::positive::<usize>)]
    jobs: Option<usize>,
    /// Use only these generators
    #[arg(long = "generator", value_name = "NAME", value_delimiter = ',')]
    #[arg(value_parser = one_of(Generator::ALL, Generator::name))]
    generators: Vec<Generator>,
    #[command(flatten)]
    oracles: OracleArgs,
    #[command(flatten)]
    html: HtmlArgs,
    #[command(flatten)]
    settings: SettingsArgs,
}

pub(super) fn run(args: Args, base: Check, console: &Console) -> Status {
    let stop = console.interrupt();
    let (check, chosen) = args.apply_to(base.stop_on(stop.clone()))?;
    args.html.prepare()?;
    let seed = args.seed.or(check.seed).unwrap_or_else(fresh_seed);
    let seeds: Vec<u64> = (0..args.trials).map(|trial| seed.wrapping_add(trial)).collect();
    let threads = args.jobs.map_or(0, |jobs| jobs.min(seeds.len()));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    let pool = pool.map_err(|error| Error::usage(format!("cannot start threads: {error}")))?;

    console.say(format!("seed {seed}"));
    let table = Table::new(&check, &chosen);
    if !console.json {
        console.line(format!("\n{}", table.line(HEADINGS)));
    }
    let (bar, mut results) = (console.progress("mutants"), Vec::new());
    for &mutant in &chosen {
        show_progress(&bar, results.len() as u64, Some(chosen.len() as u64));
        let trials = pool.install(|| Trials::run(&check, mutant, &seeds))?;
        // The figures of an interrupted trial would mean nothing.
        if stop.load(Ordering::Relaxed) {
            break;
        }
        if !console.json {
            bar.suspend(|| console.line(table.line(cells(&trials))));
        }
        results.push(trials);
    }
    drop(bar);

    let (verdict, summary) = conclude(&results, chosen.len());
    if console.json {
        let mutants: Vec<Value> = results.iter().map(entry).collect();
        let report =
            json!({ "verdict": verdict, "seed": seed, "trials": args.trials, "mutants": mutants });
        console.line(report);
    } else {
        console.line("");
        console.conclude(verdict, &summary);
    }
    args.html.write(console, verdict, || page::render(&results, verdict, &summary))
}

impl Args {
    /// The campaign without a mutant, and the mutants to plant in it.
    fn apply_to(&self, mut check: Check) -> Result<(Check, Vec<&'static Mutant>), Error> {
        if self.trials > MOST_TRIALS {
            return Err(Error::usage(format!("--trials goes up to {MOST_TRIALS}")));
        }
        let variant = self.settings.variant(&check)?;
        let mut chosen: Vec<&Mutant> = Vec::new();
        for name in self.names.iter().map(String::as_str).chain(variant.mutant()) {
            if chosen.iter().all(|mutant| mutant.name() != name) {
                chosen.push(variant.find_mutant(name)?);
            }
        }
        if chosen.is_empty() {
            chosen.extend(variant.extension().map_or(mutants::all(), Extension::mutants));
        }
        (check.variant, check.out) = (variant.with(variant.settings(), None)?, None);
        if !self.generators.is_empty() {
            check.config = check.config.with_generators(self.generators.iter().copied());
        }
        check = self.oracles.apply_to(check)?;
        let cases = self.cases.or(self.time.is_none().then_some(DEFAULT_CASES));
        check = cases.into_iter().fold(check, Check::cases);
        check = self.time.into_iter().fold(check, Check::time);
        check.validated()?;
        Ok((check, chosen))
    }
}

/// The widths of the two columns of names, fixed beforehand so that rows can be printed as they come.
struct Table(usize, usize);

impl Table {
    fn new(check: &Check, chosen: &[&Mutant]) -> Self {
        let oracles = check.known_oracles().iter().map(|(oracle, _)| oracle.name().chars().count());
        let mutants = chosen.iter().map(|mutant| mutant.name().len());
        Self(mutants.fold(HEADINGS[0].len(), usize::max), oracles.max().unwrap_or(0))
    }

    fn line(&self, cells: [impl std::fmt::Display; 6]) -> String {
        let (Self(first, third), [mutant, found, oracle, programs, seconds, size]) = (self, cells);
        format!(
            "{mutant:first$}  {found:>5}  {oracle:third$}  {programs:>8}  {seconds:>7}  {size:>4}"
        )
    }
}

/// A row, as [`HEADINGS`] names its cells.
fn cells(trials: &Trials) -> [String; 6] {
    [
        trials.mutant.name().into(),
        format!("{}/{}", trials.failures().count(), trials.each.len()),
        trials.oracle().unwrap_or("-").into(),
        grouped(trials.programs()),
        format!("{:.3}", trials.seconds()),
        trials.size().map_or("-".into(), |size| size.to_string()),
    ]
}

fn entry(trials: &Trials) -> Value {
    let each = trials.each.iter().map(|trial| {
        let failure = trial.failure.as_ref();
        json!({
            "seed": trial.seed,
            "oracle": failure.map(Failure::oracle),
            "programs": trial.programs,
            "seconds": trial.seconds,
            "size": failure.map(Failure::size),
            "program": failure.map(Failure::program),
        })
    });
    json!({
        "name": trials.mutant.name(),
        "found": trials.found(),
        "oracle": trials.oracle(),
        "programs": trials.programs(),
        "seconds": trials.seconds(),
        "size": trials.size(),
        "trials": each.collect::<Vec<_>>(),
    })
}

/// The verdict and the closing line, when `planned` mutants were to be tried.
fn conclude(results: &[Trials], planned: usize) -> (Conclusion, String) {
    let survivors = results.iter().filter(|trials| trials.survived());
    let survivors: Vec<&str> = survivors.map(|trials| trials.mutant.name()).collect();
    let (found, bugs) =
        (results.iter().filter(|h| h.found()).count(), counted(planned as u64, "bug"));
    let hardest = results.iter().max_by_key(|trials| trials.programs());
    match hardest.filter(|_| found == planned) {
        _ if !survivors.is_empty() => {
            let (count, names) = (survivors.len(), survivors.join(", "));
            (Conclusion::Violation, format!("survived: {count} of {bugs}: {names}"))
        }
        None => {
            let line = format!("inconclusive: {found} of {bugs} found; the rest were not tried");
            (Conclusion::Inconclusive, line)
        }
        Some(hardest) => {
            let line = format!(
                "pass: {bugs} found in every trial, the median one after {} and the hardest ({}) \
                 after {}; the median size is {}",
                counted(median(results.iter().map(Trials::programs)).unwrap_or(0), "program"),
                hardest.mutant.name(),
                grouped(hardest.programs()),
                median(results.iter().filter_map(Trials::size)).unwrap_or(0),
            );
            (Conclusion::Pass, line)
        }
    }
}
