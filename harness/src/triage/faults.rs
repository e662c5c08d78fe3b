//! The faults found so far: which findings belong together, and their failure files.
//!
//! Causes cannot be seen from outside, so grouping goes by the symptom and by what the shrunk cases
//! do. One bug may therefore be listed twice, and two bugs once.

use std::path::PathBuf;

use rustc_hash::FxHashSet;

use super::investigation::Found;
use super::job::{Job, Symptom};
use super::runner::Sighting;
use crate::files;

/// A finding larger than this is folded under a smaller one that may explain it.
const LARGE: usize = 40;

pub(super) struct Faults<'j, J: Job> {
    job: &'j J,
    /// The best finding of each fault.
    pub(super) list: Vec<Found<J>>,
    out: Option<PathBuf>,
    /// The files that were in `out` before this run, which are not ours to remove.
    old_files: FxHashSet<PathBuf>,
}

impl<'j, J: Job> Faults<'j, J> {
    pub(super) fn new(job: &'j J, out: Option<PathBuf>) -> Self {
        let entries = out.iter().flat_map(|out| out.read_dir()).flatten().flatten();
        let old_files = entries.map(|entry| entry.path()).collect();
        Faults { job, list: Vec::new(), out, old_files }
    }

    /// Whether `case` does all that one of the shrunk cases of `fault` does.
    pub(super) fn may_meet(&self, case: &J::Case, fault: &Found<J>) -> bool {
        shrunk::<J>(fault).any(|(shrunk, _)| self.job.covers(case, shrunk))
    }

    /// Whether `fault` may be behind a failure of `case` with its symptom.
    pub(super) fn may_cause(&self, fault: &Found<J>, case: &J::Case) -> bool {
        let is_general =
            fault.is_confirmed() && fault.trial.earlier.is_empty() && !fault.only_first;
        is_general && self.job.may_cause(&fault.symptom, &fault.trial.case, case)
    }

    /// The known fault that most likely explains `seen`.
    pub(super) fn suspect(&self, seen: &Sighting<J>, symptom: &Symptom) -> Option<usize> {
        let is_first = seen.earlier.is_empty();
        // A process that dies just after an answer seems to die of the next case.
        let previous = seen.earlier.last().filter(|_| symptom.is_breakdown());
        let same = || self.list.iter().enumerate().filter(|(_, it)| it.symptom == *symptom);
        let steady = same().find(|(_, fault)| {
            let mut cases = [&seen.case].into_iter().chain(previous);
            fault.is_steady()
                && (is_first || !fault.only_first)
                && cases.any(|case| self.may_meet(case, fault) || self.may_cause(fault, case))
        });
        let unsteady = || same().find(|(_, fault)| !fault.is_steady());
        steady.or_else(unsteady).map(|(index, _)| index)
    }

    /// The shrunk cases of the faults with this symptom that show on every run, in any process.
    pub(super) fn steady_cases(&self, symptom: &Symptom) -> Vec<J::Case> {
        let same = self.list.iter().filter(|it| it.symptom == *symptom);
        let steady = same.filter(|fault| fault.is_steady() && !fault.only_first);
        steady.flat_map(shrunk::<J>).map(|(case, _)| case.clone()).collect()
    }

    /// The fault that `new` is another finding of.
    fn group_of(&self, new: &Found<J>) -> Option<usize> {
        let needs = |it: &Found<J>| (it.is_confirmed(), it.is_steady(), it.is_flaky());
        let shown = (&new.trial.case, &new.evidence);
        self.list.iter().position(|old| {
            // What does not fail on its own every time has too much in it to be told apart.
            (&old.symptom, needs(old)) == (&new.symptom, needs(new))
                && (!new.is_steady() || shrunk::<J>(old).any(|old| self.job.alike(old, shown)))
        })
    }

    /// The known fault to which `new` would add nothing.
    pub(super) fn duplicated_by(&self, new: &Found<J>) -> Option<usize> {
        let no_worse = |&index: &usize| rank::<J>(&self.list[index]) <= rank::<J>(new);
        let explained = || self.list.iter().position(|old| self.explains(old, new));
        let unfinished = !new.minimal && new.is_steady();
        self.group_of(new).filter(no_worse).or_else(|| explained().filter(|_| unfinished))
    }

