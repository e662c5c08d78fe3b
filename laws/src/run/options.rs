//! Sets up a test, and runs it.

use std::ffi::OsString;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crate::files::Files;
use crate::generate::Plan;
use crate::history::Data;
use crate::laws::{Counts, Law};

use super::driver::Driver;
use super::finding::Finding;
use super::job::HistoryJob;
use super::report::Report;
use super::search::{Progress, Search};
use super::tested::Tested;
use crate::targets::adapter::Command;
use crate::targets::greeting::Greeting;
use crate::targets::in_process::InProcess;
use crate::targets::process::Target;
use crate::targets::traits::{Replica, ThreeWayMerge};
use revcheck_harness::subject::{Stop, lock};
use revcheck_harness::triage::{self, Options, Runner};
use revcheck_harness::{Conclusion, Error, numbers, option_setters, report};

const DEFAULT_CASES: u64 = 30_000;
/// With [`FOLLOW_UP`], this keeps a default run under a minute.
pub(crate) const DEFAULT_TIME: Duration = Duration::from_secs(45);
/// How long failures may still be shrunk once the time for the search is up.
pub(crate) const FOLLOW_UP: Duration = Duration::from_secs(13);

/// A test of a merge against the laws.
///
/// It ends after 30,000 histories or 45 seconds, or soon after the last new kind of failure.
/// Setting one of the two limits lifts the others. Shrinking may take up to 13 seconds more. It
/// runs one history at a time for each core. The [crate] has an example.
#[derive(Clone)]
#[must_use]
pub struct Laws {
    pub(crate) source: Source,
    #[doc(hidden)]
    pub options: Options,
    pub(crate) only: Vec<Law>,
    skip: Vec<Law>,
    pub(crate) data: Vec<Data>,
    pub(crate) features: Vec<String>,
    pub(crate) files: Files,
    pub(crate) without: Vec<String>,
}

#[derive(Clone)]
pub(crate) enum Source {
    Rust(Arc<dyn Target>),
    Adapter(Vec<OsString>),
    Driver(String),
}

impl Laws {
    /// A test of the merge function `M`, in this process.
    pub fn merge<M: ThreeWayMerge>() -> Self {
        Self::of(Source::Rust(Arc::new(InProcess::merge::<M>())))
    }

    /// A test of the replicated type `R`, in this process.
    pub fn replica<R: Replica>() -> Self {
        Self::of(Source::Rust(Arc::new(InProcess::replica::<R>())))
    }

    /// A test of the adapter that this program and its arguments start.
    pub fn command(words: impl IntoIterator<Item = impl Into<OsString>>) -> Self {
        Self::of(Source::Adapter(words.into_iter().map(Into::into).collect()))
    }

    /// A test of a Git merge driver, such as `git merge-file %A %O %B`. It is given lists, one
    /// element a line, unless [`data`](Self::data) says otherwise.
    pub fn driver(command: impl Into<String>) -> Self {
        Self::of(Source::Driver(command.into()))
    }

    fn of(source: Source) -> Self {
        Self {
            source,
            options: Options::default(),
            only: Vec::new(),
            skip: Vec::new(),
            data: Vec::new(),
            features: Vec::new(),
            without: Vec::new(),
            files: Files::default(),
        }
    }

    option_setters!();

    /// Asks only these laws.
    pub fn only(mut self, laws: impl IntoIterator<Item = Law>) -> Self {
        self.only.extend(laws);
        self
    }

    /// Does not ask these laws.
    pub fn skip(mut self, laws: impl IntoIterator<Item = Law>) -> Self {
        self.skip.extend(laws);
        self
    }

    /// Tests only these kinds of data, of those that the code declares.
    pub fn data(mut self, kinds: impl IntoIterator<Item = Data>) -> Self {
        self.data.extend(kinds);
        self
    }

    /// Tests the code as if it had also declared these [features](crate::Features). A driver has no
    /// other way to declare any.
    pub fn declare(mut self, features: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.features.extend(features.into_iter().map(Into::into));
        self
    }

