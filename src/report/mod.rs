//! What a campaign found and counted.

mod json;
mod merge;
mod tally;
mod text;

use std::collections::BTreeMap;

use revcheck_semantics::Rule;
use serde::{Deserialize, Serialize};
pub(crate) use tally::Tally;
pub use tally::Verdicts;

use crate::Failure;

/// How a campaign came out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Conclusion {
    /// Every check held. That is evidence, not proof.
    Pass,
    /// An oracle failed.
    Violation,
    /// A limit or an interruption came first, or nothing was checked.
    Inconclusive,
}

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
    /// Empty in a report that was read from JSON.
    failures: Vec<Failure>,
}

impl Report {
    pub(crate) fn new(plan: Plan, part: Part, tally: Tally) -> Self {
        let (extra, entries, failures) = Default::default();
        Self { plan, part, tally, seconds: 0.0, extra, entries, failures }
    }

    pub(crate) fn add_failure(&mut self, index: u64, failure: Failure) {
        self.entries.push(Entry {
            oracle: failure.oracle().into(),
            program: failure.program(),
            size: failure.size(),
            file: failure.file().map(|path| path.display().to_string()),
            message: failure.violation().message().into(),
            index,
            text: failure.to_file_text(),
        });
        self.failures.push(failure);
    }

    /// Pass, violation or inconclusive.
    pub fn verdict(&self) -> Conclusion {
        match self.doubt() {
            _ if !self.entries.is_empty() => Conclusion::Violation,
            Some(_) => Conclusion::Inconclusive,
            None => Conclusion::Pass,
        }
    }

    /// Why the lack of a violation is not a pass.
    pub(crate) fn doubt(&self) -> Option<String> {
        let idle = self.oracles().filter(|(_, verdicts)| verdicts.checked() == 0);
        let mut idle: Vec<&str> = idle.map(|(name, _)| name).collect();
        let all_idle = idle.len() == self.plan.oracles.len();
        // A given program need not use what a user added. A campaign that does not has missed its point.
        let is_campaign = !matches!(self.plan.mode.as_str(), "files" | "replay");
        let is_own =
            |name: &str| is_campaign && self.plan.own_oracles.iter().any(|own| own == name);
        idle.retain(|name| self.plan.named_oracles || is_own(name));
        let unused = self.added_steps().filter(|(_, steps)| is_campaign && *steps == 0);
        let unused: Vec<String> = unused.map(|(name, _)| format!("`{name}`")).collect();
        if !self.part.complete {
            Some("it was stopped before its end".into())
        } else if self.tally.cut > 0 {
            Some(format!("{} of the programs could not be fully checked", self.tally.cut))
        } else if all_idle {
            Some("nothing was checked".into())
        } else if !idle.is_empty() {
            Some(format!("nothing was checked by {}", idle.join(", ")))
        } else if !unused.is_empty() {
            Some(format!("no program took a step by {}", unused.join(" or ")))
        } else {
            None
        }
    }

    /// Each rule and `ref[T]` that the calculus adds, and how often it could step.
    pub(crate) fn added_steps(&self) -> impl Iterator<Item = (&str, u64)> {
        let added = self.plan.calculus.iter().skip(1);
        added.map(|name| (name.as_str(), self.tally.added_steps.get(name).copied().unwrap_or(0)))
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

    /// How many step pairs were of these two core rules, in either order.
    pub fn rule_pair(&self, a: Rule, b: Rule) -> u64 {
        let indices = a.core_index().zip(b.core_index());
        indices.map_or(0, |(a, b)| self.tally.rule_pairs[a.min(b)][a.max(b)])
    }

    /// How many of the 45 pairs of core rules were met.
    pub fn rule_pairs_covered(&self) -> usize {
        core_pairs().filter(|&(a, b)| self.rule_pair(a, b) > 0).count()
    }

    /// Each outcome's name, and the programs that ended so.
    pub fn outcomes(&self) -> impl Iterator<Item = (&'static str, u64)> {
        Tally::OUTCOMES.into_iter().zip(self.tally.outcomes)
    }
}

/// The unordered pairs of core rules.
fn core_pairs() -> impl Iterator<Item = (Rule, Rule)> {
    (0..Rule::CORE.len()).flat_map(|a| Rule::CORE[a..].iter().map(move |b| (Rule::CORE[a], *b)))
}
