//! What a run found and how much it tested, as text, as JSON and as a page.

use std::fmt;
use std::time::Duration;

use crate::history::Data;
use crate::laws::{Counts, Judge, Law};
use serde_json::{Map, json};

use super::finding::Finding;
use crate::targets::greeting::Greeting;
use crate::targets::process::Tally;
use revcheck_harness::Conclusion;
use revcheck_harness::numbers::{counted, grouped};
use revcheck_harness::page::{Cell, Page, Tone};

/// The result of testing a merge. It prints as the faults, then a table of what was tested.
#[derive(Clone, Debug)]
#[must_use]
pub struct Report {
    /// With only the kinds of data that were tested.
    pub(super) greeting: Greeting,
    pub(super) judge: Judge,
    pub(super) seed: u64,
    pub(super) time: Duration,
    pub(super) tally: Tally,
    /// For each kind of data, the number of steps up to which every small history was run.
    pub(super) covered: Vec<(Data, usize)>,
    pub(super) findings: Vec<Finding>,
    /// Why the run ended before its limits, if it did.
    pub(super) stopped: Option<String>,
}

impl Report {
    /// Whether the code passed. A run that found no fault is inconclusive if it was cut short, if
    /// some kind of data never had two different sides merged, or if some law was never checked.
    pub fn verdict(&self) -> Conclusion {
        match (self.findings().next(), self.doubt()) {
            (Some(_), _) => Conclusion::Violation,
            (None, Some(_)) => Conclusion::Inconclusive,
            (None, None) => Conclusion::Pass,
        }
    }

    /// One finding for each kind of failure.
    pub fn findings(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(|finding| !finding.found.is_doubt())
    }

    /// How much was tested, apart from the histories that shrinking ran.
    pub fn counts(&self) -> Counts {
        self.tally.total()
    }

    /// The laws that were asked of some kind of data.
    fn laws(&self) -> impl Iterator<Item = Law> {
        let is_asked =
            |law: &Law| self.greeting.data.iter().any(|&data| self.judge.asks(*law, data));
        Law::ALL.into_iter().filter(is_asked)
    }

    /// Why the run is no pass even if it found no fault.
    fn doubt(&self) -> Option<String> {
        let total = self.counts();
        let unmerged = |&data: &Data| match self.tally.of(data) {
            counts if counts.two_sided_merged > 0 => None,
            counts if counts.two_sided_joins > 0 => Some(format!(
                "on {data}, no join of two changed sides gave a result ({} tried)",
                grouped(counts.two_sided_joins)
            )),
            _ => Some(format!(
                "on {data}, no join had two changed sides with different values; raise --cases or --time"
            )),
        };
        let unchecked = |law: Law| match (total.checks(law), total.gave_up(law)) {
            (checks, gave_up) if gave_up > checks => {
                Some(format!("the law `{law}` could not be decided in most cases"))
            }
            (0, _) => Some(format!("the law `{law}` was never checked; raise --cases or --time")),
            _ => None,
        };
        let broken = self.laws().find(|&law| total.violated(law) > 0);
        (self.stopped.as_ref().and_then(|why| why.lines().next()).map(String::from))
            .or_else(|| {
                (!self.findings.is_empty()).then(|| "a request timed out, but only once".into())
            })
            .or_else(|| {
                broken.map(|law| format!("`{law}` failed, but not when it was tried again"))
            })
            .or_else(|| self.greeting.data.iter().find_map(unmerged))
            .or_else(|| self.laws().find_map(unchecked))
    }

    fn covered(&self, data: Data) -> usize {
        self.covered.iter().find(|(kind, _)| *kind == data).map_or(0, |&(_, steps)| steps)
    }

    /// The rows of the table: a label, and a cell for each kind of data.
    fn table(&self) -> Vec<(String, Vec<String>)> {
        let row = |label: &str, cell: &dyn Fn(Data, &Counts) -> String| {
            let cells = self.greeting.data.iter().map(|&data| cell(data, self.tally.of(data)));
            (label.to_owned(), cells.collect())
        };
        let mut rows = vec![
            row("histories", &|_, counts| grouped(counts.histories)),
            row("  all small ones up to", &|data, _| counted(self.covered(data) as u64, "step")),
            row("joins", &|_, counts| grouped(counts.joins)),
            row("  both sides changed", &|_, counts| grouped(counts.two_sided_joins)),
            row("  conflicts", &|_, counts| grouped(counts.conflicts)),
        ];
        rows.extend(self.laws().map(|law| {
            row(&format!("checks of {law}"), &|data, counts| match counts.violated(law) {
                _ if !self.judge.asks(law, data) => "-".into(),
                0 => grouped(counts.checks(law)),
                failed => format!("{} of {} fail", grouped(failed), grouped(counts.checks(law))),
            })
        }));
        rows
    }

    fn notes(&self) -> Vec<String> {
        let total = self.counts();
        let mut notes = Vec::from_iter(self.stopped.clone());
        notes.extend(self.laws().filter(|&law| total.gave_up(law) > 0).map(|law| {
            let joins = counted(total.gave_up(law), "step");
            format!("the law `{law}` could not be decided at {joins}, which the table leaves out")
        }));
        let has_sequence =
            self.greeting.data.iter().any(|it| matches!(it, Data::List | Data::Text));
        if has_sequence && !self.greeting.features.duplicates && self.findings.is_empty() {
            notes.push(
                "no value held two equal elements; `--declare duplicates` tests that too".into(),
            );
        }
        if self.findings.iter().any(|finding| finding.found.symptom.is_hang()) {
            notes.push("if the code is slow and has not hung, raise --timeout".into());
        }
        if total.errors > 0 && !self.laws().any(|law| law == Law::NoError) {
            let errors = counted(total.errors, "error");
            notes.push(format!("{errors} ended histories early, but `no-error` was not asked"));
        }
        notes
    }

