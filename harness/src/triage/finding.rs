//! A failure that was kept, and the sentences that say what was observed.

use std::collections::BTreeSet;
use std::fmt;
use std::path::Path;

use serde_json::Value;

use super::symptom::Symptom;
use super::trial::Trial;
use crate::document::Document;
use crate::files::{self, Saved};
use crate::numbers::{counted, grouped};
use crate::subject::Log;

/// Words for what a case holds.
pub type Traits = BTreeSet<String>;

/// What a job has to say about one failure.
#[derive(Clone, Debug, Default)]
pub struct Account {
    /// The law or the feature, as in `intent on list`. The report counts failures by it.
    pub title: String,
    /// The steps, laid out in columns, if the job has any to show.
    pub story: String,
    /// Labelled texts, such as what was right and what came. An empty one is left out.
    pub facts: Vec<(&'static str, String)>,
    pub log: Log,
    /// An object with the job's own fields of the violation.
    pub json: Value,
    /// What the page shows besides, as HTML that a [`Page`](crate::page::Page) has built.
    pub html: String,
}

/// How often something failed when it was run again, and in how many fresh processes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Rate {
    pub(crate) failed: u32,
    pub(crate) runs: u32,
    pub(crate) processes: u32,
}

impl Rate {
    pub(super) fn add(&mut self, other: Rate) {
        self.failed += other.failed;
        self.runs += other.runs;
        self.processes += other.processes;
    }
}

impl fmt::Display for Rate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let runs = u64::from(self.runs);
        write!(f, "{} of ", self.failed)?;
        match self.processes {
            each if each >= self.runs => f.write_str(&counted(runs, "fresh run")),
            1 => write!(f, "{} in one fresh process", counted(runs, "run")),
            several => write!(f, "{} in {several} fresh processes", counted(runs, "run")),
        }
    }
}

/// What was observed of a failure, in terms that are the same for every job.
#[derive(Clone, Debug)]
pub struct Finding {
    pub symptom: Symptom,
    pub(crate) size: usize,
    pub(crate) traits: Traits,
    /// The job's words for one case, for several, and for a unit of size.
    pub(crate) nouns: [&'static str; 2],
    pub(crate) unit: &'static str,
    /// What came of running it again with the full timeout, after any earlier cases.
    pub(crate) rate: Rate,
    /// What came of running it without them.
    pub(super) alone: Rate,
    /// What came of running it in a process that had run the job's warm-up.
    pub(super) warm: Rate,
    /// Whether shrinking came to its end.
    pub(crate) minimal: bool,
    /// How many failures of the whole run had its symptom.
    pub(crate) failures: u64,
    /// The rest is filled in when the finding is kept.
    pub account: Account,
    pub(crate) text: String,
    pub(crate) earlier: Vec<String>,
    pub(crate) saved: Saved,
}

impl Finding {
    pub fn is_confirmed(&self) -> bool {
        self.rate.failed > 0
    }

    /// Whether the case failed on some runs and passed on others.
    pub fn is_flaky(&self) -> bool {
        self.is_confirmed() && self.rate.failed < self.rate.runs
    }

    /// One missing answer may be the machine's doing, so it is no violation until it is seen again.
    pub fn is_violation(&self) -> bool {
        self.is_confirmed() || !self.symptom.is_hang()
    }

    /// Whether the case was seen to pass, twice, in a process that had run another.
    pub(crate) fn only_first(&self) -> bool {
        self.warm.runs >= 2 && self.warm.failed == 0
    }

    /// Lower for a finding that is more useful to a reader.
    pub(crate) fn rank(&self) -> impl Ord + use<> {
        (!self.is_confirmed(), self.is_flaky(), self.earlier.len(), self.size, !self.minimal)
    }

    /// The failure file, if one was saved and its case failed again in a fresh process.
    pub fn file(&self) -> Option<&Path> {
        self.saved.path.as_deref().filter(|_| self.is_confirmed())
    }

    /// Such as `intent on list (4 steps)`.
    pub fn title(&self) -> String {
        let shrunk = match (self.minimal, self.is_confirmed()) {
            (true, _) => "",
            (false, true) => ", not fully shrunk",
            (false, false) => ", not shrunk",
        };
        format!("{} ({}{shrunk})", self.account.title, counted(self.size as u64, self.unit))
    }

    /// What was tried and what happened, a sentence a line.
    pub fn observations(&self) -> String {
        let mut text = match self.rate {
            Rate { runs: 0, .. } => {
                "failed once, and was not rechecked: the run ended first".into()
            }
            Rate { failed: 0, .. } => format!("failed once, and then in {}", self.rate),
            rate => format!("failed in {rate}"),
        };
        if let count @ 1.. = self.earlier.len() {
            let noun = self.nouns[usize::from(count > 1)];
            text += &format!(", after {} earlier {noun}", grouped(count as u64));
            if self.alone.runs > 0 {
                text += &format!("\nwith nothing before it, failed in {}", self.alone);
            }
        }
        if self.only_first() {
            text += &format!("\nafter one other {}, failed in {}", self.nouns[0], self.warm);
        }
        text
    }
}

/// A finding, with its case of type `C` and its evidence of type `E`.
#[derive(Clone, Debug)]
pub struct Found<C, E> {
    pub trial: Trial<C>,
    pub evidence: E,
    pub finding: Finding,
}

impl<C: Clone + PartialEq, E> Found<C, E> {
    /// Whether the case alone has failed every time.
    pub(super) fn is_steady(&self) -> bool {
        self.finding.is_confirmed() && !self.finding.is_flaky() && self.trial.earlier.is_empty()
    }

    /// Saves `document`, which holds the case alone, with all else that it takes to see the
    /// failure. `line` prints an earlier case for a header.
    pub fn save(&self, mut document: Document, folder: &Path, line: fn(&C) -> String) -> Saved {
        let finding = &self.finding;
        self.trial.write(&mut document, line);
        document.comment(&finding.account.story);
        // The case itself is the body of the file.
        for (label, text) in finding.account.facts.iter().filter(|it| it.0 != finding.nouns[0]) {
            if !text.is_empty() {
                document.comment(&format!("{label}: {text}"));
            }
        }
        document.comment(&finding.observations());
        let oracle = document.require("oracle").map_or("", |header| &header.value);
        let mut stem = vec![oracle, finding.symptom.kind];
        stem.dedup();
        stem.extend((!finding.is_confirmed()).then_some("unconfirmed"));
        files::save_failure(folder, &stem.join("-"), &document.to_string())
    }
}
