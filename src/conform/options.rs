//! The options of a run of `conform`, and the functions that start one.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use revcheck_semantics::{Conflict, Semantics, Term};

use super::budget::{Budget, DEFAULT_TIMEOUT};
use super::interpreter::evaluate;
use super::library::Library;
use super::plan::Plan;
use super::protocol::{Feature, Greeting};
use super::report::Report;
use super::run::{Observer, Record, Run};
use super::table::{Row, Tally};
use super::tester::{Channel, Start, Tester};
use crate::subject::{Adapter, Clock, Protocol, Stop, Worker};
use crate::triage::{self, Runner};
use crate::variant::Variant;
use crate::{Conclusion, Error};

/// How many failures of an adapter are investigated at once. Much of that is waiting.
const HELPERS: usize = 4;

/// Tests a Rust library with the defaults of [`Conform`], for use in a `#[test]`.
///
/// ```no_run
/// # fn check<Mine: revcheck::conform::Library + Default>() {
/// revcheck::conform::assert_conforms(Mine::default);
/// # }
/// ```
///
/// # Panics
/// With the whole report, unless the library passes.
#[track_caller]
pub fn assert_conforms<L: Library>(make: impl Fn() -> L + Send + Sync + 'static) {
    match Conform::new().library(make) {
        Ok(report) => assert!(report.verdict() == Conclusion::Pass, "\n{report}"),
        Err(error) => panic!("{error}"),
    }
}

/// A test of a library against the semantics.
///
/// It ends after 10,000 programs or 40 seconds, and takes longer only to get through the largest
/// programs and to finish shrinking: up to 110 seconds with a fault, and 200 without. Setting one of
/// the limits lifts the other. The [module](super) has an example.
#[derive(Clone)]
#[must_use]
pub struct Conform {
    pub(crate) variant: Variant,
    pub(super) conflict: Option<Conflict>,
    seed: u64,
    cases: Option<u64>,
    time: Option<Duration>,
    pub(super) timeout: Duration,
    out: Option<PathBuf>,
    /// Ends the run with the report so far, once it is set.
    pub(crate) interrupt: Option<Arc<AtomicBool>>,
    pub(crate) observer: Option<Observer>,
}

impl Default for Conform {
    fn default() -> Self {
        Self::new()
    }
}

impl Conform {
    /// Seed 0, and no failure files.
    pub fn new() -> Self {
        Self {
            variant: Variant::new(Semantics::new()),
            conflict: None,
            seed: 0,
            cases: None,
            time: None,
            timeout: DEFAULT_TIMEOUT,
            out: None,
            interrupt: None,
            observer: None,
        }
    }

    /// Holds the library to this kind of conflict, whatever its greeting says.
    pub fn conflict(self, conflict: Conflict) -> Self {
        Self { conflict: Some(conflict), ..self }
    }

    /// Chooses the random programs.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Ends after this many programs. The largest programs need 400 or more.
    pub fn cases(self, cases: u64) -> Self {
        Self { cases: Some(cases), ..self }
    }

    /// Starts no program after this time. Following up the last may take two timeouts more.
    pub fn time(self, time: Duration) -> Self {
        Self { time: Some(time), ..self }
    }

    /// Takes a small program for hung after this time, which is 2 seconds by default.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// Saves a failure file for each finding in this folder.
    pub fn out(self, folder: impl Into<PathBuf>) -> Self {
        Self { out: Some(folder.into()), ..self }
    }

    /// Tests the adapter that this command line starts.
    ///
    /// # Errors
    /// If it cannot be started, or does not greet properly.
    pub fn command(
        &self,
        command: impl IntoIterator<Item = impl Into<OsString>>,
    ) -> Result<Report, Error> {
        self.test(&self.adapter(command.into_iter().map(Into::into).collect()), HELPERS)
    }

    /// Tests a library in this process. `make` is called on a new thread wherever an adapter would
    /// be started afresh. A panic or a hang is a finding, but a thread that hangs is left behind.
    ///
    /// # Errors
    /// If `make` panics or hangs.
    pub fn library<L: Library>(
        &self,
        make: impl Fn() -> L + Send + Sync + 'static,
    ) -> Result<Report, Error> {
        let make = Arc::new(make);
        let start = |clock: &Clock| {
            let make = Arc::clone(&make);
            let make = move || {
                let library = Arc::new(make());
                (library.greeting(), move |program: Term| evaluate(&library, &program))
            };
            let (worker, greeting) = Worker::start("the library", make, self.timeout, clock)?;
            Ok((Channel::Thread(worker), greeting))
        };
        // The library may keep its state in statics, so it is never given two programs at once.
        self.test(&start, 0)
    }

    pub(super) fn clock(&self) -> Clock {
        Clock::new(self.interrupt.clone())
    }

    /// The way to start the adapter with this command line.
    pub(super) fn adapter(
        &self,
        command: Vec<OsString>,
    ) -> impl Fn(&Clock) -> Result<(Channel, Greeting), Stop> + Sync {
        let adapter = Adapter::new(command, Protocol::Conform);
        move |clock| {
            let (connection, greeting) = adapter.start(Greeting::from_json, self.timeout, clock)?;
            Ok((Channel::Adapter(Box::new(connection)), greeting))
        }
    }

    /// Starts the first process. There is none after an interrupt, which the run will meet again.
    pub(super) fn greet(
        start: Start<'_>,
        clock: &Clock,
    ) -> Result<(Option<Channel>, Greeting), Error> {
        match start(clock) {
            Ok((channel, greeting)) => Ok((Some(channel), greeting)),
            Err(Stop::Lost(error)) => Err(error),
            Err(_) => {
                Ok((None, Greeting::new("an adapter that had not greeted").features(Feature::ALL)))
            }
        }
    }

    fn test(&self, start: Start<'_>, helpers: usize) -> Result<Report, Error> {
        let (began, clock) = (Instant::now(), self.clock());
        let (channel, greeting) = Self::greet(start, &clock)?;
        let mut settings = self.variant.settings();
        settings.conflict = self.conflict.unwrap_or(greeting.conflict);
        let variant = self.variant.with(settings, self.variant.mutant())?;

        let tester = Tester::new(start, &clock, variant, &greeting);
        let runner = Runner::new(&tester, clock, self.timeout);
        let first = channel.map(|channel| runner.adopt(tester.process(channel), began.elapsed()));
        let budget = Budget::new(began, self.cases, self.time, self.timeout);
        let (plan, must_be_whole) =
            (Plan::new(&tester.model, self.seed, budget.cases), budget.is_default);
        let tallies = Row::all().map(|row| Tally::new(row, row.is_declared(greeting.features)));
        let mut record = Record { tallies: tallies.collect(), ..Record::default() };
        let (found, stop) = triage::run(&runner, helpers, self.out.clone(), |triage| {
            Run::new(&runner, triage, budget, &mut record, first).run(&plan, self.observer.as_ref())
        });
        let report = Report::new(&runner, greeting.name, record, found, stop);
        Ok(Report { seed: self.seed, time: began.elapsed(), must_be_whole, ..report })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_left_undone_pass_only_under_a_limit_that_was_asked_for() {
        let report = Conform::new().cases(20).library(crate::threaded::Threaded::new).unwrap();
        assert!(report.untested() > 0 && report.verdict() == Conclusion::Pass, "{report}");
        assert_eq!(Report { must_be_whole: true, ..report }.verdict(), Conclusion::Inconclusive);
    }
}