    /// Why failure files are not where they were asked for.
    #[doc(hidden)]
    pub fn problems(&self) -> impl Iterator<Item = &String> {
        self.findings.iter().filter_map(|finding| finding.found.saved.problem.as_ref()).take(1)
    }

    /// The faults, the table and the notes.
    #[doc(hidden)]
    pub fn details(&self) -> impl fmt::Display {
        fmt::from_fn(|f| {
            for (finding, number) in self.findings.iter().zip(1..) {
                writeln!(f, "fault {number}: {}\n\n{finding}", finding.title())?;
            }
            let headings = self.greeting.data.iter().map(ToString::to_string).collect();
            let mut rows = vec![(String::new(), headings)];
            rows.extend(self.table());
            let labels = rows.iter().map(|(label, _)| label.len()).max().unwrap_or(0);
            for (label, cells) in &rows {
                write!(f, "{label:labels$}")?;
                for (column, cell) in cells.iter().enumerate() {
                    let width =
                        rows.iter().map(|(_, cells)| cells[column].len()).max().unwrap_or(0);
                    write!(f, "   {cell:>width$}")?;
                }
                writeln!(f)?;
            }
            writeln!(f)?;
            self.notes().iter().try_for_each(|note| writeln!(f, "note: {note}"))
        })
    }

    /// The closing line, which begins with the verdict and a colon.
    #[doc(hidden)]
    pub fn summary(&self) -> String {
        let verdict = match (self.findings().count(), self.doubt()) {
            (0, None) => "pass: no fault found".into(),
            (0, Some(doubt)) => format!("inconclusive: {doubt}"),
            (faults, _) => format!("violation: {}", counted(faults as u64, "fault")),
        };
        let histories = match self.counts().histories {
            1 => "1 history".into(),
            many => format!("{} histories", grouped(many)),
        };
        let (name, seed, seconds) = (&self.greeting.name, self.seed, self.time.as_secs_f64());
        format!("{verdict}. {name}, {histories}, seed {seed}, {seconds:.1} s")
    }

    /// The object that `revcheck laws --json` prints.
    pub fn to_json(&self) -> String {
        let counts = |counts: &Counts, is_asked: &dyn Fn(Law) -> bool| {
            let law = |law: Law| {
                let (checked, violated) = (counts.checks(law), counts.violated(law));
                let tally = json!({"checked": checked, "violated": violated, "gave_up": counts.gave_up(law)});
                (law.name().to_owned(), tally)
            };
            json!({
                "histories": counts.histories,
                "joins": counts.joins,
                "two_sided_joins": counts.two_sided_joins,
                "conflicts": counts.conflicts,
                "oracles": self.laws().filter(|&law| is_asked(law)).map(law).collect::<Map<_, _>>(),
            })
        };
        let of_kind = |&data: &Data| {
            let mut fields = counts(self.tally.of(data), &|law| self.judge.asks(law, data));
            fields["exhaustive_steps"] = self.covered(data).into();
            (data.name().to_owned(), fields)
        };
        let doubts = self.findings.iter().filter(|finding| finding.found.is_doubt());
        let mut object = json!({
            "verdict": self.verdict(),
            "violations": self.findings().map(Finding::to_json).collect::<Vec<_>>(),
            "unconfirmed": doubts.map(Finding::to_json).collect::<Vec<_>>(),
            "reason": self.doubt().filter(|_| self.verdict() == Conclusion::Inconclusive),
            "name": self.greeting.name,
            "seed": self.seed,
            "seconds": self.time.as_secs_f64(),
            "notes": self.notes(),
            "data": self.greeting.data.iter().map(of_kind).collect::<Map<_, _>>(),
        });
        for (key, value) in counts(&self.counts(), &|_| true).as_object().into_iter().flatten() {
            object[key] = value.clone();
        }
        object.to_string()
    }

    #[doc(hidden)]
    pub fn to_html(&self) -> String {
        let (mut page, total) =
            (Page::new(format!("revcheck laws: {}", self.greeting.name)), self.counts());
        page.verdict(Tone::of(self.verdict()), self.summary()).figures([
            ("histories", grouped(total.histories)),
            ("joins of two changed sides", grouped(total.two_sided_joins)),
            ("conflicts", grouped(total.conflicts)),
            ("faults", self.findings().count().to_string()),
        ]);
        for note in self.notes() {
            page.paragraph(format!("Note: {note}"));
        }
        for (finding, number) in self.findings.iter().zip(1..) {
            finding.show(page.heading(format!("Fault {number}: {}", finding.title())));
        }
        let mut headings = vec![""];
        headings.extend(self.greeting.data.iter().map(|data| data.name()));
        let row = |(label, cells): (String, Vec<String>)| {
            [Cell::text(label)].into_iter().chain(cells.iter().map(Cell::number)).collect()
        };
        page.heading("What was tested").table(&headings, self.table().into_iter().map(row)).finish()
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.details())?;
        self.problems().try_for_each(|problem| writeln!(f, "warning: {problem}"))?;
        writeln!(f, "{}", self.summary())
    }
}
