//! Reruns failure files, and plain programs, through an adapter.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Instant;

use revcheck_harness::report::{Replayed, Report};
use revcheck_semantics::{Conflict, Settings, Term, syntax};

use super::calculus::semantics_for;
use super::model::{Model, Program};
use super::options::Conform;
use super::tester::Tester;
use crate::Error;
use crate::failure::headers;
use crate::failure::{Document, Header};
use crate::input::Input;
use crate::triage::{Rerun, Runner, Trial};
use crate::variant::{Override, Variant};

/// A failure file or a program, read.
pub(crate) struct Stored {
    path: PathBuf,
    variant: Variant,
    /// Whether the kind of conflict was the adapter's own choice, and so still is.
    follows_greeting: bool,
    trial: Trial<Term>,
}

impl Stored {
    pub(crate) fn read(
        path: PathBuf,
        input: &Input,
        base: &Variant,
        change: Override<'_>,
    ) -> Result<Stored, Error> {
        let mut settings = base.settings();
        let mut mutant = base.mutant().map(Into::into);
        let mut follows_greeting = true;
        let document = Document::read(input)?;
        if let Some(document) = &document {
            let headers = Trial::<Term>::HEADERS;
            document.expect_only(|key| {
                headers::is_setting(key)
                    || ["mutant", "declared"].contains(&key)
                    || headers.contains(&key)
            })?;
            settings = headers::settings(document)?;
            mutant = document.get("mutant")?.map(|header| header.value.clone());
            follows_greeting = match document.get("declared")? {
                Some(header) => conflict(header)? == settings.conflict,
                None => document.get("conflict")?.is_none(),
            };
        }
        change(&mut settings, &mut mutant);
        let variant =
            base.with(settings, mutant.as_deref()).map_err(|e| Error::at(&input.name, e))?;
        let semantics = |text: &str| semantics_for(text, variant.semantics());
        let program = crate::failure::parse(input, &semantics(&input.text))?.program().clone();
        let earlier =
            |text: &str| syntax::parse(text, &semantics(text)).map(|it| it.program().clone());
        let trial = match &document {
            Some(document) => Trial::read(document, program, earlier)?,
            None => Trial::alone(program),
        };
        Ok(Stored { path, variant, follows_greeting, trial })
    }

    /// Its trial with the right answers, or why the library cannot be held to it.
    fn trial(&self, model: &Model) -> Result<Trial<Program>, String> {
        let mut earlier = Vec::new();
        for same in self.trial.earlier.chunk_by(|a, b| a == b) {
            let why = |why| format!("earlier program {} {why}", earlier.len() + 1);
            let program = model.given(same[0].clone()).map_err(why)?;
            earlier.resize(earlier.len() + same.len(), program);
        }
        let case =
            model.given(self.trial.case.clone()).map_err(|why| format!("the program {why}"))?;
        Ok(Trial { earlier, case, runs: self.trial.runs })
    }
}

fn conflict(header: &Header) -> Result<Conflict, Error> {
    let mut settings = Settings::default();
    settings.set("conflict", &header.value).map_err(|e| header.error(e))?;
    Ok(settings.conflict)
}

impl Conform {
    /// Runs each file in a fresh process of the adapter that `command` starts.
    pub(crate) fn replay(
        &self,
        stored: Vec<Stored>,
        command: Vec<OsString>,
    ) -> Result<Report, Error> {
        let began = Instant::now();
        let start = self.adapter(command);
        let clock = self.options.clock();
        let (_, greeting) = Self::greet(&start, &clock)?;
        let mut files = Vec::new();
        for file in stored {
            let mut settings = file.variant.settings();
            if file.follows_greeting && self.conflict.is_none() {
                settings.conflict = greeting.conflict;
            }
            let variant = file.variant.with(settings, file.variant.mutant())?;
            let tester = Tester::new(&start, None, &clock, variant, &greeting);
            let runner = Runner::new(&tester, clock.clone(), self.options.timeout());
            let rerun = match (file.trial(&tester.model), clock.check()) {
                (_, Err(stop)) => Rerun::NotRun(stop.to_string()),
                (Err(why), _) => Rerun::NotRun(why),
                (Ok(trial), _) => runner.replay(&trial, &file.path),
            };
            files.push(Replayed { path: file.path, rerun, story: String::new() });
        }
        let mut report = Report::of_replay(&greeting.name, files, began.elapsed());
        report.warnings.extend(greeting.warnings);
        Ok(report)
    }
}
