//! The counts of a campaign. The tallies of threads and of shards add up to that of a single run.

use std::collections::BTreeMap;
use std::fmt::Display;

use revcheck_oracles::Answer;
use revcheck_semantics::{Outcome, Semantics, Start, Visit};
use serde::{Deserialize, Serialize};

use super::blocking::Blocking;
use super::coverage::{Counts, Coverage};

/// How many programs that hit a limit are kept to be shown.
pub(super) const SHOWN: usize = 20;

/// One oracle's verdicts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Verdicts {
    /// States or cases on which the property held.
    pub held: u64,
    /// Those on which it failed.
    pub violated: u64,
    /// Those that did not meet its assumptions.
    pub not_applicable: u64,
    /// Those on which a limit came first, so that the property may fail there.
    #[serde(default)]
    pub gave_up: u64,
    /// Cases that were left out because the oracle judges only a sample.
    #[serde(default)]
    pub not_sampled: u64,
    /// Those on which it failed, where that is only a [note](crate::Report::notes).
    #[serde(default)]
    pub noted: u64,
}

impl Verdicts {
    /// Held, violated or noted.
    pub fn checked(&self) -> u64 {
        self.held.saturating_add(self.violated).saturating_add(self.noted)
    }
}

/// A program that was not fully checked.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Cut {
    pub(crate) index: u64,
    pub(crate) program: String,
    pub(crate) reason: String,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Tally {
    pub(crate) programs: u64,
    pub(crate) states: u64,
    pub(crate) step_pairs: u64,
    /// In the order of the campaign's oracles.
    pub(crate) oracles: Vec<Verdicts>,
    /// How often each oracle gave up, by its name and then by the reason.
    pub(crate) gave_up: BTreeMap<String, Counts>,
    /// An oracle that gave up and its reason, since this was last taken. It is not reported.
    pub(crate) last_gave_up: Option<(&'static str, &'static str)>,
    /// For each oracle with a note, the first case that gave rise to one, once that case is done.
    pub(crate) first_noted: BTreeMap<&'static str, Option<u64>>,
    pub(crate) coverage: Coverage,
    pub(crate) blocking: Blocking,
    /// In the order of [`Tally::OUTCOMES`].
    pub(crate) outcomes: [u64; 4],
    /// Programs by their nodes, rounded down to a power of two.
    pub(crate) sizes: BTreeMap<u64, u64>,
    /// Programs by the most revisions that they had at once.
    pub(crate) revisions: BTreeMap<u64, u64>,
    /// The programs that an exhaustive search checked again under other names for their variables.
    pub(crate) namings: u64,
    /// The programs that were not fully checked: how many, why, and the first few.
    pub(crate) cut: u64,
    pub(crate) cut_reasons: Counts,
    pub(crate) first_cut: Vec<Cut>,
}

impl Tally {
    pub(crate) const OUTCOMES: [&str; 4] = ["finished", "stuck", "collapsed", "out-of-fuel"];

    pub(crate) fn new(oracles: usize) -> Self {
        Self { oracles: vec![Verdicts::default(); oracles], ..Self::default() }
    }

    pub(crate) fn count_program(&mut self, start: &Start, outcome: &Outcome, revisions: usize) {
        self.programs += 1;
        self.outcomes[match outcome {
            Outcome::Finished(_) => 0,
            Outcome::Stuck => 1,
            Outcome::Collapsed => 2,
            _ => 3,
        }] += 1;
        *self.sizes.entry(1 << start.size().max(1).ilog2()).or_default() += 1;
        *self.revisions.entry(revisions as u64).or_default() += 1;
    }

    #[inline]
    pub(crate) fn count_state(&mut self, semantics: &Semantics, visit: &Visit) {
        self.states += 1;
        self.step_pairs += self.coverage.count(semantics, visit);
    }

