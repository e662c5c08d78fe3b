//! What a run found, as text and as JSON.

use std::fmt;
use std::time::Duration;

use serde_json::{Map, Value, json};

use super::area::{Row, Status};
use super::finding::Finding;
use super::protocol::{Feature, Greeting};
use super::subject::{Tail, printable};
use crate::Conclusion;
use crate::numbers::{counted, grouped};
use crate::variant::Variant;

/// The result of testing a library. It prints as the faults, then a table of what passes.
#[derive(Clone, Debug)]
#[must_use]
pub struct Report {
    /// With the kind of conflict that the library was held to.
    pub(super) greeting: Greeting,
    pub(super) variant: Variant,
    pub(super) seed: u64,
    pub(super) programs: u64,
    pub(super) runs: u64,
    pub(super) processes: u64,
    pub(super) time: Duration,
    pub(super) rows: Vec<Row>,
    pub(super) findings: Vec<Finding>,
    /// The other kinds of conflict that every answer fits, if some do not fit this one.
    pub(super) fits: Vec<revcheck_semantics::Conflict>,
    pub(super) noise: Tail,
    pub(super) notes: Vec<String>,
    /// Whether the run was interrupted, or lost its subject.
    pub(super) broken_off: bool,
    /// Whether the limits were the defaults, under which a pass needs every row in full.
    pub(super) must_be_whole: bool,
}

impl Report {
    /// Whether the library passed. A run is inconclusive if it was interrupted, checked nothing,
    /// saw a hang that it could not confirm, or did not get through within the default limits.
    pub fn verdict(&self) -> Conclusion {
        if self.findings().next().is_some() {
            Conclusion::Violation
        } else if self.broken_off
            || !self.findings.is_empty()
            || self.rows.iter().all(|row| row.passed == 0)
            || (self.must_be_whole && self.untested() > 0)
        {
            Conclusion::Inconclusive
        } else {
            Conclusion::Pass
        }
    }

    /// How many rows a limit kept from being run in full.
    pub(super) fn untested(&self) -> usize {
        let cut = |row: &&Row| matches!(row.status(), Status::CutShort | Status::NotRun);
        self.rows.iter().filter(cut).count()
    }

    /// One finding for each kind of failure.
    pub fn findings(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(|finding| !finding.is_doubt())
    }

    /// How many different programs the library was sent, apart from those made by shrinking.
    pub fn programs(&self) -> u64 {
        self.programs
    }

    /// The object that `revcheck conform --json` prints.
    pub fn to_json(&self) -> String {
        let row = |row: &Row| {
            let tally = json!({"status": row.status().name(), "passed": row.passed, "failed": row.failed, "skipped": row.skipped, "remarks": row.remarks()});
            (row.area.name().to_owned(), tally)
        };
        let doubts = self.findings.iter().filter(|finding| finding.is_doubt());
        json!({
            "verdict": self.verdict(),
            "violations": self.findings().map(Finding::to_json).collect::<Vec<_>>(),
            "unconfirmed": doubts.map(Finding::to_json).collect::<Vec<_>>(),
            "name": self.greeting.name,
            "conflict": self.greeting.conflict.to_string(),
            "fits": self.fits.iter().map(ToString::to_string).collect::<Vec<_>>(),
            "features": self.rows.iter().map(row).collect::<Map<_, _>>(),
            "seed": self.seed,
            "programs": self.programs,
            "runs": self.runs,
            "processes": self.processes,
            "seconds": self.time.as_secs_f64(),
            "noise": {"lines": self.noise.total(), "last": self.noise.lines()},
            "notes": self.notes,
        })
        .to_string()
    }

    /// The heading of the finding at `index`.
    pub(crate) fn title(&self, index: usize) -> String {
        let finding = &self.findings[index];
        let areas: Vec<_> = self
            .rows
            .iter()
            .filter(|row| row.own.contains(&index))
            .map(|row| row.area.name())
            .collect();
        let kind = if finding.is_doubt() {
            "possible hang".into()
        } else {
            finding.kind().replace('-', " ")
        };
        let areas = if areas.is_empty() { finding.area.name().into() } else { areas.join(", ") };
        let shrunk = if finding.minimal { "" } else { ", not fully shrunk" };
        format!(
            "fault {}: {kind} in {areas} ({} nodes{shrunk}; {})",
            index + 1,
            finding.program().size(),
            counted(finding.failures, "failure")
        )
    }

    /// Why failure files are not where they were asked for.
    pub(crate) fn problems(&self) -> impl Iterator<Item = &String> {
        self.findings.iter().filter_map(|finding| finding.saved.problem.as_ref()).take(1)
    }

    pub(super) fn noise_heading(&self) -> String {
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
                self.noise
                    .lines()
                    .iter()
                    .rev()
                    .take(4)
                    .rev()
                    .try_for_each(|line| writeln!(f, "  {line}"))?;
                writeln!(f)?;
            }
            writeln!(f, "{:<17}{:<13}{:>7}{:>8}", "feature", "result", "passed", "failed")?;
            for row in &self.rows {
                let [passed, failed] = [row.passed, row.failed]
                    .map(|n| if n == 0 { String::new() } else { grouped(n) });
                let line = format!(
                    "{:<17}{:<13}{passed:>7}{failed:>8}  {}",
                    row.area.name(),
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
        let untested = self.untested();
        let detail = match (self.verdict(), self.findings().count()) {
            (Conclusion::Violation, faults) => counted(faults as u64, "fault"),
            (_, _) if self.rows.iter().all(|row| row.passed == 0) => "nothing was checked".into(),
            (_, _) if self.broken_off => "stopped before its end".into(),
            (_, _) if !self.findings.is_empty() => "a program timed out, but only once".into(),
            (_, _) if untested > 0 => {
                let rows = counted(untested as u64, "row");
                format!("no fault found, but {rows} not run in full; raise --time or --cases")
            }
            _ => "no fault found".into(),
        };
        format!(
            "{}: {detail}. {} under --conflict {}, {}, {}, seed {}, {:.1} s",
            word(self.verdict()),
            printable(&self.greeting.name),
            self.greeting.conflict,
            counted(self.programs, "program"),
            counted(self.runs, "run"),
            self.seed,
            self.time.as_secs_f64()
        )
    }
}

pub(super) fn word(conclusion: Conclusion) -> &'static str {
    match conclusion {
        Conclusion::Pass => "pass",
        Conclusion::Violation => "violation",
        Conclusion::Inconclusive => "inconclusive",
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.details())?;
        self.problems().try_for_each(|problem| writeln!(f, "warning: {problem}"))?;
        writeln!(f, "{}", self.summary())
    }
}

impl Finding {
    pub(crate) fn to_json(&self) -> Value {
        json!({
            "oracle": super::ORACLE,
            "program": self.program().to_string(),
            "size": self.program().size(),
            "file": self.file().map(|file| file.display().to_string()),
            "kind": self.kind(),
            "right": self.right().to_string(),
            "got": self.got(),
            "features": self.features().iter().map(Feature::name).collect::<Vec<_>>(),
            "earlier": self.earlier().map(ToString::to_string).collect::<Vec<_>>(),
            "confirmed": self.confirmed,
            "only_first": self.only_first,
            "rate": self.rate.map(|rate| json!({"failed": rate.failed, "runs": rate.runs})),
            "failures": self.failures,
            "fits": self.fits.iter().map(ToString::to_string).collect::<Vec<_>>(),
            "stdout": self.log.noise.lines(),
            "stderr": self.log.stderr.lines(),
        })
    }
}
