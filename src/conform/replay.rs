//! Reruns failure files, and plain programs, through an adapter.

use std::ffi::OsString;
use std::fmt;
use std::path::{Path, PathBuf};
use std::time::Instant;

use revcheck_generators::conformance::Feature;
use revcheck_semantics::{Conflict, Term, syntax};
use serde_json::{Value, json};

use super::Conform;
use super::bench::{Bench, Patience, Stop};
use super::finding::{Finding, Rate};
use super::model::Model;
use super::protocol::Greeting;
use super::subject::{Adapter, printable};
use super::trial::Trial;
use crate::failure::{Document, Header};
use crate::input::Input;
use crate::numbers::counted;
use crate::variant::Override;
use crate::variant::Variant;
use crate::{Conclusion, Error};

/// The most that `runs` and `times` may ask for.
const MOST_REPEATS: u32 = 100_000;

/// A failure file or a program, read.
pub(crate) struct Stored {
    path: PathBuf,
    variant: Variant,
    /// Whether the kind of conflict was the adapter's own choice, and so still is.
    follows_greeting: bool,
    /// Each with the number of times that it runs.
    earlier: Vec<(Term, u32)>,
    program: Term,
    runs: u32,
}

impl Stored {
    /// `None` if `path` is a failure of the semantics, which has nothing to do with a library.
    pub(crate) fn read(
        path: &Path,
        base: &Variant,
        change: Override<'_>,
    ) -> Result<Option<Stored>, Error> {
        let input = Input::read(path)?;
        let (mut settings, mut mutant) = (base.settings(), base.mutant().map(Into::into));
        let (mut earlier, mut runs, mut follows_greeting) = (Vec::new(), 1, true);
        if let Some(document) = Document::read(&input)? {
            if crate::failure::Origin::of(&input)? != Some(crate::failure::Origin::Conform) {
                return Ok(None);
            }
            document.expect_only(|key| {
                ["mutant", "declared", "runs", "earlier", "times"].contains(&key)
            })?;
            settings = document.settings()?;
            mutant = document.get("mutant")?.map(|header| header.value.clone());
            follows_greeting = match document.get("declared")? {
                Some(header) => conflict(header)? == settings.conflict,
                None => document.get("conflict")?.is_none(),
            };
            runs = document.get("runs")?.map_or(Ok(1), repeats)?;
            earlier = history(&document, base)?;
        }
        change(&mut settings, &mut mutant);
        let variant =
            base.with(settings, mutant.as_deref()).map_err(|e| Error::at(&input.name, e))?;
        let program = input.parse(variant.semantics())?.program().clone();
        Ok(Some(Stored { path: path.into(), variant, follows_greeting, earlier, program, runs }))
    }

    fn trial(&self, model: &Model) -> Result<Trial, String> {
        let mut earlier = Vec::new();
        for ((term, times), number) in self.earlier.iter().zip(1..) {
            let program = model
                .given(term.clone())
                .map_err(|why| format!("earlier program {number} {why}"))?;
            earlier.extend(std::iter::repeat_n(program, *times as usize));
        }
        let program =
            model.given(self.program.clone()).map_err(|why| format!("the program {why}"))?;
        Ok(Trial { earlier, program, runs: self.runs })
    }
}

fn conflict(header: &Header) -> Result<Conflict, Error> {
    let mut settings = revcheck_semantics::Settings::default();
    settings.set("conflict", &header.value).map_err(|e| header.error(e))?;
    Ok(settings.conflict)
}

fn repeats(header: &Header) -> Result<u32, Error> {
    let number = header.value.parse().ok().filter(|number| (1..=MOST_REPEATS).contains(number));
    number.ok_or_else(|| header.error(format!("expected a number from 1 to {MOST_REPEATS}")))
}

fn history(document: &Document, variant: &Variant) -> Result<Vec<(Term, u32)>, Error> {
    let (mut earlier, mut previous, mut total) = (Vec::new(), "", 0);
    for header in document.headers() {
        match (header.key.as_str(), earlier.last_mut()) {
            ("earlier", _) => {
                let parsed = syntax::parse(&header.value, variant.semantics())
                    .map_err(|e| header.error(e))?;
                earlier.push((parsed.program().clone(), 1));
            }
            ("times", Some((_, times))) if previous == "earlier" => {
                *times = repeats(header)?;
                total += *times;
                if total > 10 * MOST_REPEATS {
                    return Err(header
                        .error(format!("a history has at most {} programs", 10 * MOST_REPEATS)));
                }
            }
            ("times", _) => return Err(header.error("this must follow a line `#! earlier: …`")),
            _ => {}
        }
        previous = &header.key;
    }
    Ok(earlier)
}

/// What came of one file.
pub(super) enum Rerun {
    Passed {
        runs: u32,
    },
    Failed(Box<Finding>),
    /// For this reason.
    NotRun(String),
}

/// The result of rerunning files. It prints as a paragraph for each, without the summary.
pub(crate) struct Replay {
    pub(super) name: String,
    pub(super) files: Vec<(PathBuf, Variant, Rerun)>,
    seconds: f64,
}