    /// Tests the code as if it had not declared these features, or its `views` or its `unit`.
    pub fn without(mut self, features: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.without.extend(features.into_iter().map(Into::into));
        self
    }

    /// Runs the test, for use in a `#[test]`.
    ///
    /// # Panics
    /// With the whole report, unless the code passes.
    #[track_caller]
    pub fn assert(&self) {
        match self.run() {
            Ok(report) => assert!(report.verdict() == Conclusion::Pass, "\n{report}"),
            Err(error) => panic!("{error}"),
        }
    }

    /// Runs the test. A broken law is no error: it is in the report.
    ///
    /// # Errors
    /// If the code cannot be started, declares something impossible, or is asked for data or a law
    /// that it does not have.
    pub fn run(&self) -> Result<Report, Error> {
        if !self.files.samples.is_empty() {
            let shared = self.run_on_samples()?;
            return Ok(Report { shared, findings: Vec::new(), counts: Counts::default() });
        } else if self.files.valid.is_some() {
            return Err(Error::usage("--valid judges edits of a sample, so it needs --sample"));
        }
        let start = Instant::now();
        let options = &self.options;
        let job = self.job()?;
        let plan = Arc::new(self.plan(&job)?.with_series());
        let pace = job.pace.unwrap_or_default();
        let (cases, time) = match (options.cases, options.time) {
            (None, None) => (DEFAULT_CASES, Some(pace.search(DEFAULT_TIME, options.jobs()))),
            // Threads take indices past the end, and those must not wrap around.
            (cases, time) => (cases.unwrap_or(u64::MAX).min(u64::MAX / 2), time),
        };
        let until = time.and_then(|time| start.checked_add(time));
        // A hang is confirmed with the full timeout, so a long one needs more time.
        let follow_up = pace.follow_up(FOLLOW_UP).max(job.timeout.saturating_mul(4));
        job.clock.set_deadline(until.and_then(|until| until.checked_add(follow_up)));

        let runner = Runner::new(&job, job.clock.clone(), job.timeout);
        let progress = Progress::default();
        let search = Search { runner: &runner, plan, options, cases, until, progress };
        let (found, stop) =
            triage::run(&runner, options.jobs(), options.out.clone(), |triage| search.run(triage));

        let findings: Vec<_> = found.into_iter().map(Finding::new).collect();
        let kept = findings.iter().map(|finding| &finding.shared);
        let mut shared =
            report::Report::new("laws", &job.greeting.name, start.elapsed(), kept, stop);
        if let Some(reason) = *lock(&search.progress.ended_early) {
            shared.doubts.push(reason.into());
            shared.notes.push(reason.into());
        }
        let tested = Tested {
            job: &job,
            data: self.kinds(&job.greeting),
            tally: search.progress.tally(),
            covered: search.plan.covered(search.progress.unbroken()),
            covered_mixed: search.plan.covered_mixed(search.progress.unbroken()),
            findings: &findings,
        };
        tested.add_to(&mut shared);
        let counts = tested.tally.total();
        let noun = if counts.histories == 1 { "history" } else { "histories" };
        let extent = format!("{} {noun}", numbers::grouped(counts.histories));
        shared.ran(options, extent, &self.replay_words());
        Ok(Report { shared, findings, counts })
    }

    /// The words that name the code under test to `revcheck replay`. Rust code has none.
    pub(crate) fn replay_words(&self) -> Vec<OsString> {
        let mut words = Vec::new();
        if !self.features.is_empty() {
            words = vec!["--declare".into(), self.features.join(",").into()];
        }
        for (flag, value) in [("--valid", &self.files.valid), ("--path", &self.files.path)] {
            words.extend(value.iter().flat_map(|value| [flag.into(), value.into()]));
        }
        match &self.source {
            Source::Rust(_) => Vec::new(),
            Source::Adapter(command) => [words, vec!["--".into()], command.clone()].concat(),
            Source::Driver(command) => [words, vec!["--driver".into(), command.into()]].concat(),
        }
    }

