//! The failures that a run keeps, which are the smallest of each kind, and their files.

use std::fs;
use std::path::PathBuf;

use rustc_hash::FxHashSet;

use super::finding::{Finding, Traits};
use super::job::{FoundBy, Job};
use super::symptom::Symptom;
use crate::files::Saved;
use crate::guard::{caught, own_panic};

pub(super) struct Kept<J: Job> {
    pub(super) list: Vec<FoundBy<J>>,
    out: Option<PathBuf>,
    /// What was in `out` before this run, which is not ours to remove.
    old_files: FxHashSet<PathBuf>,
}

impl<J: Job> Kept<J> {
    pub(super) fn new(out: Option<PathBuf>) -> Self {
        let entries = out.iter().flat_map(|out| out.read_dir()).flatten().flatten();
        let old_files = entries.map(|entry| entry.path()).collect();
        Kept { list: Vec::new(), out, old_files }
    }

    /// Whether a failure lacks some trait of each kept one with its symptom, and so cannot shrink
    /// to any of them.
    pub(super) fn is_new(&self, symptom: &Symptom, traits: &Traits) -> bool {
        let mut same = self.list.iter().filter(|old| old.finding.symptom == *symptom);
        same.all(|old| is_settled::<J>(old) && !old.finding.traits.is_subset(traits))
    }

    /// Whether a shrunk failure with this symptom is kept that is no larger than `new` and has the
    /// same traits. If `new` is `half_shrunk`, it is enough that it has all of them.
    pub(super) fn has(&self, new: &Finding, half_shrunk: bool) -> bool {
        let settled = self.list.iter().filter(|old| is_settled::<J>(old)).map(|old| &old.finding);
        let mut smaller = settled.filter(|old| old.symptom == new.symptom && old.size <= new.size);
        smaller.any(|old| {
            old.traits == new.traits || (half_shrunk && old.traits.is_subset(&new.traits))
        })
    }

    /// Keeps `new` unless a better one of its kind is kept. Says whether it is of a new kind.
    ///
    /// It is saved at once, so that not even a killed run loses it.
    pub(super) fn add(&mut self, job: &J, mut new: FoundBy<J>) -> bool {
        let same = self.list.iter().position(|old| are_of_one_kind::<J>(old, &new));
        if same.is_some_and(|at| self.list[at].finding.rank() <= new.finding.rank()) {
            return false;
        }
        if let Some(out) = &self.out {
            new.finding.saved = caught(|| job.save(&new, out))
                .unwrap_or_else(|panic| Saved { path: None, problem: Some(own_panic(&panic)) });
        }
        self.list.push(new);
        let replaced = same.and_then(|at| self.list.swap_remove(at).finding.saved.path);
        if let Some(path) = replaced
            && !self.old_files.contains(&path)
            && self.list.iter().all(|it| it.finding.saved.path.as_ref() != Some(&path))
        {
            // If this fails, there is merely one file more.
            let _ = if path.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) };
        }
        same.is_none()
    }
}

/// Whether shrinking has left only traits that the failure needs.
fn is_settled<J: Job>(found: &FoundBy<J>) -> bool {
    found.is_steady() && found.finding.minimal
}

fn are_of_one_kind<J: Job>(a: &FoundBy<J>, b: &FoundBy<J>) -> bool {
    a.finding.symptom == b.finding.symptom
        && match (is_settled::<J>(a), is_settled::<J>(b)) {
            (true, true) => a.finding.traits == b.finding.traits,
            (false, false) => a.finding.account.title == b.finding.account.title,
            _ => false,
        }
}
