//! The table that ends a report: a row for each thing that a library can get right or wrong.

use revcheck_generators::conformance::{Feature, Features, Stress};
use revcheck_harness::report::Table;
use serde_json::{Map, Value, json};

use crate::numbers::{counted, grouped};

/// A kind of program.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Row {
    Functions,
    Locations,
    ForkJoin,
    Feature(Feature),
    Mixed,
    FirstOperation,
    LongLived,
    Stress(Stress),
}

impl Row {
    /// Every row, in the order of the table.
    pub(super) fn all() -> impl Iterator<Item = Row> {
        let stresses =
            [Stress::Overlap, Stress::Loop, Stress::Chain, Stress::Fan, Stress::Locations];
        [Row::Functions, Row::Locations, Row::ForkJoin]
            .into_iter()
            .chain(Feature::EVERY.iter().copied().map(Row::Feature))
            .chain([Row::Mixed, Row::FirstOperation, Row::LongLived])
            .chain(stresses.map(Row::Stress))
    }

    /// Its place in the table.
    pub(super) fn number(self) -> usize {
        Row::all().take_while(|row| *row != self).count()
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Row::Functions => "functions",
            Row::Locations => "locations",
            Row::ForkJoin => "fork-join",
            Row::Feature(feature) => feature.name(),
            Row::Mixed => "features-mixed",
            Row::FirstOperation => "first-operation",
            Row::LongLived => "long-lived",
            Row::Stress(Stress::Overlap) => "races",
            Row::Stress(Stress::Loop) => "long-loops",
            Row::Stress(Stress::Chain) => "deep-chains",
            Row::Stress(Stress::Fan) => "wide-fans",
            Row::Stress(_) => "many-locations",
        }
    }

    /// Whether a library with these features can be tested in this row.
    pub(super) fn is_declared(self, features: Features) -> bool {
        match self {
            Row::Feature(feature) => features.contains(feature),
            Row::Mixed => features.iter().count() > 1,
            Row::Stress(Stress::Chain) => {
                features.contains(Feature::NestedForks) || features.contains(Feature::PassedHandles)
            }
            _ => true,
        }
    }

    /// Whether no run can pass without having tried it, whatever its limits.
    pub(super) fn is_essential(self) -> bool {
        matches!(self, Row::Functions | Row::Locations | Row::ForkJoin | Row::Feature(_))
    }
}

/// How a row fared.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Status {
    Pass,
    /// A program failed. That need not be the fault of the row's feature.
    Fail,
    /// Programs got no answer in time, but none is known to have failed.
    Masked,
    /// What ran passed, but a limit came before the rest.
    CutShort,
    NotRun,
    NotDeclared,
}

impl Status {
    pub(super) fn name(self) -> &'static str {
        match self {
            Status::Pass => "pass",
            Status::Fail => "fail",
            Status::Masked => "masked",
            Status::CutShort => "cut-short",
            Status::NotRun => "not-run",
            Status::NotDeclared => "not-declared",
        }
    }
}

/// What happened in a row.
#[derive(Clone, Debug)]
pub(super) struct Tally {
    pub(super) row: Row,
    pub(super) declared: bool,
    /// Runs, not programs: some programs run many times.
    pub(super) passed: u64,
    pub(super) failed: u64,
    /// Programs that got no answer in the short wait that follows a confirmed hang.
    pub(super) skipped: u64,
    /// Required programs that a limit kept from being run.
    pub(super) undone: usize,
    /// The largest size that passed, for each unit.
    reached: Vec<(&'static str, u32)>,
}

impl Tally {
    pub(super) fn new(row: Row, declared: bool) -> Tally {
        Tally { row, declared, passed: 0, failed: 0, skipped: 0, undone: 0, reached: Vec::new() }
    }

    pub(super) fn reach(&mut self, unit: &'static str, size: u32) {
        match self.reached.iter_mut().find(|(known, _)| *known == unit) {
            Some((_, largest)) => *largest = size.max(*largest),
            None => self.reached.push((unit, size)),
        }
    }

    /// In a run without a violation, what failed is a hang that was not confirmed.
    pub(super) fn status(&self, has_violation: bool) -> Status {
        if self.failed > 0 && has_violation {
            Status::Fail
        } else if !self.declared {
            Status::NotDeclared
        } else if self.failed + self.skipped > 0 {
            Status::Masked
        } else if self.passed == 0 {
            Status::NotRun
        } else if self.undone > 0 {
            Status::CutShort
        } else {
            Status::Pass
        }
    }

    /// The table's last column.
    fn remarks(&self) -> String {
        let sizes =
            self.reached.iter().map(|(unit, size)| format!("{} {unit}", grouped((*size).into())));
        let mut remarks = Vec::new();
        if !self.reached.is_empty() {
            remarks.push(format!("largest passed: {}", sizes.collect::<Vec<_>>().join(", ")));
        }
        if self.skipped > 0 {
            remarks.push(format!("{} not waited for", grouped(self.skipped)));
        }
        if self.undone > 0 {
            remarks.push(format!("{} not run", counted(self.undone as u64, "planned program")));
        }
        remarks.join("; ")
    }
}

pub(super) fn to_table(tallies: &[Tally], has_violation: bool) -> Table {
    let mut rows = vec![["feature", "result", "passed", "failed", ""].map(String::from).into()];
    for tally in tallies {
        let result = tally.status(has_violation).name().replace('-', " ").replace("fail", "FAIL");
        let [passed, failed] =
            [tally.passed, tally.failed].map(|n| if n == 0 { String::new() } else { grouped(n) });
        rows.push(vec![tally.row.name().into(), result, passed, failed, tally.remarks()]);
    }
    Table { rows, numbers: 2..4 }
}

pub(super) fn to_json(tallies: &[Tally], has_violation: bool) -> Map<String, Value> {
    let rows = tallies.iter().map(|tally| {
        let fields = json!({
            "status": tally.status(has_violation).name(),
            "passed": tally.passed,
            "failed": tally.failed,
            "skipped": tally.skipped,
            "remarks": tally.remarks(),
        });
        (tally.row.name().to_owned(), fields)
    });
    rows.collect()
}