impl Conform {
    /// Runs each file in a fresh process of the adapter that `command` starts.
    pub(crate) fn replay(
        &self,
        stored: Vec<Stored>,
        command: Vec<OsString>,
    ) -> Result<Replay, Error> {
        let (start, adapter) = (Instant::now(), Adapter(command));
        let mut bench = self.bench(&adapter);
        let greeting = match bench.greet() {
            Ok((_, greeting)) => greeting,
            Err(Stop::Lost(error)) => return Err(error),
            Err(_) => Greeting::new("an adapter that had not greeted").features(Feature::ALL),
        };
        let mut files = Vec::new();
        for file in stored {
            let mut settings = file.variant.settings();
            if file.follows_greeting && self.conflict.is_none() {
                settings.conflict = greeting.conflict;
            }
            let variant = file.variant.with(settings, file.variant.mutant())?;
            let model =
                Model::new(variant.semantics().clone(), greeting.features, bench.clock.clone());
            let rerun = match rerun(&file, &model, &mut bench) {
                Ok(rerun) => rerun,
                Err(Stop::Lost(error)) => Rerun::NotRun(error.to_string()),
                Err(_) => Rerun::NotRun("interrupted".into()),
            };
            files.push((file.path, variant, rerun));
        }
        Ok(Replay {
            name: printable(&greeting.name),
            files,
            seconds: start.elapsed().as_secs_f64(),
        })
    }
}

fn rerun(file: &Stored, model: &Model, bench: &mut Bench) -> Result<Rerun, Stop> {
    let trial = file.trial(model);
    bench.clock.check()?;
    let trial = match trial {
        Ok(trial) => trial,
        Err(why) => return Ok(Rerun::NotRun(why)),
    };
    let attempt = trial.attempt(bench, Patience::Full, true, &|| true)?;
    let Some(mut seen) = attempt.failure else { return Ok(Rerun::Passed { runs: attempt.runs }) };
    // The program's own earlier runs are no history.
    seen.trial.earlier.truncate(trial.earlier.len());
    let mut finding = Finding::new(seen, super::area::Area::LongLived);
    finding.confirmed = true;
    finding.rate = (attempt.runs > 1).then_some(Rate { failed: 1, runs: attempt.runs });
    finding.fits = model.fits(&finding.trial.program, &finding.got);
    finding.saved.path = Some(file.path.clone());
    Ok(Rerun::Failed(Box::new(finding)))
}

impl Rerun {
    /// `pass`, `violation` or `inconclusive`, and the detail.
    pub(super) fn outcome(&self) -> (Conclusion, String) {
        match self {
            Rerun::Passed { runs } => {
                (Conclusion::Pass, format!("right in {}", counted((*runs).into(), "run")))
            }
            Rerun::Failed(finding) => (Conclusion::Violation, finding.kind().replace('-', " ")),
            Rerun::NotRun(why) => (Conclusion::Inconclusive, format!("not run: {why}")),
        }
    }
}

impl Replay {
    fn count(&self, conclusion: Conclusion) -> usize {
        self.files.iter().filter(|(_, _, rerun)| rerun.outcome().0 == conclusion).count()
    }

    pub(crate) fn verdict(&self) -> Conclusion {
        if self.count(Conclusion::Violation) > 0 {
            Conclusion::Violation
        } else if self.count(Conclusion::Inconclusive) > 0 || self.files.is_empty() {
            Conclusion::Inconclusive
        } else {
            Conclusion::Pass
        }
    }

    /// The closing line, which begins with the verdict and a colon.
    pub(crate) fn summary(&self) -> String {
        let (name, files, count) =
            (&self.name, counted(self.files.len() as u64, "file"), self.count(self.verdict()));
        match self.verdict() {
            Conclusion::Violation => format!("violation: {name} fails {count} of {files}"),
            Conclusion::Inconclusive if count == 0 => {
                "inconclusive: there was no file to replay".into()
            }
            Conclusion::Inconclusive => {
                format!("inconclusive: {count} of {files} could not be run on {name}")
            }
            Conclusion::Pass => format!("pass: {name} gets {files} right"),
        }
    }

    pub(crate) fn to_json(&self) -> Value {
        let violation = |(_, _, rerun): &(_, _, Rerun)| match rerun {
            Rerun::Failed(finding) => Some(finding.to_json()),
            _ => None,
        };
        let file = |(path, _, rerun): &(PathBuf, _, Rerun)| {
            let (verdict, detail) = rerun.outcome();
            json!({"file": path.display().to_string(), "verdict": verdict, "detail": detail})
        };
        json!({
            "verdict": self.verdict(),
            "violations": self.files.iter().filter_map(violation).collect::<Vec<_>>(),
            "files": self.files.iter().map(file).collect::<Vec<_>>(),
            "name": self.name,
            "seconds": self.seconds,
        })
    }
}

impl fmt::Display for Replay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (path, _, rerun) in &self.files {
            writeln!(f, "{}: {}", path.display(), rerun.outcome().1)?;
            if let Rerun::Failed(finding) = rerun {
                writeln!(f, "{finding}")?;
            }
        }
        Ok(())
    }
}
