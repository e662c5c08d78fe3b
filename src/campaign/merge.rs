//! Merges the reports of shards, and fills in the details that their JSON does not hold.

use std::path::Path;

use revcheck_semantics::Semantics;

use super::Check;
use crate::extensions::Extension;
use crate::input::Input;
use crate::report::Entry;
use crate::{Error, Failure, Report};

impl Report {
    /// Reads the JSON reports of all the shards of one campaign and adds them up.
    ///
    /// A shard that was stopped and continued may come as several reports.
    ///
    /// # Errors
    /// If a file is no report, or a shard is missing, repeated, or from another campaign.
    pub fn merge(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self, Error> {
        Ok(Check::default().explain(Self::add_shards(paths)?))
    }
}

impl Check {
    /// Gives a merged report what its web page needs: a description of each oracle, and executions
    /// to step through for the first failures.
    pub(crate) fn explain(&self, mut report: Report) -> Report {
        let of_extensions: Vec<_> =
            Extension::ALL.iter().flat_map(|it| it.oracles(&Semantics::new())).collect();
        report.describe(&of_extensions);
        report.describe(self.known_oracles().iter().map(|(oracle, _)| oracle));
        let shown = report.entries().iter().take(Report::FAILURES_IN_FULL);
        report.reproduced = shown.map(|entry| self.reproduce(entry)).collect();
        report
    }

    /// The failure that a merged report knows only by its text, if it fails in the same way here.
    fn reproduce(&self, entry: &Entry) -> Option<Failure> {
        let input = Input { name: String::new(), text: entry.text.clone() };
        let mut failure = self.load(Path::new(""), &input, &|_, _| {}).ok()?.failure()?;
        failure.origin = Some(format!("case {}", entry.index));
        failure.saved.path = entry.file.as_ref().map(Into::into);
        (failure.violation().message() == entry.message).then_some(failure)
    }
}
