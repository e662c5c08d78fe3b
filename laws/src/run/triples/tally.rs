//! What a run on samples saw and what it did not try: the table, notes and doubts of its report.

use revcheck_harness::numbers::{counted, grouped};
use revcheck_harness::report::{Report, Table};
use revcheck_harness::text::quoted;
use revcheck_harness::triage::FoundBy;
use serde_json::{Value as Json, json};

use super::job::TripleJob;
use crate::files::judge::{LAWS, Left, Verdict};
use crate::files::sample::Sample;
use crate::files::triple::{FEATURES, Triple};
use crate::laws::Law;
use crate::run::tested::FEWEST_CLEAN;

/// With more samples than this, the table has no row for each.
const MOST_ROWS: usize = 8;

/// Whether a note applies to a sample, on which these merges were made.
type Applies = fn(&Sample, &Merges) -> bool;

/// How a number of merges ended.
#[derive(Clone, Copy, Default)]
pub(super) struct Merges {
    pub(super) all: u64,
    pub(super) clean: u64,
    pub(super) conflicts: u64,
    /// The conflicts that had other markers than Git's, and those that left the file as it was.
    other_markers: u64,
    pub(super) unchanged: u64,
    failed: u64,
}

impl Merges {
    pub(super) fn add(&mut self, left: Left, has_failed: bool) {
        self.all += 1;
        self.failed += u64::from(has_failed);
        self.clean += u64::from(left == Left::Clean);
        self.conflicts += u64::from(!matches!(left, Left::Clean | Left::Nothing));
        self.other_markers += u64::from(left == Left::OtherMarkers && !has_failed);
        self.unchanged += u64::from(left == Left::Unchanged);
    }

    fn row(&self, label: String) -> Vec<String> {
        [label]
            .into_iter()
            .chain([self.all, self.clean, self.conflicts, self.failed].map(grouped))
            .collect()
    }

    pub(super) fn to_json(self) -> Json {
        json!({"merges": self.all, "clean": self.clean, "conflicts": self.conflicts, "failed": self.failed})
    }

    /// What the law `conflict` could not look at.
    pub(super) fn notes(&self) -> impl Iterator<Item = String> {
        let notes = [
            (
                self.other_markers,
                "had no markers that read as Git's, so nothing checked what they kept",
            ),
            (
                self.unchanged,
                "left the file as it was, so the user would not see what theirs changed",
            ),
        ];
        let notes = notes.into_iter().filter(|(count, _)| *count > 0);
        notes.map(|(count, note)| format!("{} {note}", counted(count, "conflict")))
    }
}

#[derive(Default)]
pub(super) struct Tally {
    total: Merges,
    by_sample: Vec<Merges>,
    by_feature: [Merges; FEATURES.len()],
    /// For each law, the merges that it judged.
    by_law: [Merges; LAWS.len()],
}

impl Tally {
    pub(super) fn new(samples: usize) -> Self {
        Self { by_sample: vec![Merges::default(); samples], ..Self::default() }
    }

    pub(super) fn merges(&self) -> u64 {
        self.total.all
    }

    pub(super) fn failed(&self) -> u64 {
        self.total.failed
    }

    pub(super) fn add(&mut self, sample: usize, triple: &Triple, verdict: &Verdict) {
        let broken = verdict.breach.as_ref().map(|breach| breach.law);
        let features = self.by_feature.iter_mut().zip(triple.features()).filter(|it| it.1);
        for merges in features.map(|it| it.0).chain([&mut self.total, &mut self.by_sample[sample]])
        {
            merges.add(verdict.left, broken.is_some());
        }
        for (merges, law) in
            self.by_law.iter_mut().zip(LAWS).filter(|it| verdict.checked.contains(&it.1))
        {
            merges.add(verdict.left, broken == Some(law));
        }
    }