    /// Counts an answer of the campaign's oracle at `index`, which has this `name`.
    #[inline]
    pub(crate) fn count_answer(&mut self, index: usize, name: &'static str, answer: &Answer) {
        let verdicts = &mut self.oracles[index];
        match answer {
            Answer::Held => verdicts.held += 1,
            Answer::Violated(_) => verdicts.violated += 1,
            Answer::NotSampled => verdicts.not_sampled += 1,
            Answer::GaveUp(reason) => self.count_giving_up(index, name, reason),
            _ => verdicts.not_applicable += 1,
        }
    }

    #[cold]
    fn count_giving_up(&mut self, index: usize, name: &'static str, reason: &'static str) {
        self.oracles[index].gave_up += 1;
        self.gave_up.entry(name.into()).or_default().count(reason, 1);
        self.last_gave_up.get_or_insert((name, reason));
    }

    #[cold]
    pub(crate) fn count_note(&mut self, index: usize, name: &'static str) {
        self.oracles[index].noted += 1;
        self.first_noted.entry(name).or_default();
    }

    /// Says that the notes which have no case yet come from this one.
    pub(crate) fn place_notes(&mut self, case: u64) {
        self.first_noted.values_mut().for_each(|first| *first = first.or(Some(case)));
    }

    /// Why the program just judged was not fully checked, if that is because an oracle gave up.
    pub(crate) fn take_giving_up(&mut self) -> Option<String> {
        self.last_gave_up.take().map(|(oracle, reason)| format!("`{oracle}` gave up on {reason}"))
    }

    pub(crate) fn checked_nothing(&self) -> bool {
        self.oracles.iter().all(|verdicts| verdicts.checked() == 0)
    }

    pub(crate) fn count_cut(&mut self, index: u64, program: &impl Display, reason: impl Display) {
        let reason = reason.to_string();
        self.cut += 1;
        self.cut_reasons.count(&reason, 1);
        if self.first_cut.len() < SHOWN {
            let program = revcheck_semantics::syntax::abbreviate(program, 200);
            self.first_cut.push(Cut { index, program, reason });
        }
    }

    /// Adds the checks of a program that has been counted already, under other variable names.
    pub(crate) fn add_naming(&mut self, other: Self) {
        let (outcomes, sizes, revisions) = Default::default();
        self.add(&Self { programs: 0, namings: 1, outcomes, sizes, revisions, ..other });
    }

    /// Saturates, because `merge` adds numbers that come from files.
    pub(crate) fn add(&mut self, other: &Self) {
        let add = |sum: &mut u64, n: u64| *sum = sum.saturating_add(n);
        add(&mut self.programs, other.programs);
        add(&mut self.states, other.states);
        add(&mut self.step_pairs, other.step_pairs);
        add(&mut self.cut, other.cut);
        for (mine, theirs) in self.oracles.iter_mut().zip(&other.oracles) {
            add(&mut mine.held, theirs.held);
            add(&mut mine.violated, theirs.violated);
            add(&mut mine.not_applicable, theirs.not_applicable);
            add(&mut mine.gave_up, theirs.gave_up);
            add(&mut mine.not_sampled, theirs.not_sampled);
            add(&mut mine.noted, theirs.noted);
        }
        for (oracle, first) in &other.first_noted {
            self.first_noted.entry(oracle).or_insert(*first);
        }
        for (oracle, reasons) in &other.gave_up {
            self.gave_up.entry(oracle.clone()).or_default().add(reasons);
        }
        self.last_gave_up = self.last_gave_up.or(other.last_gave_up);
        self.coverage.add(&other.coverage);
        self.blocking.add(&other.blocking);
        self.cut_reasons.add(&other.cut_reasons);
        add(&mut self.namings, other.namings);
        self.outcomes.iter_mut().zip(other.outcomes).for_each(|(sum, n)| add(sum, n));
        for (mine, theirs) in
            [(&mut self.sizes, &other.sizes), (&mut self.revisions, &other.revisions)]
        {
            theirs.iter().for_each(|(key, n)| add(mine.entry(*key).or_default(), *n));
        }
        if !other.first_cut.is_empty() {
            self.first_cut.extend_from_slice(&other.first_cut);
            self.first_cut.sort_by_key(|cut| cut.index);
            self.first_cut.truncate(SHOWN);
        }
    }
}
