//! Sets up a run.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use revcheck_semantics::{Conflict, Semantics};

use super::area::{Area, Row};
use super::bench::{Bench, Clock, Stop};
use super::ledger::Ledger;
use super::model::Model;
use super::protocol::Greeting;
use super::session::Session;
use super::stages::Stages;
use super::subject::{Adapter, InProcess, Subject};
use super::{Library, Report};
use crate::variant::Variant;
use crate::{Conclusion, Error};

const DEFAULT_CASES: u64 = 10_000;
/// With the time to follow up a last failure, this stays under a minute.
const DEFAULT_TIME: Duration = Duration::from_secs(40);
/// A fault may lie in just the rows that a slow library or a busy machine has not reached by then.
const LONGEST: Duration = Duration::from_secs(200);
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(2);

/// Is told the row being tested, the programs sent and the faults found, before each program.
pub(crate) type Observer = Arc<dyn Fn(&str, u64, usize) + Send + Sync>;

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
/// It ends after 10,000 programs or 40 seconds. If it has found no fault by then, it takes up to 200
/// seconds to get through the largest programs. Setting one of the limits lifts the other. The
/// [module](super) has an example.
#[derive(Clone)]
#[must_use]
pub struct Conform {
    pub(crate) variant: Variant,
    pub(super) conflict: Option<Conflict>,
    seed: u64,
    cases: Option<u64>,
    time: Option<Duration>,
    timeout: Duration,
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
        self.test(&Adapter(command.into_iter().map(Into::into).collect()))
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
        self.test(&InProcess(Arc::new(make)))
    }

    pub(super) fn bench<'a>(&self, subject: &'a dyn Subject) -> Bench<'a> {
        let clock = Clock { deadline: None, interrupt: self.interrupt.clone() };
        Bench::new(subject, clock, self.timeout)
    }

    fn test(&self, subject: &dyn Subject) -> Result<Report, Error> {
        if self.cases.is_some() || self.time.is_some() {
            self.test_within(subject, self.cases, self.time, None)
        } else {
            self.test_within(subject, Some(DEFAULT_CASES), Some(DEFAULT_TIME), Some(LONGEST))
        }
    }

    /// With `longest`, a pass needs every row in full, and the run may take that long for it.
    fn test_within(
        &self,
        subject: &dyn Subject,
        cases: Option<u64>,
        time: Option<Duration>,
        longest: Option<Duration>,
    ) -> Result<Report, Error> {
        let start = Instant::now();
        let mut bench = self.bench(subject);
        let (live, greeting) = match bench.greet() {
            Ok((live, greeting)) => (Some(live), greeting),
            Err(Stop::Lost(error)) => return Err(error),
            // The first program will meet the same interrupt.
            Err(_) => (None, Greeting::new("an adapter that had not greeted")),
        };
        let end = time.and_then(|time| start.checked_add(time));
        let latest = longest.map(|longest| start + longest);

        let mut settings = self.variant.settings();
        settings.conflict = self.conflict.unwrap_or(greeting.conflict);
        let variant = self.variant.with(settings, self.variant.mutant())?;
        let mut session = Session {
            model: Model::new(variant.semantics().clone(), greeting.features, bench.clock.clone()),
            ledger: Ledger::new(self.out.clone(), variant.clone(), greeting.conflict),
            rows: Area::all()
                .map(|area| Row::new(area, area.is_declared(greeting.features)))
                .collect(),
            bench,
            shared: live,
            end,
            latest,
            programs: 0,
            merges: Vec::new(),
            late: 0,
            detours: Duration::ZERO,
            observer: self.observer.clone(),
        };
        session.stop_after(latest.or(end));
        let stop = Stages::new(&mut session, self.seed, cases).run().err();
        Ok(session.report(greeting.conflict(settings.conflict), variant, self.seed, start, stop))
    }
}

#[cfg(test)]
mod tests {
    use revcheck_generators::conformance::Stress;

    use super::*;
    use crate::threaded::Threaded;

    #[test]
    fn rows_left_undone_pass_only_under_a_limit_that_was_asked_for() {
        let report = Conform::new().cases(20).library(Threaded::new).unwrap();
        assert!(report.untested() > 0 && report.verdict() == Conclusion::Pass, "{report}");
        assert_eq!(Report { must_be_whole: true, ..report }.verdict(), Conclusion::Inconclusive);
    }

    #[test]
    fn a_run_that_must_be_whole_goes_on_when_its_time_is_up() {
        let subject = InProcess(Arc::new(|| Threaded::new().features(&[])));
        let passed = |longest| {
            let report =
                Conform::new().test_within(&subject, Some(24), Some(Duration::ZERO), longest);
            let rows = report.unwrap().rows;
            let needed = [Area::FirstOperation, Area::Stress(Stress::Fan)];
            needed.map(|area| rows.iter().any(|row| row.area == area && row.passed > 0))
        };
        assert_eq!(passed(None), [false, false]);
        assert_eq!(passed(Some(LONGEST)), [true, true]);
    }
}
