//! Reruns failure files on the code under test, and reports what came of each.

use std::fmt;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::finding::{Finding, Rate};
use super::investigation::Found;
use super::job::Job;
use super::runner::Runner;
use super::trial::Trial;
use crate::Conclusion;
use crate::numbers::counted;
use crate::subject::Stop;

/// What came of one file. `F` is the job's own form of a finding.
pub enum Rerun<F> {
    /// In this many runs.
    Passed(u32),
    /// With a symptom of this kind.
    Failed(&'static str, Box<F>),
    /// For this reason.
    NotRun(String),
    /// It ran and broke nothing, but that shows too little, for this reason.
    Undecided(String),
}

impl<J: Job> Runner<'_, J> {
    /// Runs the trial that was read from `path`. `present` turns a failure into the job's own form.
    pub fn replay<F>(
        &self,
        trial: &Trial<J::Case>,
        path: &Path,
        present: impl FnOnce(Found<J>) -> F,
    ) -> Rerun<F> {
        let attempt = match self.attempt(trial, &|_, case| self.full_patience(case), true, None) {
            Ok(attempt) => attempt,
            Err(Stop::Lost(error)) => return Rerun::NotRun(error.to_string()),
            Err(_) => return Rerun::NotRun("interrupted".into()),
        };
        let Some(seen) = attempt.failure else { return Rerun::Passed(attempt.runs) };
        let mut finding = Finding::new(self.job, seen, 0);
        // The case's own earlier runs were not part of the file.
        finding.trial.earlier.truncate(trial.earlier.len());
        finding.adopt(self.job, finding.trial.clone(), finding.evidence.clone());
        finding.rate = (attempt.runs > 1).then_some(Rate { failed: 1, runs: attempt.runs });
        finding.saved.path = Some(path.into());
        Rerun::Failed(finding.symptom.kind, Box::new(present(finding)))
    }
}

impl<F> Rerun<F> {
    /// The verdict on the file, and a few words about it.
    pub fn outcome(&self) -> (Conclusion, String) {
        match self {
            Rerun::Passed(runs) => {
                (Conclusion::Pass, format!("right in {}", counted((*runs).into(), "run")))
            }
            Rerun::Failed(kind, _) => (Conclusion::Violation, kind.replace('-', " ")),
            Rerun::NotRun(why) => (Conclusion::Inconclusive, format!("not run: {why}")),
            Rerun::Undecided(why) => (Conclusion::Inconclusive, why.clone()),
        }
    }
}

/// The result of rerunning files. It prints as a paragraph for each, without the summary.
pub struct Replay<F> {
    /// The name of the code under test, fit to print.
    pub name: String,
    pub files: Vec<(PathBuf, Rerun<F>)>,
    pub seconds: f64,
}

impl<F> Replay<F> {
    fn count(&self, conclusion: Conclusion) -> usize {
        self.files.iter().filter(|(_, rerun)| rerun.outcome().0 == conclusion).count()
    }

    pub fn failures(&self) -> impl Iterator<Item = (&Path, &F)> {
        self.files.iter().filter_map(|(path, rerun)| match rerun {
            Rerun::Failed(_, finding) => Some((path.as_path(), &**finding)),
            _ => None,
        })
    }

    pub fn verdict(&self) -> Conclusion {
        if self.count(Conclusion::Violation) > 0 {
            Conclusion::Violation
        } else if self.count(Conclusion::Inconclusive) > 0 || self.files.is_empty() {
            Conclusion::Inconclusive
        } else {
            Conclusion::Pass
        }
    }

    /// The closing line, which begins with the verdict and a colon.
    pub fn summary(&self) -> String {
        let (name, count) = (&self.name, self.count(self.verdict()));
        let files = counted(self.files.len() as u64, "file");
        match self.verdict() {
            Conclusion::Violation => format!("violation: {name} fails {count} of {files}"),
            Conclusion::Inconclusive if count == 0 => {
                "inconclusive: there was no file to replay".into()
            }
            Conclusion::Inconclusive => {
                format!("inconclusive: {count} of {files} could not be checked on {name}")
            }
            Conclusion::Pass => format!("pass: {name} gets {files} right"),
        }
    }

    pub fn to_json(&self, violation: impl Fn(&F) -> Value) -> Value {
        let file = |(path, rerun): &(PathBuf, Rerun<F>)| {
            let (verdict, detail) = rerun.outcome();
            json!({"file": path.display().to_string(), "verdict": verdict, "detail": detail})
        };
        json!({
            "verdict": self.verdict(),
            "violations": self.failures().map(|(_, it)| violation(it)).collect::<Vec<_>>(),
            "files": self.files.iter().map(file).collect::<Vec<_>>(),
            "name": self.name,
            "seconds": self.seconds,
        })
    }
}

impl<F: fmt::Display> fmt::Display for Replay<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (path, rerun) in &self.files {
            writeln!(f, "{}: {}", path.display(), rerun.outcome().1)?;
            if let Rerun::Failed(_, finding) = rerun {
                writeln!(f, "{finding}")?;
            }
        }
        Ok(())
    }
}
