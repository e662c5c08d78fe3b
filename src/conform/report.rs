//! What a run found, and what its report says about how much was tested.

use std::fmt;
use std::sync::atomic::Ordering::Relaxed;

use revcheck_harness::report;
use revcheck_semantics::Conflict;
use serde_json::json;

use super::finding::Finding;
use super::run::Record;
use super::table::{self, Status};
use super::tester::Tester;
use crate::Conclusion;
use crate::numbers::counted;
use crate::subject::lock;
use crate::triage::Runner;

/// How many of the stray lines on standard output are shown.
const SHOWN_NOISE: usize = 4;

/// The result of testing a library. It prints as up to three failures, then a table of what passes.
#[derive(Clone, Debug)]
#[must_use]
pub struct Report {
    pub(crate) shared: report::Report,
    pub(super) findings: Vec<Finding>,
    pub(super) programs: u64,
}

impl Report {
    /// Whether the library passed. A run is inconclusive if it was interrupted, never tried a
    /// declared feature, saw a hang that it could not confirm, or did not get through within the
    /// default limits.
    pub fn verdict(&self) -> Conclusion {
        self.shared.verdict()
    }

    /// One finding for each kind of failure, the smallest first. One bug can fail in several ways.
    pub fn findings(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(|finding| finding.0.finding.is_violation())
    }

    /// How many different programs the library was sent, apart from those made by shrinking.
    pub fn programs(&self) -> u64 {
        self.programs
    }

    /// The object that `revcheck conform --json` prints.
    pub fn to_json(&self) -> String {
        self.shared.to_json()
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.shared.fmt(f)
    }
}

/// Adds to `report` what only a run of `conform` knows.
pub(super) fn complete(
    report: &mut report::Report,
    runner: &Runner<Tester>,
    record: &Record,
    fits: &[&str],
) {
    let tester = runner.job;
    let has_violation = report.verdict() == Conclusion::Violation;
    if !has_violation {
        add_doubts(report, record);
    }
    if let Some(first) = fits.first() {
        report.notes.push(format!(
            "all {} values compared of programs with merge functions fit --conflict {}; if that is meant, greet with \"conflict\": \"{first}\"",
            record.merges.len(),
            fits.join(" or ")
        ));
    }
    if record.late > 0 {
        report.notes.push(format!(
            "{} came after the time allowed ({} s, and more for a large program) and counted as passed; raise --timeout if the library or the machine is that slow",
            counted(record.late, "right answer"),
            runner.timeout.as_secs_f64()
        ));
    }
    if let Some(how) = lock(&tester.untidy).take() {
        report.notes.push(format!("at the end of its input the adapter {how}"));
    }
    let noise = lock(&tester.noise).clone();
    let last = noise.last();
    if noise.total() > 0 {
        let lines = counted(noise.total(), "line");
        let heading =
            format!("noise: {lines} outside the protocol on standard output, ending with");
        report.excerpts.push((heading, last[last.len().saturating_sub(SHOWN_NOISE)..].join("\n")));
    }
    report.table = table::to_table(&record.tallies, has_violation);
    report.json = json!({
        "conflict": tester.variant.settings().conflict.name(),
        "fits": fits,
        "features": table::to_json(&record.tallies, has_violation),
        "programs": record.programs,
        "runs": runner.runs.load(Relaxed),
        "processes": runner.processes.load(Relaxed),
        "noise": {"lines": noise.total(), "last": last},
    });
}

/// Says why a run without a violation is no pass, or is one of less than everything.
fn add_doubts(report: &mut report::Report, record: &Record) {
    let rows = record.tallies.iter().filter(|tally| tally.declared);
    let statuses: Vec<_> = rows.clone().map(|tally| tally.status(false)).collect();
    if statuses.iter().all(|status| *status == Status::NotRun) {
        report.doubts.push("nothing was checked".into());
    }
    if statuses.contains(&Status::Masked) {
        report.doubts.push("some programs got no answer in time".into());
    }
    let untried = rows.filter(|tally| tally.row.is_essential() && tally.passed == 0);
    let untried: Vec<_> = untried.map(|tally| tally.row.name()).collect();
    if !untried.is_empty() {
        report.doubts.push(format!("never tried {}; raise --time or --cases", untried.join(", ")));
    }
    if let short @ 1.. = statuses.iter().filter(|status| **status != Status::Pass).count() {
        let rows = counted(short as u64, "row");
        report.outcome += &format!(", but {rows} not run in full; raise --time or --cases");
        report.doubts.extend(record.must_be_whole.then(|| report.outcome.clone()));
    }
}

/// The other kinds of conflict that every answer fits, if some do not fit the one that was used.
/// One wrong value can fit by chance, so all the others must too.
pub(super) fn fitting_conflicts(tester: &Tester, record: &Record) -> Vec<&'static str> {
    let wrong = record.merges.iter().find(|(program, answer)| *answer != *program.right);
    let mut fits = wrong.map_or(Vec::new(), |(program, answer)| tester.model.fits(program, answer));
    for (program, answer) in &record.merges {
        fits.retain(|&other| {
            tester.model.answer_under(Some(other), program).as_ref() == Some(answer)
        });
    }
    fits.into_iter().map(Conflict::name).collect()
}

#[cfg(test)]
mod tests {
    use super::super::table::{Row, Tally};
    use super::*;

    #[test]
    fn rows_left_undone_pass_only_under_a_limit_that_was_asked_for() {
        let verdict = |must_be_whole| {
            let mut tally = Tally::new(Row::FirstOperation, true);
            tally.passed = 1;
            tally.undone = 1;
            let mut report = report::Report::new("conform", "", Default::default(), [], None);
            add_doubts(
                &mut report,
                &Record { tallies: vec![tally], must_be_whole, ..Record::default() },
            );
            report.verdict()
        };
        assert_eq!([false, true].map(verdict), [Conclusion::Pass, Conclusion::Inconclusive]);
    }
}
