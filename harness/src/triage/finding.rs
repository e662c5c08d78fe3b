//! A failure that has been investigated, and the sentences that say what was observed.

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::{Value, json};

use super::job::{Job, Symptom};
use super::runner::Sighting;
use super::trial::Trial;
use crate::files::Saved;
use crate::numbers::{counted, grouped};

/// What came of running a failure again in a fresh process, with the full timeout.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Recheck {
    FailedAgain,
    Passed,
    /// The run ended first.
    NotDone,
}

/// How often a trial failed.
#[derive(Clone, Copy, Debug)]
pub struct Rate {
    pub(super) failed: u32,
    pub(super) runs: u32,
}

/// A failing case of type `C` with its evidence `E`, shrunk as far as time allowed.
#[derive(Clone, Debug)]
pub struct Finding<C, E> {
    pub trial: Trial<C>,
    pub evidence: E,
    pub symptom: Symptom,
    pub size: usize,
    pub recheck: Recheck,
    /// Whether shrinking came to its end.
    pub minimal: bool,
    /// Whether the case was seen to pass in a process that had run another.
    pub only_first: bool,
    /// Whether the case was seen to pass without the earlier ones.
    pub(super) passes_alone: bool,
    pub(super) rate: Option<Rate>,
    /// Whether it fails at varying points, and parts of the case can run at once.
    pub is_race: bool,
    noun: [&'static str; 2],
    /// The group in which it was seen.
    pub group: usize,
    /// How many failures like it were reported in each group.
    pub failures: BTreeMap<usize, u64>,
    /// Other shrunk failures that were taken for the same fault.
    pub variants: Vec<(C, E)>,
    /// Larger or less certain findings that this one may explain.
    pub folded: Vec<Finding<C, E>>,
    pub saved: Saved,
    /// Whether the trial in the saved file has been run as `replay` runs it, and failed.
    pub(super) replays: bool,
}

impl<C: Clone, E> Finding<C, E> {
    /// A failure that has not been run again yet.
    pub(super) fn new<J>(job: &J, seen: Sighting<J>, group: usize) -> Self
    where
        J: Job<Case = C, Evidence = E>,
    {
        Finding {
            symptom: job.symptom(&seen.case, &seen.evidence),
            size: job.size(&seen.case),
            is_race: false,
            trial: Trial { earlier: seen.earlier.to_vec(), case: seen.case, runs: 1 },
            evidence: seen.evidence,
            recheck: Recheck::NotDone,
            minimal: false,
            only_first: false,
            passes_alone: false,
            rate: None,
            noun: J::NOUN,
            group,
            failures: [(group, 1)].into(),
            variants: Vec::new(),
            folded: Vec::new(),
            saved: Saved::default(),
            replays: false,
        }
    }

    /// Moves to a trial that has just failed in a fresh process, with the full timeout.
    pub(super) fn adopt<J: Job<Case = C, Evidence = E>>(
        &mut self,
        job: &J,
        trial: Trial<C>,
        evidence: E,
    ) {
        let case = &trial.case;
        (self.symptom, self.size) = (job.symptom(case, &evidence), job.size(case));
        (self.is_race, self.rate) = (false, None);
        (self.trial, self.evidence) = (trial, evidence);
        (self.recheck, self.replays) = (Recheck::FailedAgain, true);
    }

    pub fn is_confirmed(&self) -> bool {
        self.recheck == Recheck::FailedAgain
    }

    /// Whether the case failed on some runs and passed on others.
    pub fn is_flaky(&self) -> bool {
        self.rate.is_some_and(|rate| rate.failed < rate.runs)
    }

    /// Whether the case alone has failed every time.
    pub fn is_steady(&self) -> bool {
        self.is_confirmed() && !self.is_flaky() && self.trial.earlier.is_empty()
    }

    /// One missing answer may be the machine's doing, so it is no violation until it is seen again.
    pub fn is_doubt(&self) -> bool {
        !self.is_confirmed() && self.symptom.is_hang()
    }

