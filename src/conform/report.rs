//! What a run found, as text and as JSON.

use std::fmt;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use revcheck_semantics::Conflict;
use serde_json::{Map, json};

use super::finding::Finding;
use super::model::Program;
use super::run::Record;
use super::table::{Status, Tally};
use super::tester::{Evidence, Tester};
use crate::Conclusion;
use crate::numbers::{counted, grouped};
use crate::subject::{Excerpt, Stop, lock, printable};
use crate::triage::{self, Runner};

/// The result of testing a library. It prints as the faults, then a table of what passes.
#[derive(Clone, Debug)]
#[must_use]
pub struct Report {
    pub(crate) name: String,
    /// The kind of conflict that the library was held to.
    pub(super) conflict: Conflict,
    pub(super) seed: u64,
    pub(super) programs: u64,
    pub(crate) runs: u64,
    pub(crate) processes: u64,
    pub(super) time: Duration,
    pub(crate) tallies: Vec<Tally>,
    /// The violations, and after them the hangs that could not be confirmed.
    pub(crate) findings: Vec<Finding>,
    /// The other kinds of conflict that every answer fits, if some do not fit this one.
    pub(super) fits: Vec<Conflict>,
    pub(crate) noise: Excerpt,
    pub(crate) notes: Vec<String>,
    /// Whether the run was interrupted, or lost its adapter.
    pub(super) broken_off: bool,
    /// Whether the limits were the defaults, under which a pass needs every row in full.
    pub(super) must_be_whole: bool,
}

impl Report {
    pub(super) fn new(
        runner: &Runner<'_, Tester<'_>>,
        name: String,
        Record { mut tallies, programs, merges, late }: Record,
        mut found: Vec<triage::Finding<Program, Evidence>>,
        stop: Option<Stop>,
    ) -> Report {
        let (tester, model, mut notes) = (runner.job, &runner.job.model, Vec::new());
        // One wrong value can fit another kind of conflict by chance, so all the others must too.
        let wrong = merges.iter().find(|(program, answer)| *answer != *program.right);
        let mut fits = wrong.map_or(Vec::new(), |(it, answer)| model.fits(it, &Ok(answer.clone())));
        fits.retain(|&other| {
            merges
                .iter()
                .all(|(it, answer)| model.answer_under(Some(other), it).as_ref() == Some(answer))
        });
        if let Some(first) = fits.first() {
            let names: Vec<_> = fits.iter().map(|fit| fit.name()).collect();
            notes.push(format!(
                "all {} values compared of programs with merge functions fit --conflict {}; if that is meant, greet with \"conflict\": \"{first}\"",
                merges.len(),
                names.join(" or ")
            ));
        }
        match &stop {
            Some(Stop::Interrupted) => notes.push("interrupted".into()),
            Some(Stop::Lost(error)) => notes.push(format!("stopped at a restart: {error}")),
            Some(Stop::Time) | None => {}
        }
        if late > 0 {
            notes.push(format!(
                "{} came after the time allowed ({} s, and more for a large program) and counted as passed; raise --timeout if the library or the machine is that slow",
                counted(late, "right answer"),
                runner.timeout.as_secs_f64()
            ));
        }
        let untidy = lock(&tester.untidy).take();
        notes.extend(untidy.map(|how| format!("at the end of its input the adapter {how}")));

        let mut findings = Vec::new();
        found.sort_by_key(triage::Finding::is_doubt);
        for (index, found) in found.into_iter().enumerate() {
            let mut own_fits = model.fits(&found.trial.case, &found.evidence.got);
            own_fits.retain(|fit| fits.contains(fit));
            let finding = Finding { found, fits: own_fits, semantics: model.semantics().clone() };
            let rows = if finding.found.is_doubt() { Vec::new() } else { finding.rows() };
            for (at, tally) in tallies.iter_mut().enumerate() {
                tally.own.extend(rows.contains(&tally.row).then_some(index));
                tally.met.extend(
                    finding.found.failures.get(&at).filter(|count| **count > 0).map(|_| index),
                );
            }
            findings.push(finding);
        }
        Report {
            name,
            conflict: tester.variant.settings().conflict,
            seed: 0,
            programs,
            runs: runner.runs.load(Relaxed),
            processes: runner.processes.load(Relaxed),
            time: Duration::ZERO,
            tallies,
            findings,
            fits,
            noise: lock(&tester.noise).clone(),
            notes,
            broken_off: matches!(stop, Some(Stop::Interrupted | Stop::Lost(_))),
            must_be_whole: false,
        }
    }

    /// Whether the library passed. A run is inconclusive if it was interrupted, never tried a
    /// declared feature, saw a hang that it could not confirm, or did not get through within the
    /// default limits.
    pub fn verdict(&self) -> Conclusion {
        match (self.findings().next(), self.doubt()) {
            (Some(_), _) => Conclusion::Violation,
            (None, Some(_)) => Conclusion::Inconclusive,
            (None, None) => Conclusion::Pass,
        }
    }

    /// Why a run without a violation is no pass.
    fn doubt(&self) -> Option<String> {
        let untried =
            self.tallies.iter().filter(|it| it.declared && it.row.is_essential() && it.passed == 0);
        let untried: Vec<_> = untried.map(|tally| tally.row.name()).collect();
        Some(if self.tallies.iter().all(|tally| tally.passed + tally.failed == 0) {
            "nothing was checked".into()
        } else if self.broken_off {
            "stopped before its end".into()
        } else if let Some(hang) = self.findings.first() {
            let rechecked = hang.found.recheck == triage::Recheck::Passed;
            let then = if rechecked { "only once" } else { "was not rechecked" };
            format!("a program timed out, but {then}")
        } else if self.tallies.iter().any(|tally| tally.status() == Status::Masked) {
            "some programs were not waited for".into()
        } else if !untried.is_empty() {
            format!("never tried {}; raise --time or --cases", untried.join(", "))
        } else {
            self.shortfall().filter(|_| self.must_be_whole)?
        })
    }

