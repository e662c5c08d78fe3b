//! How much a run tested: the table, the notes and the doubts of its report.

use revcheck_harness::numbers::{counted, grouped};
use revcheck_harness::report::{Report, Table};
use serde_json::{Map, Value as Json, json};

use super::finding::Finding;
use super::job::HistoryJob;
use crate::history::{Data, Features};
use crate::laws::{Counts, Law};
use crate::targets::driver::Pace;
use crate::targets::process::Tally;

/// With fewer clean merges than this, a run on a driver is inconclusive.
pub(super) const FEWEST_CLEAN: u64 = 30;

pub(super) struct Tested<'t> {
    pub(super) job: &'t HistoryJob,
    pub(super) data: Vec<Data>,
    pub(super) tally: Tally,
    /// For each kind of data, the number of steps up to which every small history was run.
    pub(super) covered: Vec<(Data, usize)>,
    /// The same for those that mix in other steps, if the features allow any.
    pub(super) covered_mixed: Vec<(Data, usize)>,
    pub(super) findings: &'t [Finding],
}

impl Tested<'_> {
    pub(super) fn add_to(&self, report: &mut Report) {
        report.doubts.extend(self.doubts());
        report.notes.extend(self.notes());
        report.warnings.extend_from_slice(&self.job.greeting.warnings);
        report.table = self.table();
        report.json = counts_to_json(&self.tally.total(), self.laws());
        report.json["undeclared"] = self.undeclared().into();
        for &data in &self.data {
            let laws = self.laws().filter(|&law| self.job.judge.asks(law, data));
            let mut fields = counts_to_json(self.tally.of(data), laws);
            fields["exhaustive_steps"] = covered(&self.covered, data).into();
            fields["exhaustive_mixed_steps"] = covered(&self.covered_mixed, data).into();
            report.json["data"][data.name()] = fields;
        }
    }

    /// The laws that were asked of some kind of data.
    fn laws(&self) -> impl Iterator<Item = Law> {
        Law::EVERY
            .iter()
            .copied()
            .filter(|&law| self.data.iter().any(|&it| self.job.judge.asks(law, it)))
    }

    /// Why the run is no pass even if it kept no failure.
    fn doubts(&self) -> Vec<String> {
        let total = self.tally.total();
        let broken = self.laws().filter(|&law| total.violated(law) > 0);
        let mut doubts: Vec<_> =
            broken.map(|law| format!("`{law}` failed, but not when it was tried again")).collect();
        for &data in self.data.iter().filter(|&&it| self.tally.of(it).two_sided_merged == 0) {
            doubts.push(match self.tally.of(data).two_sided_joins {
                0 => format!(
                    "on {data}, no join had two changed sides with different values; raise --cases or --time"
                ),
                tried => format!(
                    "on {data}, no join of two changed sides gave a result ({} tried)",
                    grouped(tried)
                ),
            });
        }
        if self.job.greeting.features.messages && total.deliveries == 0 {
            doubts.push("no message was delivered; raise --cases or --time".into());
        }
        for law in self.laws() {
            if total.gave_up(law) > total.checks(law) {
                doubts.push(format!("the law `{law}` could not be decided in most cases"));
            } else if total.checks(law) == 0 && law != Law::Conflict {
                doubts.push(format!("the law `{law}` was never checked; raise --cases or --time"));
            }
        }
        let Counts { two_sided_joins: tried, two_sided_merged: clean, .. } = total;
        if self.job.pace.is_some() && tried >= Pace::FEWEST_CALLS && clean < FEWEST_CLEAN {
            doubts.push(format!(
                "only {clean} of {} merges were clean; give the driver files of its own format, with --sample",
                grouped(tried)
            ));
        }
        if self.laws().all(|law| total.checks(law) == 0) {
            doubts.push("no law that was asked applied to any history".into());
        }
        doubts
    }

    fn notes(&self) -> Vec<String> {
        let total = self.tally.total();
        let mut notes = Vec::new();
        for law in self.laws().filter(|&law| total.gave_up(law) > 0) {
            let steps = counted(total.gave_up(law), "step");
            notes.push(format!(
                "the law `{law}` could not be decided at {steps}, which the table leaves out"
            ));
        }
        if total.healed > 0 {
            let times = counted(total.healed, "time");
            notes.push(format!(
                "{times}, two copies of a rich text had seen the same operations and differed, but agreed after two more rounds of exchange"
            ));
        }
        if total.misfits * 10 > total.histories {
            let misfits = grouped(total.misfits);
            notes.push(format!(
                "{misfits} histories ended early, at an index that did not fit the merged value"
            ));
        }
        if self.findings.is_empty() {
            notes.extend(self.left_out());
        }
        notes.extend(self.notes_on_a_driver());
        if total.errors > 0 && !self.laws().any(|law| law == Law::NoError) {
            let errors = counted(total.errors, "error");
            notes.push(format!("{errors} ended histories early, but `no-error` was not asked"));
        }
        notes
    }

    /// What a pass says that it did not look at.
    fn left_out(&self) -> Vec<String> {
        let mut notes = Vec::new();
        for &data in self.data.iter().filter(|it| !it.kind().about().has_model) {
            let counts = self.tally.of(data);
            let [idle, all] = [counts.idle_changes, counts.changes].map(grouped);
            notes.push(format!(
                "on {data}, lost edits went unchecked, since only the library knows what its operations mean; {idle} of {all} changed nothing"
            ));
        }
        let undeclared = self.undeclared();
        if !undeclared.is_empty() {
            notes.push(format!("not declared, and so not tested: {}", undeclared.join(", ")));
        }
        notes
    }

    /// The features that would have added tests.
    fn undeclared(&self) -> Vec<&'static str> {
        let features = self.job.greeting.features;
        let kinds = || self.data.iter().map(|data| data.kind().about());
        let mut names = Vec::from_iter(kinds().flat_map(|about| about.features).copied());
        names.extend(
            kinds().any(|about| about.has_places && about.has_model).then_some("any-value"),
        );
        names.extend(["symmetric", "serial"]);
        if !features.stateless {
            names.extend(["reload", "resume", "transactions", "undo", "versions", "diffs"]);
        }
        if !features.needs_base() {
            names.extend(["pull", "messages", "any-order"]);
        }
        let is_missing = |name: &&str| {
            names.contains(name)
                && !features.has(name)
                && !(*name == "replace" && features.can_replace())
        };
        let mut missing: Vec<_> = Features::NAMES.iter().copied().filter(is_missing).collect();
        missing.extend((!features.stateless && !features.views).then_some("views"));
        missing.extend(
            (features.unit.is_none() && kinds().any(|about| about.is_text)).then_some("unit"),
        );
        let has_text = self.data.contains(&Data::Text) && !features.stateless;
        missing.extend(
            (has_text && !self.job.greeting.data.contains(&Data::Rich)).then_some("the data rich"),
        );
        missing
    }

    fn notes_on_a_driver(&self) -> Vec<String> {
        let total = self.tally.total();
        let mut notes = Vec::new();
        if self.job.pace.is_some() && self.job.chosen.is_none() {
            notes.push(
                "`idle` and `determinacy` need calls that Git never makes, so they are asked only if --oracle names them".into(),
            );
        }
        let unread = total.conflicts.saturating_sub(total.checks(Law::Conflict));
        if unread > 0 && self.laws().any(|law| law == Law::Conflict) {
            let conflicts = counted(unread, "conflict");
            notes.push(format!(
                "{conflicts} left no markers that read as Git's, so nothing checked what they kept"
            ));
        }
        notes
    }

    /// A column for each kind of data.
    fn table(&self) -> Table {
        let mut rows = vec![
            self.row("", |data, _| data.to_string()),
            self.row("histories", |_, counts| grouped(counts.histories)),
            self.row("  all small ones up to", |data, _| {
                counted(covered(&self.covered, data) as u64, "step")
            }),
            self.row("joins", |_, counts| grouped(counts.joins)),
            self.row("  both sides changed", |_, counts| grouped(counts.two_sided_joins)),
            self.row("  conflicts", |_, counts| grouped(counts.conflicts)),
        ];
        if !self.covered_mixed.is_empty() {
            let steps =
                |data, _: &Counts| counted(covered(&self.covered_mixed, data) as u64, "step");
            rows.insert(3, self.row("  all mixed ones up to", steps));
        }
        if self.job.greeting.features.messages {
            rows.push(self.row("deliveries", |_, counts| grouped(counts.deliveries)));
        }
        for law in self.laws() {
            rows.push(self.row(&format!("checks of {law}"), |data, _| self.checks(law, data)));
        }
        Table { rows, numbers: 1..usize::MAX }
    }

    fn row(&self, label: &str, cell: impl Fn(Data, &Counts) -> String) -> Vec<String> {
        let cells = self.data.iter().map(|&data| cell(data, self.tally.of(data)));
        [label.into()].into_iter().chain(cells).collect()
    }

    fn checks(&self, law: Law, data: Data) -> String {
        let counts = self.tally.of(data);
        let checks = grouped(counts.checks(law));
        // A history can break another law when it is run again than it did at first.
        let is_found = self.findings.iter().any(|it| it.law == law && it.history.data() == data);
        match counts.violated(law) {
            _ if !self.job.judge.asks(law, data) => "-".into(),
            0 if is_found => format!("{checks}; a rerun fails"),
            0 => checks,
            failed => format!("{} of {checks} fail", grouped(failed)),
        }
    }
}

fn covered(sizes: &[(Data, usize)], data: Data) -> usize {
    sizes.iter().find(|(kind, _)| *kind == data).map_or(0, |&(_, steps)| steps)
}

fn counts_to_json(counts: &Counts, laws: impl Iterator<Item = Law>) -> Json {
    let oracles = laws.map(|law| {
        let tally = json!({
            "checked": counts.checks(law),
            "violated": counts.violated(law),
            "gave_up": counts.gave_up(law),
        });
        (law.name().to_owned(), tally)
    });
    json!({
        "histories": counts.histories,
        "joins": counts.joins,
        "two_sided_joins": counts.two_sided_joins,
        "conflicts": counts.conflicts,
        "deliveries": counts.deliveries,
        "oracles": oracles.collect::<Map<_, _>>(),
    })
}