    /// Starts the code under test once, to learn what it declares.
    pub(super) fn job(&self) -> Result<HistoryJob, Error> {
        let clock = self.options.clock();
        let mut pace = None;
        let target = match &self.source {
            Source::Rust(target) => Arc::clone(target),
            Source::Adapter(words) => Arc::new(Command::new(words.clone())),
            Source::Driver(command) => {
                let driver = Driver::new(command, self.files.path.as_deref())?;
                let first = self.data.first().copied().unwrap_or(Data::List);
                let called = driver.first_call(first, self.options.timeout, &clock);
                pace = Some(called.map_err(Stop::into_error)?);
                Arc::new(driver)
            }
        };
        let timeout = self
            .options
            .timeout
            .unwrap_or(pace.unwrap_or_default().timeout(self.options.timeout()));
        let (process, greeting) = target.start(timeout, &clock).map_err(Stop::into_error)?;
        let greeting = greeting.declaring(&self.features).and_then(|it| it.without(&self.without));
        let greeting = greeting.map_err(Error::usage)?;
        let is_chosen = |law: &Law| {
            self.chooses(*law)
                && (self.is_usual(*law) || (self.only.contains(law) && *law != Law::Conflict))
        };
        let chosen: Vec<Law> = Law::EVERY.iter().copied().filter(is_chosen).collect();
        Ok(HistoryJob {
            judge: greeting.judge().only(chosen.iter().copied()),
            chosen: (!self.only.is_empty() || !self.skip.is_empty()).then_some(chosen),
            pace,
            unused: Mutex::new(Some(process)),
            last_pass: Mutex::default(),
            declared: self.features.clone(),
            timeout,
            target,
            greeting,
            clock,
        })
    }

    /// Whether the user's choice of laws leaves `law` in.
    pub(crate) fn chooses(&self, law: Law) -> bool {
        (self.only.is_empty() || self.only.contains(&law)) && !self.skip.contains(&law)
    }

    /// Whether `law` is asked of histories even if the user has not named it.
    pub(super) fn is_usual(&self, law: Law) -> bool {
        match self.source {
            Source::Driver(_) => !Driver::is_optional(law),
            Source::Rust(_) | Source::Adapter(_) => law != Law::Conflict,
        }
    }

    /// The kinds of data to test.
    fn kinds(&self, greeting: &Greeting) -> Vec<Data> {
        match (&self.source, self.data.is_empty()) {
            (Source::Driver(_), true) => vec![Data::List],
            (_, all) => {
                greeting.data.iter().copied().filter(|it| all || self.data.contains(it)).collect()
            }
        }
    }

    /// The histories to run, unless the choice of data and laws cannot apply to `job`.
    pub(super) fn plan(&self, job: &HistoryJob) -> Result<Plan, Error> {
        let Greeting { name, data: declared, features, operations, .. } = &job.greeting;
        if let Some(data) = self.data.iter().find(|data| !declared.contains(data)) {
            let has = declared.iter().map(|data| data.name()).collect::<Vec<_>>().join(", ");
            return Err(Error::usage(format!("{name} has no data `{data}`; it has {has}")));
        }
        let data = self.kinds(&job.greeting);
        if data.is_empty() {
            return Err(Error::usage(format!(
                "{name} declares only the data `file`; name one with --sample"
            )));
        }
        let is_asked = |law: Law| data.iter().any(|&data| job.judge.asks(law, data));
        if let Some(&law) = self.only.iter().find(|&&law| !is_asked(law)) {
            let needs = data.first().and_then(|&data| law.needs(*features, data));
            let needs = needs
                .or((law == Law::Conflict && !self.is_usual(law))
                    .then_some("a driver, or --sample"));
            let why =
                needs.map_or("it is also skipped".into(), |needed| format!("it needs {needed}"));
            return Err(Error::usage(format!("the law `{law}` cannot be asked of {name}: {why}")));
        }
        if !Law::EVERY.iter().copied().any(is_asked) {
            return Err(Error::usage(format!("every law that applies to {name} is skipped")));
        }
        Ok(Plan::new(&data, *features, operations))
    }
}