    /// How many rows a limit kept from being run in full.
    pub(super) fn untested(&self) -> usize {
        let cut = |tally: &&Tally| matches!(tally.status(), Status::CutShort | Status::NotRun);
        self.tallies.iter().filter(cut).count()
    }

    fn shortfall(&self) -> Option<String> {
        let rows = (self.untested() > 0).then(|| counted(self.untested() as u64, "row"))?;
        Some(format!("no fault found, but {rows} not run in full; raise --time or --cases"))
    }

    /// One finding for each kind of failure.
    pub fn findings(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(|finding| !finding.found.is_doubt())
    }

    /// How many different programs the library was sent, apart from those made by shrinking.
    pub fn programs(&self) -> u64 {
        self.programs
    }

    /// The object that `revcheck conform --json` prints.
    pub fn to_json(&self) -> String {
        let row = |row: &Tally| {
            let tally = json!({"status": row.status().name(), "passed": row.passed, "failed": row.failed, "skipped": row.skipped, "remarks": row.remarks()});
            (row.row.name().to_owned(), tally)
        };
        let doubts = self.findings.iter().filter(|finding| finding.found.is_doubt());
        json!({
            "verdict": self.verdict(),
            "violations": self.findings().map(Finding::to_json).collect::<Vec<_>>(),
            "unconfirmed": doubts.map(Finding::to_json).collect::<Vec<_>>(),
            "name": self.name,
            "conflict": self.conflict.to_string(),
            "fits": self.fits.iter().map(ToString::to_string).collect::<Vec<_>>(),
            "features": self.tallies.iter().map(row).collect::<Map<_, _>>(),
            "seed": self.seed,
            "programs": self.programs,
            "runs": self.runs,
            "processes": self.processes,
            "seconds": self.time.as_secs_f64(),
            "noise": {"lines": self.noise.total(), "last": self.noise.last()},
            "notes": self.notes,
        })
        .to_string()
    }

    /// The heading of the finding at `index`.
    pub(crate) fn title(&self, index: usize) -> String {
        let finding = &self.findings[index];
        let rows = finding.rows();
        let rows = self.tallies.iter().filter(|tally| rows.contains(&tally.row));
        let rows: Vec<_> = rows.map(|tally| tally.row.name()).collect();
        let kind = if finding.found.is_doubt() { "possible hang" } else { finding.kind() };
        let (kind, extent) = (kind.replace('-', " "), finding.found.extent("node"));
        format!("fault {}: {kind} in {} ({extent})", index + 1, rows.join(", "))
    }

    /// Why failure files are not where they were asked for.
    pub(crate) fn problems(&self) -> impl Iterator<Item = &String> {
        self.findings.iter().filter_map(|finding| finding.found.saved.problem.as_ref()).take(1)
    }

    pub(crate) fn noise_heading(&self) -> String {
        format!(
            "{} outside the protocol on standard output, ending with",
            counted(self.noise.total(), "line")
        )
    }

    /// The faults, the noise, the table and the notes.
    pub(crate) fn details(&self) -> impl fmt::Display {
        fmt::from_fn(|f| {
            for (index, finding) in self.findings.iter().enumerate() {
                writeln!(f, "{}\n{finding}", self.title(index))?;
            }
            if self.noise.total() > 0 {
                writeln!(f, "noise: {}", self.noise_heading())?;
                let last = self.noise.last();
                last[last.len().saturating_sub(4)..]
                    .iter()
                    .try_for_each(|line| writeln!(f, "  {line}"))?;
                writeln!(f)?;
            }
            writeln!(f, "{:<17}{:<13}{:>7}{:>8}", "feature", "result", "passed", "failed")?;
            for row in &self.tallies {
                let [passed, failed] = [row.passed, row.failed]
                    .map(|n| if n == 0 { String::new() } else { grouped(n) });
                let line = format!(
                    "{:<17}{:<13}{passed:>7}{failed:>8}  {}",
                    row.row.name(),
                    row.status().label(),
                    row.remarks()
                );
                writeln!(f, "{}", line.trim_end())?;
            }
            writeln!(f)?;
            self.notes.iter().try_for_each(|note| writeln!(f, "note: {note}"))
        })
    }

    /// The closing line, which begins with the verdict and a colon.
    pub(crate) fn summary(&self) -> String {
        let (verdict, detail) = match (self.findings().count(), self.doubt()) {
            (0, Some(doubt)) => ("inconclusive", doubt),
            (0, None) => ("pass", self.shortfall().unwrap_or("no fault found".into())),
            (faults, _) => ("violation", counted(faults as u64, "fault")),
        };
        format!(
            "{verdict}: {detail}. {} under --conflict {}, {}, {}, seed {}, {:.1} s",
            printable(&self.name),
            self.conflict,
            counted(self.programs, "program"),
            counted(self.runs, "run"),
            self.seed,
            self.time.as_secs_f64()
        )
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.details())?;
        self.problems().try_for_each(|problem| writeln!(f, "warning: {problem}"))?;
        writeln!(f, "{}", self.summary())
    }
}
