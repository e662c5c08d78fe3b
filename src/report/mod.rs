//! The report of a campaign: its failures, its counts, and the verdict that follows from them.

mod blocking;
mod bound;
mod coverage;
mod doubts;
mod json;
mod merge;
mod tally;
mod text;

use std::collections::BTreeMap;

pub(crate) use bound::Bound;
use revcheck_oracles::Oracle;
use revcheck_semantics::Rule;
use serde::{Deserialize, Serialize};
pub(crate) use tally::Tally;
pub use tally::Verdicts;

use crate::{Conclusion, Failure};

/// What makes two runs parts of one campaign.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Plan {
    pub(crate) version: String,
    /// `generated`, `exhaustive`, `files` or `replay`.
    pub(crate) mode: String,
    pub(crate) seed: u64,
    /// The number of cases over all shards, if there is one.
    pub(crate) cases: Option<u64>,
    /// The generators' and the semantics' options, by flag.
    pub(crate) options: BTreeMap<String, String>,
    pub(crate) oracles: Vec<String>,
    /// Whether each oracle was asked for by name, and so must have checked something.
    pub(crate) named_oracles: bool,
    /// The oracles that a user added, which a campaign is not to pass without.
    #[serde(default)]
    pub(crate) own_oracles: Vec<String>,
    /// For a user's own calculus, `changed` and the rules and isolation types that it adds.
    #[serde(default)]
    pub(crate) calculus: Vec<String>,
    /// The oracles that were asked beside those named, and so may have had nothing to check.
    #[serde(default)]
    pub(crate) unnamed_oracles: Vec<String>,
    /// For each oracle that stands in for others, those that were left out.
    #[serde(default)]
    pub(crate) replaced_oracles: BTreeMap<String, Vec<String>>,
    /// The oracles that were left out because the calculus gives up determinacy.
    #[serde(default)]
    pub(crate) given_up_oracles: Vec<String>,
    /// The added rules that need no redex.
    #[serde(default)]
    pub(crate) background_rules: Vec<String>,
    /// The standard rules that a user replaced.
    #[serde(default)]
    pub(crate) replaced_rules: Vec<String>,
    /// The isolation types whose merge function was added or replaced.
    #[serde(default)]
    pub(crate) own_merges: Vec<String>,
    /// The added rules that take the place of a standard one where they apply.
    #[serde(default)]
    pub(crate) special_cases: Vec<String>,
    /// The names given to [`Check::count`](crate::Check::count).
    #[serde(default)]
    pub(crate) counted: Vec<String>,
    /// The forms beyond the core that an exhaustive search uses.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) added_forms: Vec<String>,
    /// The bounds that it reaches one after another, if it has such forms.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) bounds: Vec<Bound>,
}

/// The part of a campaign that a run covered: the cases of its shard in `from..next`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Part {
    pub(crate) index: u64,
    pub(crate) of: u64,
    pub(crate) from: u64,
    pub(crate) next: u64,
    /// Whether it came to its planned end.
    pub(crate) complete: bool,
}

impl Part {
    /// How many of its shard's cases come before this case of the campaign.
    pub(crate) fn before(&self, case: u64) -> u64 {
        case.saturating_sub(self.index - 1).div_ceil(self.of)
    }
}

/// A violation as the JSON report has it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Entry {
    pub(crate) oracle: String,
    pub(crate) program: String,
    pub(crate) size: usize,
    pub(crate) file: Option<String>,
    pub(crate) message: String,
    /// The case's index in the campaign.
    pub(crate) index: u64,
    /// The failure file's text, so that a report carries its counterexamples with it.
    pub(crate) text: String,
    /// Whether `program` is a state, which no program need reach.
    #[serde(default)]
    pub(crate) from_state: bool,
    #[serde(default)]
    pub(crate) failing_program: Option<String>,
}

impl Entry {
    fn new(index: u64, failure: &Failure) -> Self {
        Self {
            oracle: failure.oracle().into(),
            program: failure.program(),
            size: failure.size(),
            file: failure.file().map(|path| path.display().to_string()),
            message: failure.violation().message().into(),
            index,
            text: failure.to_file_text(),
            from_state: failure.recipe().start.program().is_none(),
            failing_program: failure.failing_program().map(String::from),
        }
    }
}

/// The result of a [`Check`](crate::Check). It displays as the command line's tables.
#[derive(Clone, Debug)]
#[must_use]
pub struct Report {
    pub(crate) plan: Plan,
    pub(crate) part: Part,
    pub(crate) tally: Tally,
    pub(crate) seconds: f64,
    /// Fields that a command adds to the JSON.
    pub(crate) extra: serde_json::Map<String, serde_json::Value>,
    entries: Vec<Entry>,
    /// An example for each oracle whose failures are notes.
    noted: Vec<Entry>,
    /// Empty in a report that was read from JSON.
    failures: Vec<Failure>,
    /// In a merged report, the first entries as failures, where they could be made to fail again.
    pub(crate) reproduced: Vec<Option<Failure>>,
    /// What each oracle checks, by its name.
    descriptions: BTreeMap<&'static str, &'static str>,
}

impl Report {
    /// How many failures a web page lets its reader step through. Later ones are shown as files.
    pub(crate) const FAILURES_IN_FULL: usize = 25;

    pub(crate) fn new(plan: Plan, part: Part, tally: Tally) -> Self {
        Self {
            plan,
            part,
            tally,
            seconds: 0.0,
            extra: Default::default(),
            entries: Vec::new(),
            noted: Vec::new(),
            failures: Vec::new(),
            reproduced: Vec::new(),
            descriptions: BTreeMap::new(),
        }
    }

