//! A history that breaks a law.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use revcheck_harness::triage::{self, Found};

use crate::history::History;
use crate::laws::Law;
use crate::targets::process::Outcome;

/// A history that breaks a law, shrunk as far as time allowed. It displays as the steps with their
/// values, and a sentence on what is wrong.
#[derive(Clone, Debug)]
pub struct Finding {
    pub(crate) shared: triage::Finding,
    pub(crate) law: Law,
    pub(crate) history: Arc<History>,
    pub(crate) message: String,
}

impl Finding {
    pub(super) fn new(found: Found<Arc<History>, Outcome>) -> Self {
        let fault = found.evidence.fault();
        let message = fault.message.clone();
        Self { shared: found.finding, law: fault.law, history: found.trial.case, message }
    }

    /// The law that is broken.
    pub fn law(&self) -> Law {
        self.law
    }

    /// The history that breaks it.
    pub fn history(&self) -> &History {
        &self.history
    }

    /// What is wrong, in one sentence.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The failure file, if one was saved and its history failed again in a fresh process.
    pub fn file(&self) -> Option<&Path> {
        self.shared.file()
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.shared.fmt(f)
    }
}
