//! The table that ends a report: a row for each thing that a library can get right or wrong.

use revcheck_generators::conformance::{Feature, Features, Stress};

use crate::numbers::{counted, grouped};

/// A kind of program.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Row {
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

    pub(crate) fn name(self) -> &'static str {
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
pub(crate) enum Status {
    Pass,
    /// A fault lies in this row.
    Fail,
    /// Programs failed or were left out, seemingly because of a fault in another row.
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

    /// Its name in a table for people.
    pub(crate) fn label(self) -> String {
        if self == Status::Fail { "FAIL".into() } else { self.name().replace('-', " ") }
    }
}

/// What happened in a row.
#[derive(Clone, Debug)]
pub(crate) struct Tally {
    pub(crate) row: Row,
    pub(super) declared: bool,
    /// Runs, not programs: some programs run many times.
    pub(crate) passed: u64,
    pub(crate) failed: u64,
    /// Programs that were left out, or not waited for, because a known fault would stop them.
    pub(super) skipped: u64,
    /// Required programs that a limit kept from being run.
    pub(super) undone: usize,
    /// The faults that lie in this row, by index.
    pub(super) own: Vec<usize>,
    /// The faults that its failures looked like, by index.
    pub(super) met: Vec<usize>,
    /// The largest size that passed, for each unit.
    reached: Vec<(&'static str, u32)>,
}

impl Tally {
    pub(super) fn new(row: Row, declared: bool) -> Tally {
        let (own, met, reached) = Default::default();
        Tally { row, declared, passed: 0, failed: 0, skipped: 0, undone: 0, own, met, reached }
    }

    pub(super) fn reach(&mut self, unit: &'static str, size: u32) {
        match self.reached.iter_mut().find(|(known, _)| *known == unit) {
            Some((_, largest)) => *largest = size.max(*largest),
            None => self.reached.push((unit, size)),
        }
    }

    pub(crate) fn status(&self) -> Status {
        if !self.own.is_empty() {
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
    pub(crate) fn remarks(&self) -> String {
        let numbered = |indices: &[usize]| {
            let numbers: Vec<_> = indices.iter().map(|index| (index + 1).to_string()).collect();
            format!("fault{} {}", if numbers.len() > 1 { "s" } else { "" }, numbers.join(", "))
        };
        let size = |(unit, size): &(&str, u32)| format!("{} {unit}", grouped((*size).into()));
        let reached: Vec<_> = self.reached.iter().map(size).collect();
        let remarks = [
            (!self.own.is_empty(), numbered(&self.own)),
            (self.own.is_empty() && !self.met.is_empty(), format!("like {}", numbered(&self.met))),
            (!reached.is_empty(), format!("largest passed: {}", reached.join(", "))),
            (self.skipped > 0, format!("{} skipped", grouped(self.skipped))),
            (
                self.undone > 0,
                format!("{} not run", counted(self.undone as u64, "planned program")),
            ),
        ];
        let remarks = remarks.into_iter().filter_map(|(applies, text)| applies.then_some(text));
        remarks.collect::<Vec<_>>().join("; ")
    }
}
