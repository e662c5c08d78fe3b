//! One fault of a library.

use std::fmt;
use std::path::Path;

use revcheck_generators::conformance::Features;
use revcheck_semantics::{Conflict, Term, syntax};

use super::area::Area;

use super::protocol::Answer;
use super::signature::{Needs, Signature};
use super::subject::{Got, Log};
use super::trial::{Sighting, Symptom, Trial};
use crate::failure::WIDTH;
use crate::files::Saved;

/// How often a trial failed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rate {
    pub(super) failed: u32,
    pub(super) runs: u32,
}

impl Rate {
    /// How many runs should give about `failures` failures, or 1 if every run fails.
    pub(super) fn runs_to_fail(self, failures: u32) -> u32 {
        if self.failed == self.runs {
            1
        } else {
            (failures * self.runs / self.failed.max(1)).min(5000)
        }
    }
}

/// A program on which a library and the semantics disagree, shrunk as far as time allowed.
#[derive(Clone, Debug)]
pub struct Finding {
    pub(super) trial: Trial,
    pub(super) got: Got,
    pub(super) log: Log,
    /// Where it was first seen.
    pub(super) area: Area,
    /// Whether it has shown again in a fresh process.
    pub(super) confirmed: bool,
    /// Whether shrinking ran to its end.
    pub(super) minimal: bool,
    /// Whether it passes once the process has run another program.
    pub(super) only_first: bool,
    pub(super) rate: Option<Rate>,
    /// How many failures were put down to it.
    pub(super) failures: u64,
    /// The other settings under which the answer would be right.
    pub(super) fits: Vec<Conflict>,
    pub(super) saved: Saved,
}

impl Finding {
    pub(super) fn new(seen: Sighting, area: Area) -> Finding {
        let Sighting { trial, got, log } = seen;
        Finding {
            trial,
            got,
            log,
            area,
            confirmed: false,
            minimal: false,
            only_first: false,
            rate: None,
            failures: 1,
            fits: Vec::new(),
            saved: Saved::default(),
        }
    }

    pub(super) fn update(&mut self, trial: &Trial, seen: Sighting) {
        (self.trial, self.got, self.log) = (trial.clone(), seen.got, seen.log);
    }

    /// The program that fails.
    pub fn program(&self) -> &Term {
        &self.trial.program.term
    }

    /// The programs that the same process must run before it, which are usually none.
    pub fn earlier(&self) -> impl Iterator<Item = &Term> {
        self.trial.earlier.iter().map(|program| &program.term)
    }

    /// The features that the program uses.
    pub fn features(&self) -> Features {
        self.trial.program.features
    }

    /// The answer of the semantics.
    pub fn right(&self) -> &Answer {
        &self.trial.program.right
    }

    /// What the library did instead, in words.
    pub fn got(&self) -> String {
        self.got.to_string()
    }

    /// One of `wrong-value`, `join-refused`, `join-not-refused`, `error`, `crash`, `hang` and
    /// `bad-answer`.
    pub fn kind(&self) -> &'static str {
        match self.symptom() {
            Symptom::WrongValue => "wrong-value",
            Symptom::Refused => "join-refused",
            Symptom::NotRefused => "join-not-refused",
            Symptom::Error(_) => "error",
            Symptom::Crash => "crash",
            Symptom::Hang => "hang",
            Symptom::Garbled => "bad-answer",
        }
    }

    /// Whether the program fails on some runs and passes on others.
    pub fn is_flaky(&self) -> bool {
        self.rate.is_some_and(|rate| rate.failed < rate.runs)
    }

    /// The failure file, if one was saved.
    pub fn file(&self) -> Option<&Path> {
        self.saved.path.as_deref()
    }

    pub(super) fn symptom(&self) -> Symptom {
        Symptom::of(&self.got, self.right())
    }

    /// One late answer may be the machine's doing, so it is no violation until it is seen again.
    pub(super) fn is_doubt(&self) -> bool {
        !self.confirmed && self.symptom() == Symptom::Hang
    }

    pub(super) fn signature(&self) -> Signature {
        let program = &self.trial.program;
        let needs = if self.is_flaky() || !self.confirmed {
            Needs::Luck
        } else if program.is_large() && matches!(self.area, Area::Stress(_)) {
            Needs::Size(self.area)
        } else if !self.trial.earlier.is_empty() {
            Needs::History
        } else {
            Needs::Nothing
        };
        Signature {
            symptom: self.symptom(),
            needs,
            features: program.features,
            traits: program.traits,
        }
    }

    /// What it takes to see the failure, a sentence each.
    pub(super) fn conditions(&self) -> Vec<String> {
        let mut lines = Vec::new();
        match self.rate {
            _ if !self.confirmed => {
                lines.push("seen once, and not again in a fresh process".into())
            }
            Some(Rate { failed, runs }) if failed < runs => {
                lines.push(format!("fails {failed} of {runs} runs: likely a race"))
            }
            Some(Rate { failed, runs }) => {
                lines.push(format!("fails {failed} of {runs} runs, each in a fresh process"))
            }
            None => {}
        }
        match self.trial.earlier.len() {
            0 if self.only_first => {
                lines.push("passes once the process has run another program".into())
            }
            0 => {}
            1 if self.confirmed => lines.push("needs 1 earlier program in the same process".into()),
            n if self.confirmed => {
                lines.push(format!("needs {n} earlier programs in the same process"))
            }
            n => lines.push(format!("came after {n} other programs in the same process")),
        }
        if !self.fits.is_empty() {
            let names: Vec<_> = self.fits.iter().map(Conflict::to_string).collect();
            lines.push(format!("the value is right under --conflict {}", names.join(" or ")));
        }
        lines
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A history is left to the file, unless it is short or could not be saved.
        let shown = match (self.file(), &self.saved.problem) {
            (Some(_), _) => 3,
            (None, None) => 20,
            (None, Some(_)) => usize::MAX,
        };
        let mut field = |label: &str, text: &str| {
            let labels = std::iter::once(label).chain(std::iter::repeat(""));
            labels.zip(text.lines()).try_for_each(|(label, line)| writeln!(f, "  {label:<9}{line}"))
        };
        if self.trial.earlier.len() <= shown {
            self.earlier().try_for_each(|term| field("earlier", &syntax::print(term, WIDTH)))?;
        }
        field("program", &syntax::print(self.program(), WIDTH))?;
        if self.features() != Features::NONE {
            field("uses", &self.features().to_string())?;
        }
        field("right", &self.right().to_string())?;
        field("got", &self.got())?;
        field("when", &self.conditions().join("\n"))?;
        field("stdout", &self.log.noise.lines().join("\n"))?;
        field("stderr", &self.log.stderr.lines().join("\n"))?;
        self.file().map_or(Ok(()), |file| field("file", &file.display().to_string()))
    }
}
