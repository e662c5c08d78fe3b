//! What a run found.

use std::fmt;

use revcheck_harness::{Conclusion, report};

use super::finding::Finding;
use crate::laws::Counts;

/// The result of testing a merge. It prints as up to three failures, then a table of what was
/// tested.
#[derive(Clone, Debug)]
#[must_use]
pub struct Report {
    #[doc(hidden)]
    pub shared: report::Report,
    pub(crate) findings: Vec<Finding>,
    pub(crate) counts: Counts,
}

impl Report {
    /// Whether the code passed. A run that found no fault is inconclusive if it was cut short, if
    /// some kind of data never had two different sides merged, or if some law was never checked.
    pub fn verdict(&self) -> Conclusion {
        self.shared.verdict()
    }

    /// One finding for each kind of failure, the smallest first. One bug can fail in several ways.
    pub fn findings(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(|finding| finding.shared.is_violation())
    }

    /// How much was tested, apart from the histories that shrinking ran.
    pub fn counts(&self) -> Counts {
        self.counts.clone()
    }

    /// The object that `revcheck laws --json` prints.
    pub fn to_json(&self) -> String {
        self.shared.to_json()
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.shared.fmt(f)
    }
}