    /// Whether `large` is better shown under `small` than as a fault of its own.
    fn explains(&self, small: &Found<J>, large: &Found<J>) -> bool {
        let causes = |a: &Found<J>, b: &Found<J>| b.is_steady() && self.may_cause(a, &b.trial.case);
        if small.symptom == large.symptom && causes(small, large) {
            return !causes(large, small) || rank::<J>(small) < rank::<J>(large);
        }
        let is_vague = !large.is_steady() || !large.minimal || large.size > LARGE;
        let meets = |case| self.may_meet(case, small);
        // A case that passes alone is explained only by something that an earlier one left behind.
        let met = match large.passes_alone && large.is_confirmed() && !large.is_flaky() {
            true if !large.trial.earlier.is_empty() => large.trial.earlier.iter().any(meets),
            _ => meets(&large.trial.case) || !(small.is_steady() || large.is_confirmed()),
        };
        let is_better = small.is_confirmed() && rank::<J>(small) < rank::<J>(large);
        is_vague && is_better && small.symptom == large.symptom && !small.only_first && met
    }

    /// Counts `new` toward the fault at `index`, whose own finding stays.
    pub(super) fn add_to(&mut self, index: usize, new: Found<J>) {
        let fault = &mut self.list[index];
        for (group, count) in new.failures {
            *fault.failures.entry(group).or_default() += count;
        }
        let own = new.minimal.then_some((new.trial.case, new.evidence));
        for variant in new.variants.into_iter().chain(own) {
            if shrunk::<J>(fault).all(|(case, _)| *case != variant.0) {
                fault.variants.push(variant);
            }
        }
    }

    /// Records `new`, and says whether it is of a new fault.
    pub(super) fn record(&mut self, mut new: Found<J>) -> bool {
        let Some(index) = self.group_of(&new) else {
            self.save(&mut new);
            let is_new = !self.list.iter().any(|old| self.explains(old, &new));
            self.list.push(new);
            return is_new;
        };
        if rank::<J>(&new) < rank::<J>(&self.list[index]) {
            self.save(&mut new);
            new = std::mem::replace(&mut self.list[index], new);
            let in_use = |path: &PathBuf| {
                self.old_files.contains(path)
                    || self.list.iter().any(|fault| fault.saved.path.as_ref() == Some(path))
            };
            // If this fails, the fault merely has a second file.
            let replaced = new.saved.path.iter().filter(|path| !in_use(path));
            replaced.for_each(|path| drop(std::fs::remove_file(path)));
        }
        self.add_to(index, new);
        false
    }

    /// A file is saved at once, so that not even a killed run loses it.
    fn save(&self, finding: &mut Found<J>) {
        let Some(out) = &self.out else { return };
        let mut document = self.job.document(&finding.trial.case, &finding.evidence);
        finding.trial.write(&mut document, |case| self.job.line(case));
        document.comment(&finding.conditions().join("\n"));
        let oracle = document.require("oracle").map_or("", |header| &header.value);
        let mut stem = vec![oracle, finding.symptom.kind];
        stem.dedup();
        stem.extend((!finding.replays).then_some("unconfirmed"));
        finding.saved = files::save_failure(out, &stem.join("-"), &document.to_string());
    }

    /// The faults, the plainest first, each with the findings that it may explain folded under it.
    pub(super) fn folded(mut self) -> Vec<Found<J>> {
        let mut all = std::mem::take(&mut self.list);
        all.sort_by_key(|finding| (rank::<J>(finding), finding.group));
        let is_root: Vec<_> =
            all.iter().map(|it| !all.iter().any(|other| self.explains(other, it))).collect();
        let (roots, rest): (Vec<_>, Vec<_>) = all.into_iter().zip(is_root).partition(|it| it.1);
        self.list = roots.into_iter().map(|it| it.0).collect();
        for (mut finding, _) in rest {
            let Some(index) = self.list.iter().position(|old| self.explains(old, &finding)) else {
                self.list.push(finding);
                continue;
            };
            for (&group, count) in &finding.failures {
                *self.list[index].failures.entry(group).or_default() += count;
            }
            finding.variants.clear();
            self.list[index].folded.push(finding);
        }
        self.list
    }
}

/// Lower for a finding that is more useful to a reader.
fn rank<J: Job>(finding: &Found<J>) -> impl Ord + use<J> {
    let certainty = (finding.recheck, !finding.replays, !finding.is_steady());
    (certainty, finding.trial.earlier.len(), finding.size, !finding.minimal)
}

/// Every shrunk failure of a fault.
fn shrunk<J: Job>(fault: &Found<J>) -> impl Iterator<Item = (&J::Case, &J::Evidence)> {
    let variants = fault.variants.iter().map(|(case, evidence)| (case, evidence));
    [(&fault.trial.case, &fault.evidence)].into_iter().chain(variants)
}
