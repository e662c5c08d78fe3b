//! What a campaign counted. Tallies add up, so threads and shards change no count.

use std::collections::BTreeMap;
use std::fmt::Display;

use revcheck_oracles::Verdict;
use revcheck_semantics::{Expr, Isolation, Outcome, Rule, Start, Visit};
use serde::{Deserialize, Serialize};

const RULES: usize = Rule::CORE.len();
/// How many programs that hit a limit are kept to be shown.
pub(super) const SHOWN: usize = 20;

/// One oracle's verdicts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verdicts {
    /// States or cases on which the property held.
    pub held: u64,
    /// Those on which it failed.
    pub violated: u64,
    /// Those that did not meet its assumptions.
    pub not_applicable: u64,
}

impl Verdicts {
    /// Held or violated.
    pub fn checked(&self) -> u64 {
        self.held.saturating_add(self.violated)
    }
}

/// A program whose states were not all checked.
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
    /// Only the upper triangle is used.
    pub(crate) rule_pairs: [[u64; RULES]; RULES],
    /// In the order of [`Tally::OUTCOMES`].
    pub(crate) outcomes: [u64; 4],
    /// Programs by their nodes, rounded down to a power of two.
    pub(crate) sizes: BTreeMap<u64, u64>,
    /// Programs by the most revisions that they had at once.
    pub(crate) revisions: BTreeMap<u64, u64>,
    /// Enabled steps by each rule that a user added, and by `ref[T]` for each added type.
    pub(crate) added_steps: BTreeMap<String, u64>,
    pub(crate) cut: u64,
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

    pub(crate) fn count_state(&mut self, visit: &Visit) {
        self.states += 1;
        for step in visit.steps() {
            let added = match step.rule() {
                Rule::Custom(name) => name.to_string(),
                Rule::New => match step.redex().view() {
                    Expr::Ref(Isolation::Custom(name), _) => format!("ref[{name}]"),
                    _ => continue,
                },
                _ => continue,
            };
            *self.added_steps.entry(added).or_default() += 1;
        }
        for (left, right) in visit.pairs() {
            self.step_pairs += 1;
            if let (Some(a), Some(b)) = (left.rule().core_index(), right.rule().core_index()) {
                self.rule_pairs[a.min(b)][a.max(b)] += 1;
            }
        }
    }

    pub(crate) fn count_verdict(&mut self, oracle: usize, verdict: &Verdict) {
        let verdicts = &mut self.oracles[oracle];
        match verdict {
            Verdict::Held => verdicts.held += 1,
            Verdict::NotApplicable => verdicts.not_applicable += 1,
            Verdict::Violated(_) => verdicts.violated += 1,
        }
    }

    pub(crate) fn checked_nothing(&self) -> bool {
        self.oracles.iter().all(|verdicts| verdicts.checked() == 0)
    }

    pub(crate) fn count_cut(&mut self, index: u64, program: &impl Display, reason: impl Display) {
        self.cut += 1;
        if self.first_cut.len() < SHOWN {
            let program = revcheck_semantics::syntax::abbreviate(program, 200);
            self.first_cut.push(Cut { index, program, reason: reason.to_string() });
        }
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
        }
        let mine = self.rule_pairs.as_flattened_mut().iter_mut().chain(&mut self.outcomes);
        let theirs = other.rule_pairs.as_flattened().iter().chain(&other.outcomes);
        mine.zip(theirs).for_each(|(sum, n)| add(sum, *n));
        for (mine, theirs) in
            [(&mut self.sizes, &other.sizes), (&mut self.revisions, &other.revisions)]
        {
            theirs.iter().for_each(|(key, n)| add(mine.entry(*key).or_default(), *n));
        }
        for (name, n) in &other.added_steps {
            add(self.added_steps.entry(name.clone()).or_default(), *n);
        }
        if !other.first_cut.is_empty() {
            self.first_cut.extend_from_slice(&other.first_cut);
            self.first_cut.sort_by_key(|cut| cut.index);
            self.first_cut.truncate(SHOWN);
        }
    }
}
