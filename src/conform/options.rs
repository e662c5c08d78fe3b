//! The options of a run of `conform`, and the functions that start one.

use std::ffi::OsString;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use revcheck_harness::option_setters;
use revcheck_harness::report::Report as SharedReport;
use revcheck_semantics::{Conflict, Semantics, Term};

use super::budget::Budget;
use super::finding::Finding;
use super::interpreter::evaluate;
use super::library::Library;
use super::plan::Plan;
use super::protocol::{Feature, Greeting};
use super::report::{self, Report};
use super::run::{Record, Run};
use super::table::{Row, Tally};
use super::tester::{Channel, Start, Tester};
use crate::numbers::counted;
use crate::subject::{Adapter, Clock, Protocol, Stop, Worker};
use crate::triage::{self, Options, Runner};
use crate::variant::Variant;
use crate::{Conclusion, Error};

/// How many programs an adapter runs at once by default: one of the plan, and the rest to
/// investigate failures. Much of that is waiting.
const DEFAULT_JOBS: usize = 5;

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
/// the limits lifts the other. The largest programs need 400 cases or more. The [module](super) has an example.
#[derive(Clone)]
#[must_use]
pub struct Conform {
    pub(crate) variant: Variant,
    pub(crate) conflict: Option<Conflict>,
    pub(crate) options: Options,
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
            options: Options::default(),
        }
    }

    /// Holds the library to this kind of conflict, whatever its greeting says.
    pub fn conflict(self, conflict: Conflict) -> Self {
        Self { conflict: Some(conflict), ..self }
    }

    option_setters!();

    /// Tests the adapter that this command line starts.
    ///
    /// # Errors
    /// If it cannot be started, or does not greet properly.
    pub fn command(
        &self,
        command: impl IntoIterator<Item = impl Into<OsString>>,
    ) -> Result<Report, Error> {
        let command: Vec<OsString> = command.into_iter().map(Into::into).collect();
        let jobs = self.options.jobs.map_or(DEFAULT_JOBS, |_| self.options.jobs());
        let subject = [vec!["--".into()], command.clone()].concat();
        self.test(&self.adapter(command), jobs - 1, &subject)
    }

    /// Tests a library in this process. `make` is called on a new thread wherever an adapter would
    /// be started afresh. A panic or a hang is a finding, but a thread that hangs is left behind.
    /// It gets one program at a time, whatever [`jobs`](Self::jobs) says.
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
            let (worker, greeting) =
                Worker::start("the library", make, self.options.timeout(), clock)?;
            Ok((Channel::Thread(worker), greeting))
        };
        // The library may keep its state in statics, so it is never given two programs at once.
        self.test(&start, 0, &[])
    }

    /// The way to start the adapter with this command line.
    pub(super) fn adapter(
        &self,
        command: Vec<OsString>,
    ) -> impl Fn(&Clock) -> Result<(Channel, Greeting), Stop> + Sync {
        let adapter = Adapter::new(command, Protocol::Conform);
        move |clock| {
            let (connection, greeting) =
                adapter.start(Greeting::from_json, self.options.timeout(), clock)?;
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

    /// `subject` has the words that name the library to `revcheck replay`.
    fn test(&self, start: Start, helpers: usize, subject: &[OsString]) -> Result<Report, Error> {
        let began = Instant::now();
        let options = &self.options;
        let clock = options.clock();
        let (first, greeting) = Self::greet(start, &clock)?;
        let mut settings = self.variant.settings();
        settings.conflict = self.conflict.unwrap_or(greeting.conflict);
        let variant = self.variant.with(settings, self.variant.mutant())?;

        let tester = Tester::new(start, first, &clock, variant, &greeting);
        let runner = Runner::new(&tester, clock, options.timeout());
        let budget = Budget::new(began, options);
        let plan = Plan::new(&tester.model, options.seed, budget.cases);
        let tallies = Row::all().map(|row| Tally::new(row, row.is_declared(greeting.features)));
        let must_be_whole = options.has_default_limits();
        let mut record = Record { tallies: tallies.collect(), must_be_whole, ..Record::default() };
        let (mut found, stop) = triage::run(&runner, helpers, options.out.clone(), |triage| {
            Run::new(&runner, triage, budget, &mut record).run(&plan, options.observer.as_ref())
        });

        let fits = report::fitting_conflicts(&tester, &record);
        for account in found.iter_mut().map(|found| &mut found.finding.account) {
            // One wrong value can fit another kind of conflict by chance.
            account.facts.retain(|(label, _)| *label != "fits");
            if let Some(own) = account.json["fits"].as_array_mut() {
                own.retain(|name| fits.iter().any(|fit| name == fit));
            }
        }
        let kept = found.iter().map(|found| &found.finding);
        let mut shared = SharedReport::new("conform", &greeting.name, began.elapsed(), kept, stop);
        report::complete(&mut shared, &runner, &record, &fits);
        let programs = counted(record.programs, "program");
        let runs = counted(runner.runs.load(Relaxed), "run");
        shared.ran(
            options,
            format!("--conflict {}, {programs}, {runs}", settings.conflict),
            subject,
        );
        shared.warnings.extend(greeting.warnings);
        let findings = found.into_iter().map(Finding).collect();
        Ok(Report { shared, findings, programs: record.programs })
    }
}
