//! The faults found so far, grouped by kind, with their files.

use std::path::PathBuf;

use revcheck_generators::conformance::Feature;
use revcheck_semantics::Conflict;
use rustc_hash::FxHashSet;

use super::area::{Area, numbered};
use super::finding::Finding;
use super::model::Program;
use super::signature::{Needs, Signature};

use super::trial::{Sighting, Symptom};
use super::{ORACLE, file};
use crate::files;
use crate::variant::Variant;

/// A finding, and the signatures of all the shrunk failures that were put down to it.
struct Fault {
    finding: Finding,
    signatures: Vec<Signature>,
}

pub(super) struct Ledger {
    faults: Vec<Fault>,
    out: Option<PathBuf>,
    /// The files that were in `out` before this run, which are not ours to remove.
    old_files: FxHashSet<PathBuf>,
    variant: Variant,
    /// The kind of conflict in the greeting.
    declared: Conflict,
}

impl Ledger {
    pub(super) fn new(out: Option<PathBuf>, variant: Variant, declared: Conflict) -> Ledger {
        let entries = out.iter().flat_map(|out| out.read_dir()).flatten().flatten();
        let old_files = entries.map(|entry| entry.path()).collect();
        Ledger { faults: Vec::new(), out, old_files, variant, declared }
    }

    pub(super) fn len(&self) -> usize {
        self.faults.len()
    }

    pub(super) fn finding(&mut self, index: usize) -> &mut Finding {
        &mut self.faults[index].finding
    }

    /// The faults that `program` may well meet, with their signatures. `first` says that the
    /// process has run nothing yet.
    pub(super) fn ahead_of(
        &self,
        program: &Program,
        first: bool,
    ) -> impl Iterator<Item = (usize, &Signature)> {
        let faults = self.faults.iter().enumerate();
        faults
            .filter(move |(_, fault)| {
                !fault.finding.is_doubt() && (first || !fault.finding.only_first)
            })
            .filter_map(move |(index, fault)| {
                let applies = |signature: &&Signature| {
                    signature.covers(program) && !(first && signature.needs == Needs::History)
                };
                Some((index, fault.signatures.iter().find(applies)?))
            })
    }

    /// The first known fault that could explain `seen`, and what that fault needs.
    pub(super) fn suspect(&self, seen: &Sighting) -> Option<(usize, Needs)> {
        let (symptom, earlier) = (seen.symptom(), &seen.trial.earlier);
        let lingering = lingering(&symptom, earlier);
        self.ahead_of(&seen.trial.program, earlier.is_empty())
            .chain(lingering.flat_map(|previous| self.ahead_of(previous, earlier.len() == 1)))
            .find(|(_, known)| known.symptom == symptom)
            .map(|(index, known)| (index, known.needs))
    }

    /// The signatures of the faults with this symptom that show on every run, in any process.
    pub(super) fn steady(&self, symptom: &Symptom) -> Vec<Signature> {
        let faults = self.faults.iter().filter(|fault| !fault.finding.only_first);
        let signatures = faults.flat_map(|fault| &fault.signatures);
        signatures
            .filter(|known| known.needs == Needs::Nothing && known.symptom == *symptom)
            .cloned()
            .collect()
    }

    /// Whether `program` may meet a fault that shows every time. A rare one is not worth avoiding.
    pub(super) fn is_doomed(&self, program: &Program) -> bool {
        self.ahead_of(program, false).any(|(_, signature)| signature.needs == Needs::Nothing)
    }

    pub(super) fn expects_hang(&self, program: &Program, first: bool) -> bool {
        self.ahead_of(program, first).any(|(_, signature)| signature.symptom == Symptom::Hang)
    }

    /// The fault that `finding` is another case of.
    pub(super) fn recognise(&self, finding: &Finding) -> Option<usize> {
        let new = finding.signature();
        // What is not fully shrunk, or fails only now and then, has too much in it to be told apart.
        let vague =
            finding.is_flaky() || (!finding.minimal && !matches!(new.needs, Needs::Size(_)));
        let covers = |old: &Signature| {
            old.symptom == new.symptom
                && old.needs == new.needs
                && old.covers(&finding.trial.program)
        };
        let first = |alike: &dyn Fn(&Signature) -> bool| {
            self.faults.iter().position(|fault| fault.signatures.iter().any(alike))
        };
        let delayed = |old: &Signature| {
            (&old.symptom, old.needs) == (&new.symptom, Needs::Nothing)
                && lingering(&new.symptom, &finding.trial.earlier).any(|earlier| {
                    earlier.features.contains(Feature::Unjoined) && old.covers(earlier)
                })
        };
        first(&|old| old.resembles(&new))
            .or_else(|| first(&covers).filter(|_| vague))
            .or_else(|| first(&delayed))
    }

    /// Records `finding`, as a new fault or as a better example of an old one, and gives its index.
    pub(super) fn record(&mut self, mut finding: Finding) -> usize {
        let signature = finding.signature();
        let Some(index) = self.recognise(&finding) else {
            self.save(&mut finding);
            self.faults.push(Fault { finding, signatures: vec![signature] });
            return self.faults.len() - 1;
        };
        let rank = |finding: &Finding| {
            (
                finding.is_doubt(),
                !finding.confirmed,
                finding.trial.earlier.len(),
                finding.features().iter().count(),
                finding.program().size(),
            )
        };
        let old = &mut self.faults[index].finding;
        old.failures += 1;
        if rank(&finding) < rank(old) {
            (finding.failures, finding.only_first) =
                (old.failures, finding.only_first || old.only_first);
            self.save(&mut finding);
            let replaced = std::mem::replace(&mut self.faults[index].finding, finding);
            self.discard(&replaced);
        }
        if !self.faults[index].signatures.contains(&signature) {
            self.faults[index].signatures.push(signature);
        }
        index
    }