    pub(super) fn add_to(
        &self,
        report: &mut Report,
        job: &TripleJob,
        samples: &[Sample],
        found: &[FoundBy<TripleJob>],
    ) {
        let mut rows =
            vec![["", "merges", "clean", "conflicts", "failed"].map(String::from).into()];
        report.json = self.total.to_json();
        let one = samples.first().filter(|_| samples.len() == 1);
        rows.push(
            self.total.row(
                one.map_or(counted(samples.len() as u64, "sample"), |it| it.kind.name.clone()),
            ),
        );
        let mut entries = Vec::new();
        for (sample, merges) in samples.iter().zip(&self.by_sample) {
            rows.extend(
                (2..=MOST_ROWS)
                    .contains(&samples.len())
                    .then(|| merges.row(format!("  {}", sample.kind.name))),
            );
            let mut entry = merges.to_json();
            entry["path"] = sample.kind.name.as_str().into();
            entry["checked_as"] = sample.kind.checker().into();
            entries.push(entry);
        }
        report.json["samples"] = entries.into();
        for (feature, merges) in FEATURES.into_iter().zip(&self.by_feature) {
            rows.extend((merges.all > 0).then(|| merges.row(format!("  with {feature}"))));
            report.json["edits"][feature] = merges.to_json();
        }
        for (law, merges) in self.laws(job) {
            rows.push(merges.row(format!("checks of {law}")));
            report.json["oracles"][law.name()] =
                json!({"checked": merges.all, "violated": merges.failed, "gave_up": 0});
        }
        report.table = Table { rows, numbers: 1..usize::MAX };
        report.warnings.extend_from_slice(&job.greeting.warnings);
        report.doubts.extend(self.doubt(job));
        report.notes.extend(self.notes(job, samples, found));
    }

    fn laws(&self, job: &TripleJob) -> impl Iterator<Item = (Law, &Merges)> {
        LAWS.into_iter().zip(&self.by_law).filter(|(law, _)| job.judge.laws.contains(law))
    }

    /// Why the run is no pass even if it kept no failure.
    fn doubt(&self, job: &TripleJob) -> Option<String> {
        let Merges { all, clean, failed, .. } = self.total;
        if failed > 0 {
            Some(format!("{} failed, but not when tried again", counted(failed, "merge")))
        } else if all == 0 {
            Some("nothing was merged; give more time, or a longer sample that stays well formed when it is edited".into())
        } else if clean < FEWEST_CLEAN {
            let advice = match clean * 10 > all || all < FEWEST_CLEAN {
                true => "raise --cases or --time, or give a longer sample",
                false => {
                    "give a sample of many lines, with a name and a format that the driver takes"
                }
            };
            Some(format!(
                "only {clean} of {} were clean, and a pass needs {FEWEST_CLEAN}; {advice}",
                counted(all, "merge")
            ))
        } else {
            let is_unchecked = self.laws(job).all(|(_, merges)| merges.all == 0);
            is_unchecked.then(|| "no law that was asked applied to any merge".into())
        }
    }

    fn notes(
        &self,
        job: &TripleJob,
        samples: &[Sample],
        found: &[FoundBy<TripleJob>],
    ) -> Vec<String> {
        let mut notes = Vec::from_iter(self.total.notes());
        let untried =
            FEATURES.into_iter().zip(&self.by_feature).filter(|(_, merges)| merges.all == 0);
        let mut untried: Vec<String> = untried.map(|(feature, _)| feature.into()).collect();
        if let Some(moves) =
            untried.iter_mut().find(|it| it.contains("moved") && !job.greeting.features.moves)
        {
            *moves += " (`--declare move` adds those)";
        }
        untried.push(
            "edits of whitespace or punctuation alone, and more than three edits a side".into(),
        );
        notes.push(format!("not tried: {}", untried.join(", ")));
        let rules: [(&str, Applies); 3] = [
            ("nothing checked that files are well formed, which --valid can do, for", |it, _| {
                it.kind.checker().is_none()
            }),
            ("only excerpts were merged of", |it, _| it.is_cut()),
            ("no merge was clean on", |_, merges| merges.clean == 0),
        ];
        for (note, applies) in rules {
            let chosen = samples
                .iter()
                .zip(&self.by_sample)
                .filter(|(sample, merges)| applies(sample, merges));
            let mut names: Vec<String> =
                chosen.map(|(sample, _)| quoted(&sample.kind.name)).collect();
            if names.len() > MOST_ROWS {
                names = vec![counted(names.len() as u64, "sample")];
            }
            notes.extend((!names.is_empty()).then(|| format!("{note} {}", names.join(", "))));
        }
        let errors = self.total.all - self.total.clean - self.total.conflicts;
        if !job.judge.laws.contains(&Law::NoError) && errors > 0 {
            notes.push(format!(
                "{} ended in an error, but `no-error` was not asked",
                counted(errors, "merge")
            ));
        }
        let has_crashed = |found: &FoundBy<TripleJob>| {
            found.evidence.breach.law == Law::NoError
                && found.trial.case.kind.checker() != Some("--valid")
        };
        if found.iter().any(has_crashed) {
            notes.push("if the driver needs more of a file than its syntax, --valid keeps the edits to that".into());
        }
        notes
    }
}
