//! A run on samples: draws triples on several threads, and hands each failure to triage.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use revcheck_harness::numbers::counted;
use revcheck_harness::report::Report;
use revcheck_harness::subject::{Clock, Stop, lock, unless_panic};
use revcheck_harness::triage::{self, FoundBy, Job, Options, Runner, Sighting, Triage};
use revcheck_harness::{Choices, Error};

use super::job::TripleJob;
use super::tally::Tally;
use crate::files::sample::{self, Sample};
use crate::files::triple::Triple;
use crate::files::{commands, draw, folder};
use crate::run::options::{DEFAULT_TIME, FOLLOW_UP, Laws};
use crate::targets::driver::Pace;

const DEFAULT_MERGES: u64 = 3_000;
/// A default run that has found a failure may end after this many merges, if no new kind comes.
const ENOUGH_MERGES: u64 = 1_000;
/// The search ends after this many draws in a row that give no new triple.
const MOST_BARREN: u64 = 300;
/// Once a hang is confirmed, the search waits for only this fraction of the timeout.
const HASTE: u32 = 4;

/// Tests the code of `laws` on its samples.
pub(crate) fn run(laws: &Laws) -> Result<Report, Error> {
    let start = Instant::now();
    let options = &laws.options;
    let clock = options.clock();
    let samples = open(laws, &clock)?;
    let job = TripleJob::new(laws, &clock)?;
    if let Some((sample, why)) = samples.iter().find_map(|it| Some((it, job.refuses(&it.kind)?))) {
        return Err(Error::at(&sample.kind.name, why));
    }
    let mut search = Search {
        job: &job,
        samples: &samples,
        options,
        start,
        pace: Pace::default(),
        next: 0.into(),
        barren: 0.into(),
        begun: 0.into(),
        halted: false.into(),
        tally: Mutex::new(Tally::new(samples.len())),
    };
    let in_time = |_: &u64| start.elapsed() < options.time.unwrap_or(DEFAULT_TIME);
    if let Some(first) = (0..MOST_BARREN).take_while(in_time).find_map(|index| search.draw(index)) {
        search.pace = job.first_call(&first, options.timeout)?;
    }
    let timeout = options.timeout.unwrap_or(search.pace.timeout(options.timeout()));
    let runner = Runner::new(&job, clock, timeout);
    let (found, stop) = triage::run(&runner, options.jobs(), options.out.clone(), |triage| {
        let outcome = triage::in_parallel(options.jobs(), || {
            unless_panic(|| search.work(&runner, triage))
                .inspect_err(|_| search.halted.store(true, Relaxed))
        });
        // A run that is limited only by its cases takes as long as its failures need.
        if options.time.is_some() || options.cases.is_none() {
            let follow_up = search.pace.follow_up(FOLLOW_UP).max(timeout.saturating_mul(4));
            runner.clock.set_deadline(Instant::now().checked_add(follow_up));
        }
        outcome
    });

    let findings = found.iter().map(|found| &found.finding);
    let mut report = Report::new("laws", &job.greeting.name, start.elapsed(), findings, stop);
    let tally = lock(&search.tally);
    tally.add_to(&mut report, &job, &samples, &found);
    report.ran(options, counted(tally.merges(), "merge"), &laws.replay_words());
    show_git_merge(&mut report, &job, &found);
    Ok(report)
}

/// Reads the samples of `laws`, before any call is made.
fn open(laws: &Laws, clock: &Clock) -> Result<Vec<Sample>, Error> {
    let files = &laws.files;
    if !laws.data.is_empty() {
        return Err(Error::usage("--data makes up its own files, so it cannot go with --sample"));
    }
    files.path.as_deref().map_or(Ok(()), folder::check_name).map_err(Error::usage)?;
    let mut samples = Vec::new();
    for path in &files.samples {
        let below = sample::files_at(path)?;
        if below.is_empty() {
            return Err(Error::file(path, "there is no sample in this folder"));
        }
        for file in below {
            let name = files.path.clone().unwrap_or_else(|| sample::file_name(&file));
            samples.push(Sample::open(&file, &name, files.validator(clock), laws.options.seed)?);
        }
    }
    Ok(samples)
}