    /// A file is saved at once, so that not even a killed run loses it.
    fn save(&self, finding: &mut Finding) {
        if let Some(out) = &self.out {
            let text = file::write(finding, &self.variant, self.declared);
            finding.saved =
                files::save_failure(out, &format!("{ORACLE}-{}", finding.kind()), &text);
        }
    }

    /// Removes the file of a finding that a better one has replaced, if this run made it.
    fn discard(&self, finding: &Finding) {
        let Some(path) = finding.file().filter(|_| finding.saved.problem.is_none()) else { return };
        let in_use = self.faults.iter().any(|fault| fault.finding.file() == Some(path));
        if !in_use && !self.old_files.contains(path) {
            // At worst a second file of the same fault is left.
            let _ = std::fs::remove_file(path);
        }
    }

    /// A sentence for each fault that may be behind others, whatever their symptoms.
    pub(super) fn kinship(&self) -> Vec<String> {
        let findings = || self.faults.iter().map(|fault| &fault.finding).enumerate();
        let mut causes: Vec<_> =
            findings().filter(|(_, finding)| finding.signature().needs == Needs::Nothing).collect();
        causes.retain(|(_, cause)| !cause.only_first);
        causes.sort_by_key(|(_, cause)| cause.program().size());
        let (mut placed, mut sentences) = (FxHashSet::default(), Vec::new());
        for (index, cause) in causes {
            if !placed.insert(index) {
                continue;
            }
            let signature = cause.signature();
            let echoes: Vec<_> = findings()
                .filter(|(at, other)| signature.covers(&other.trial.program) && placed.insert(*at))
                .map(|(at, _)| at)
                .collect();
            if !echoes.is_empty() {
                sentences.push(format!(
                    "fix fault {} first: it may also be behind {}, where the same operations occur",
                    index + 1,
                    numbered(&echoes)
                ));
            }
        }
        sentences
    }

    /// The findings, each with the areas that it lies in.
    pub(super) fn into_findings(self) -> Vec<(Finding, Vec<Area>)> {
        self.faults
            .into_iter()
            .map(|fault| {
                let areas = fault.areas();
                (fault.finding, areas)
            })
            .collect()
    }
}

/// The programs of a history that may be to blame for a crash in the next one: the last, since a
/// process can die just after its answer, and recent ones that left a revision running.
fn lingering<'a>(
    symptom: &Symptom,
    earlier: &'a [Program],
) -> impl Iterator<Item = &'a Program> + use<'a> {
    let recent = earlier.iter().rev().take(if *symptom == Symptom::Crash { 16 } else { 0 });
    recent
        .enumerate()
        .filter(|(age, program)| *age == 0 || program.features.contains(Feature::Unjoined))
        .map(|(_, program)| program)
}

impl Fault {
    /// Where its cases with the fewest features lie.
    fn areas(&self) -> Vec<Area> {
        if !self.finding.confirmed {
            return vec![self.finding.area];
        }
        let count = |signature: &Signature| signature.features.iter().count();
        let fewest = self.signatures.iter().map(count).min();
        let plainest = self.signatures.iter().filter(|signature| Some(count(signature)) == fewest);
        let areas = plainest.map(Signature::area);
        if self.finding.only_first {
            areas
                .filter(|area| matches!(area, Area::Feature(_)))
                .chain([Area::FirstOperation])
                .collect()
        } else {
            areas.collect()
        }
    }
}

#[cfg(test)]
mod tests {
    use revcheck_semantics::Semantics;

    use super::super::bench::Clock;
    use super::super::model::Model;
    use super::super::subject::{Got, Log};
    use super::super::trial::Trial;
    use super::*;

    #[test]
    fn failures_that_may_have_one_cause_are_put_together() {
        let features = Feature::ALL.iter().copied().collect();
        let model = Model::new(Semantics::new(), features, Clock::default());
        let program = |source: &&str| model.small(source.parse().unwrap()).unwrap();
        let crash = |earlier: &[&str], last| {
            let earlier = earlier.iter().map(program).collect();
            let trial = Trial { earlier, program: program(&last), runs: 1 };
            let seen = Sighting { trial, got: Got::Crash("SIGSEGV".into()), log: Log::default() };
            Finding { confirmed: true, minimal: true, ..Finding::new(seen, Area::Mixed) }
        };
        let mut ledger = Ledger::new(None, Variant::new(Semantics::new()), Conflict::Written);
        ledger.record(crash(&[], "rjoin (rfork (ref 1)); 0"));
        let delayed = crash(&["rfork (rjoin (rfork (ref 1))); 0", "1"], "2");
        assert_eq!(ledger.recognise(&delayed), Some(0));
        assert_eq!(ledger.recognise(&crash(&["rfork unit; 0", "1"], "2")), None);

        ledger.record(crash(&[], "!(ref[max] 1)"));
        assert_eq!(ledger.kinship(), [""; 0]);
        let got = Got::Hang(Default::default());
        ledger.record(Finding { got, ..crash(&[], "let x = ref[max] 1 in x := 2; !x") });
        let [note] = &ledger.kinship()[..] else { panic!("{:?}", ledger.kinship()) };
        assert!(note.starts_with("fix fault 2 first: it may also be behind fault 3,"), "{note}");
    }
}
