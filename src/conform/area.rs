//! The rows of the table that ends a run.

use std::time::Duration;

use revcheck_generators::conformance::{Feature, Features, Stress};

use crate::numbers::grouped;

/// Something that a library can get right or wrong.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Area {
    Functions,
    Locations,
    ForkJoin,
    Feature(Feature),
    Mixed,
    FirstOperation,
    LongLived,
    Stress(Stress),
}

impl Area {
    /// Every area, in the order of the table.
    pub(super) fn all() -> impl Iterator<Item = Area> {
        let stresses =
            [Stress::Overlap, Stress::Loop, Stress::Chain, Stress::Fan, Stress::Locations];
        [Area::Functions, Area::Locations, Area::ForkJoin]
            .into_iter()
            .chain(Feature::ALL.iter().copied().map(Area::Feature))
            .chain([Area::Mixed, Area::FirstOperation, Area::LongLived])
            .chain(stresses.map(Area::Stress))
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Area::Functions => "functions",
            Area::Locations => "locations",
            Area::ForkJoin => "fork-join",
            Area::Feature(feature) => feature.name(),
            Area::Mixed => "features-mixed",
            Area::FirstOperation => "first-operation",
            Area::LongLived => "long-lived",
            Area::Stress(Stress::Overlap) => "races",
            Area::Stress(Stress::Loop) => "long-loops",
            Area::Stress(Stress::Chain) => "deep-chains",
            Area::Stress(Stress::Fan) => "wide-fans",
            Area::Stress(_) => "many-locations",
        }
    }

    /// Whether a library with these features can be tested in this area.
    pub(super) fn is_declared(self, features: Features) -> bool {
        match self {
            Area::Feature(feature) => features.contains(feature),
            Area::Mixed => features.iter().count() > 1,
            Area::Stress(Stress::Chain) => {
                features.contains(Feature::NestedForks) || features.contains(Feature::PassedHandles)
            }
            _ => true,
        }
    }
}

/// How an area fared.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Status {
    Pass,
    /// A fault lies in this area.
    Fail,
    /// Programs failed, as far as we can tell from a fault in another area.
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
    pub(super) fn label(self) -> String {
        if self == Status::Fail { "FAIL".into() } else { self.name().replace('-', " ") }
    }
}

/// The tally of an area.
#[derive(Clone, Debug)]
pub(super) struct Row {
    pub(super) area: Area,
    pub(super) declared: bool,
    /// Runs, not programs: some programs run many times.
    pub(super) passed: u64,
    pub(super) failed: u64,
    /// Programs left out because they would have met a known fault.
    pub(super) skipped: u64,
    /// The time that failures have cost without showing a new fault.
    pub(super) wasted: Duration,
    /// The findings that lie in this area, by index.
    pub(super) own: Vec<usize>,
    /// The findings that its failures were put down to, by index.
    pub(super) met: Vec<usize>,
    /// The largest size that passed, for each unit.
    pub(super) reached: Vec<(&'static str, u32)>,
    /// What a limit left undone.
    pub(super) undone: Option<String>,
}

impl Row {
    pub(super) fn new(area: Area, declared: bool) -> Row {
        Row {
            area,
            declared,
            passed: 0,
            failed: 0,
            skipped: 0,
            wasted: Duration::ZERO,
            own: Vec::new(),
            met: Vec::new(),
            reached: Vec::new(),
            undone: None,
        }
    }

    /// Whether more failures here are unlikely to be worth their time.
    pub(super) fn has_failed_enough(&self) -> bool {
        self.failed >= 80 || (self.failed >= 8 && self.wasted > Duration::from_secs(1))
    }

    pub(super) fn reach(&mut self, unit: &'static str, size: u32) {
        match self.reached.iter_mut().find(|(known, _)| *known == unit) {
            Some((_, largest)) => *largest = size.max(*largest),
            None => self.reached.push((unit, size)),
        }
    }

    pub(super) fn status(&self) -> Status {
        if !self.own.is_empty() {
            Status::Fail
        } else if !self.declared {
            Status::NotDeclared
        } else if self.failed > 0 {
            Status::Masked
        } else if self.passed == 0 {
            Status::NotRun
        } else if self.undone.is_some() {
            Status::CutShort
        } else {
            Status::Pass
        }
    }

    /// The table's last column.
    pub(super) fn remarks(&self) -> String {
        let mut remarks = Vec::new();
        if !self.own.is_empty() {
            remarks.push(numbered(&self.own));
        } else if !self.met.is_empty() {
            remarks.push(format!("by {}", numbered(&self.met)));
        }
        let reached: Vec<_> = self
            .reached
            .iter()
            .map(|(unit, size)| format!("{} {unit}", grouped((*size).into())))
            .collect();
        if !reached.is_empty() {
            remarks.push(format!("largest passed: {}", reached.join(", ")));
        }
        if self.skipped > 0 {
            remarks.push(format!("{} skipped", self.skipped));
        }
        remarks.extend(self.undone.clone());
        remarks.join("; ")
    }
}

/// The findings at `indices` as a report names them: `faults 1, 3`.
pub(super) fn numbered(indices: &[usize]) -> String {
    let numbers: Vec<_> = indices.iter().map(|index| (index + 1).to_string()).collect();
    format!("fault{} {}", if numbers.len() > 1 { "s" } else { "" }, numbers.join(", "))
}
