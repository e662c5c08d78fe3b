//! A program that a library gets wrong.

use std::fmt;
use std::path::Path;

use revcheck_generators::conformance::Features;
use revcheck_semantics::Term;

use super::model::Program;
use super::protocol::Answer;
use super::tester::Evidence;
use crate::triage::Found;

/// A program on which a library and the semantics disagree, shrunk as far as time allowed.
#[derive(Clone, Debug)]
pub struct Finding(pub(super) Found<Program, Evidence>);

impl Finding {
    /// The program that fails.
    pub fn program(&self) -> &Term {
        &self.0.trial.case.term
    }

    /// The programs that the same process must run before it, which are usually none.
    pub fn earlier(&self) -> impl Iterator<Item = &Term> {
        let earlier = self.0.trial.earlier.iter().filter(|_| self.0.finding.is_confirmed());
        earlier.map(|program| &program.term)
    }

    /// The features that the program uses.
    pub fn features(&self) -> Features {
        self.0.trial.case.features
    }

    /// The answer of the semantics.
    pub fn right(&self) -> &Answer {
        &self.0.trial.case.right
    }

    /// What the library did instead, in words.
    pub fn got(&self) -> String {
        self.0.evidence.describe()
    }

    /// One of `wrong-value`, `join-refused`, `join-not-refused`, `error`, `crash`, `hang` and
    /// `bad-answer`.
    pub fn kind(&self) -> &'static str {
        self.0.finding.symptom.kind
    }

    /// Whether the program fails on some runs and passes on others.
    pub fn is_flaky(&self) -> bool {
        self.0.finding.is_flaky()
    }

    /// The failure file, if one was saved and failed when it was tried.
    pub fn file(&self) -> Option<&Path> {
        self.0.finding.file()
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.finding.fmt(f)
    }
}