    /// Notes what these oracles check, for [`Report::about`].
    pub(crate) fn describe<'a>(&mut self, oracles: impl IntoIterator<Item = &'a Oracle>) {
        self.descriptions.extend(oracles.into_iter().map(|it| (it.name(), it.about())));
    }

    /// What an oracle checks, or nothing if the report was not told.
    pub(crate) fn about(&self, oracle: &str) -> &'static str {
        self.descriptions.get(oracle).copied().unwrap_or_default()
    }

    pub(crate) fn add_failure(&mut self, index: u64, failure: Failure) {
        self.entries.push(Entry::new(index, &failure));
        self.failures.push(failure);
    }

    pub(crate) fn add_note(&mut self, index: u64, example: &Failure) {
        self.noted.push(Entry::new(index, example));
    }

    /// Pass, violation or inconclusive.
    pub fn verdict(&self) -> Conclusion {
        match self.doubt() {
            _ if !self.entries.is_empty() => Conclusion::Violation,
            Some(_) => Conclusion::Inconclusive,
            None => Conclusion::Pass,
        }
    }

    /// Each rule and `ref[T]` that the calculus adds, and how often it could step.
    pub(crate) fn added_steps(&self) -> impl Iterator<Item = (&str, u64)> {
        let added = self.plan.calculus.iter().skip(1);
        added.map(|name| (name.as_str(), self.tally.coverage.added_steps.get(name)))
    }

    /// Each rule, and the steps that it took inside a primitive. It is empty if none took any.
    pub(crate) fn inner_steps(&self) -> Vec<(&'static str, u64)> {
        let steps = &self.tally.coverage.inner_steps;
        let mut rules = self.tabled_rules();
        rules.insert(Rule::CORE.len(), Rule::Arith);
        let names = rules.into_iter().map(Rule::name).filter(|_| !steps.is_empty());
        names.map(|name| (name, steps.get(name))).collect()
    }

    /// How many conflicts the merge function of this isolation type resolved, over all the enabled
    /// joins. The standard `versioned` lets the joinee win without looking for a conflict.
    pub fn conflicts(&self, isolation: &str) -> u64 {
        self.tally.coverage.conflicts.get(isolation)
    }

    /// Each merge function that resolved a conflict or is the user's own, with its conflicts.
    pub(crate) fn merges(&self) -> BTreeMap<&str, u64> {
        let own = self.plan.own_merges.iter().map(|name| (name.as_str(), 0));
        own.chain(self.tally.coverage.conflicts.iter()).collect()
    }

    /// Each name given to [`Check::count`](crate::Check::count), and its total.
    pub fn counts(&self) -> impl Iterator<Item = (&str, u64)> {
        self.plan.counted.iter().map(|name| (name.as_str(), self.tally.coverage.named.get(name)))
    }

    /// The counterexamples. A campaign of generated cases stops at its first.
    pub fn failures(&self) -> &[Failure] {
        &self.failures
    }

    /// The violations: those of [`Report::failures`], or those of the shards that were merged.
    pub(crate) fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// The seed, which makes the same campaign again.
    pub fn seed(&self) -> u64 {
        self.plan.seed
    }

    /// The cases checked, the failing one included.
    pub fn programs(&self) -> u64 {
        self.tally.programs
    }

    /// The states checked.
    pub fn states(&self) -> u64 {
        self.tally.states
    }

    /// The unordered pairs of steps by two different revisions from one state.
    pub fn step_pairs(&self) -> u64 {
        self.tally.step_pairs
    }

    /// The time that checking took, without shrinking. For merged shards, the sum.
    pub fn seconds(&self) -> f64 {
        self.seconds
    }

    /// Each oracle's name and verdicts.
    pub fn oracles(&self) -> impl Iterator<Item = (&str, Verdicts)> {
        self.plan.oracles.iter().map(String::as_str).zip(self.tally.oracles.iter().copied())
    }

    /// How many step pairs were of these two rules, in either order. Pairs with `arith` are not counted.
    pub fn rule_pair(&self, a: Rule, b: Rule) -> u64 {
        self.tally.coverage.pair(a, b)
    }

    /// The rules in the table of pairs: the core ones, and then those that the calculus adds.
    pub(crate) fn tabled_rules(&self) -> Vec<Rule> {
        let added = self.added_steps().map(|(name, _)| name).filter(|it| !it.starts_with("ref["));
        Rule::CORE.into_iter().chain(added.map(Rule::named)).collect()
    }

    /// How many pairs of that table were met, and how many it has.
    pub(crate) fn tabled_pairs_met(&self) -> (usize, usize) {
        let rules = self.tabled_rules();
        (pairs(&rules).filter(|&(a, b)| self.rule_pair(a, b) > 0).count(), pairs(&rules).count())
    }

    /// How many of the 45 pairs of core rules were met.
    pub fn rule_pairs_covered(&self) -> usize {
        pairs(&Rule::CORE).filter(|&(a, b)| self.rule_pair(a, b) > 0).count()
    }

    /// Each outcome's name, and the programs that ended so.
    pub fn outcomes(&self) -> impl Iterator<Item = (&'static str, u64)> {
        Tally::OUTCOMES.into_iter().zip(self.tally.outcomes)
    }
}

/// The unordered pairs of `rules`.
fn pairs(rules: &[Rule]) -> impl Iterator<Item = (Rule, Rule)> {
    (0..rules.len()).flat_map(move |a| rules[a..].iter().map(move |b| (rules[a], *b)))
}