    /// The failure file, if one was saved and is known to fail when it is replayed.
    pub fn file(&self) -> Option<&Path> {
        self.saved.path.as_deref().filter(|_| self.replays)
    }

    /// The file that was saved otherwise, so that nothing is lost.
    fn record(&self) -> Option<&Path> {
        self.saved.path.as_deref().filter(|_| !self.replays)
    }

    /// The label and the text of the report's line about the saved file.
    pub fn file_field(&self) -> (&'static str, String) {
        match (self.file(), self.record()) {
            (_, Some(path)) => {
                ("record", format!("{} (it may pass when replayed)", path.display()))
            }
            (file, _) => ("file", file.map(|path| path.display().to_string()).unwrap_or_default()),
        }
    }

    /// `7 nodes; 12 failures like it`, if size is counted in `node`s.
    pub fn extent(&self, unit: &str) -> String {
        let shrunk = match (self.minimal, self.is_confirmed()) {
            (true, _) => "",
            (false, true) => ", not fully shrunk",
            (false, false) => ", not shrunk",
        };
        let others = match self.failures.values().sum() {
            0 | 1 => String::new(),
            failures => format!("; {} like it", counted(failures, "failure")),
        };
        format!("{}{shrunk}{others}", counted(self.size as u64, unit))
    }

    /// What it took to see the failure, a sentence each.
    pub fn conditions(&self) -> Vec<String> {
        let mut lines = Vec::from_iter(match (self.recheck, self.rate) {
            (Recheck::NotDone, _) => Some("not rechecked: the run ended first".into()),
            (Recheck::Passed, _) => Some("it did not fail again in a fresh process".into()),
            (_, Some(Rate { failed, runs })) if failed < runs => {
                let race = if self.is_race { ": likely a race" } else { "" };
                Some(format!("fails {failed} of {runs} runs{race}"))
            }
            (_, Some(Rate { runs: runs @ 2.., .. })) => {
                Some(format!("fails {runs} of {runs} runs, each in a fresh process"))
            }
            _ => None,
        });
        let count = self.trial.earlier.len();
        let earlier =
            format!("{} earlier {}", grouped(count as u64), self.noun[usize::from(count != 1)]);
        if self.only_first {
            lines.push(format!("passes once the process has run another {}", self.noun[0]));
        } else if count > 0 && self.passes_alone && self.is_confirmed() {
            lines.push(format!("passes alone, and fails after {earlier} in the same process"));
        } else if count > 0 {
            lines.push(format!("came after {earlier} in the same process"));
        }
        lines
    }

    /// The JSON object `own`, followed by the fields that every finding has. `line` prints a case.
    pub fn to_json(&self, mut own: Value, line: impl Fn(&C) -> String) -> Value {
        let path = |path: Option<&Path>| path.map(|path| path.display().to_string());
        let common = json!({
            "size": self.size,
            "file": path(self.file()),
            "record": path(self.record()),
            "earlier": self.trial.earlier.iter().map(line).collect::<Vec<_>>(),
            "confirmed": self.is_confirmed(),
            "rechecked": self.recheck != Recheck::NotDone,
            "shrunk": self.minimal,
            "only_first": self.only_first,
            "rate": self.rate.map(|rate| json!({"failed": rate.failed, "runs": rate.runs})),
            // Waits that were cut short are not counted, but the finding itself has failed.
            "failures": self.failures.values().sum::<u64>().max(1),
        });
        for (key, value) in common.as_object().into_iter().flatten() {
            own[key] = value.clone();
        }
        own
    }
}

/// Lays out labelled texts as the body of a finding. An empty text is left out with its label.
pub fn fields<'l>(fields: impl IntoIterator<Item = (&'l str, String)>) -> String {
    let mut out = String::new();
    for (label, text) in fields {
        let labels = std::iter::once(label).chain(std::iter::repeat(""));
        labels.zip(text.lines()).for_each(|(label, line)| out += &format!("  {label:<9}{line}\n"));
    }
    out
}