/// Adds the commands that show the first failure without revcheck.
fn show_git_merge(report: &mut Report, job: &TripleJob, found: &[FoundBy<TripleJob>]) {
    if let (Some(driver), Some(first)) = (job.driver(), found.first())
        && let Some(folder) = first.finding.file()
    {
        let commands = commands::to_paste(driver, &first.trial.case.kind, folder);
        report.excerpts.push(("to see failure 1 with Git alone:".into(), commands));
    }
}

struct Search<'s> {
    job: &'s TripleJob,
    samples: &'s [Sample],
    options: &'s Options,
    start: Instant,
    pace: Pace,
    /// The first index that no thread has taken.
    next: AtomicU64,
    /// How many draws in a row have given no new triple.
    barren: AtomicU64,
    /// How many merges have been begun.
    begun: AtomicU64,
    halted: AtomicBool,
    tally: Mutex<Tally>,
}

impl Search<'_> {
    fn sample_of(&self, index: u64) -> usize {
        (index % self.samples.len() as u64) as usize
    }

    fn draw(&self, index: u64) -> Option<Triple> {
        let choices = &mut Choices::seeded(self.options.seed, index);
        draw::triple(
            &self.samples[self.sample_of(index)],
            self.job.greeting.features.moves,
            choices,
        )
    }

    fn most_merges(&self) -> Option<u64> {
        if self.options.has_default_limits() { Some(DEFAULT_MERGES) } else { self.options.cases }
    }

    fn goes_on(&self, triage: &Triage<'_, TripleJob>) -> bool {
        let elapsed = self.start.elapsed();
        let merges = self.begun.load(Relaxed);
        let has_time = match self.options.time {
            Some(time) => elapsed < time,
            None if self.options.cases.is_some() => true,
            None if merges >= ENOUGH_MERGES && triage.has_enough() => false,
            // A slow driver gets the time for enough calls, unless it has failed already.
            None if merges < Pace::FEWEST_CALLS && lock(&self.tally).failed() == 0 => {
                elapsed < Pace::LONGEST_RUN
            }
            None => elapsed < DEFAULT_TIME,
        };
        let is_barren = self.barren.load(Relaxed) >= MOST_BARREN + self.samples.len() as u64;
        has_time && !is_barren && !self.halted.load(Relaxed)
    }

    /// The work of one thread.
    fn work(
        &self,
        runner: &Runner<'_, TripleJob>,
        triage: &Triage<'_, TripleJob>,
    ) -> Result<(), Stop> {
        let mut merger = self.job.start()?;
        while self.goes_on(triage) {
            runner.clock.check()?;
            let index = self.next.fetch_add(1, Relaxed);
            let Some(triple) = self.draw(index).filter(|it| self.job.memory.claim(&it.request()))
            else {
                self.barren.fetch_add(1, Relaxed);
                continue;
            };
            self.barren.store(0, Relaxed);
            if self.begun.fetch_add(1, Relaxed) >= self.most_merges().unwrap_or(u64::MAX) {
                break;
            }
            let in_haste = runner.has_hung();
            let patience = runner.timeout / if in_haste { HASTE } else { 1 };
            let (verdict, failure) = self.job.merge(&mut *merger, &triple, patience)?;
            let triple = Arc::new(triple);
            let is_hang = |it| self.job.symptom(&triple, it).is_hang();
            // A wait that was cut short is not a failure.
            let tentative = in_haste && failure.as_ref().is_some_and(is_hang);
            let mut tally = lock(&self.tally);
            if !tentative {
                tally.add(self.sample_of(index), &triple, &verdict);
            }
            let done = tally.merges();
            drop(tally);
            if let Some(failure) = failure {
                let group = triple.kind.extension().to_owned();
                triage.report(Sighting { tentative, ..Sighting::alone(triple, failure) }, &group);
            }
            if let Some(observe) = &self.options.observer {
                observe(done, triage.kept(), self.expected_merges(done));
            }
        }
        Ok(())
    }

    /// How many merges the run will have made when it ends, if it goes on at this rate.
    fn expected_merges(&self, done: u64) -> Option<u64> {
        let within =
            |time: Duration| (done as f64 * time.div_duration_f64(self.start.elapsed())) as u64;
        let by_time = match self.options.time {
            None if self.options.cases.is_none() => {
                Some(within(DEFAULT_TIME).max(within(Pace::LONGEST_RUN).min(Pace::FEWEST_CALLS)))
            }
            time => time.map(within),
        };
        by_time.into_iter().chain(self.most_merges()).min().map(|total| total.max(done))
    }
}
