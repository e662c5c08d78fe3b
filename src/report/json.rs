//! A report as JSON, and back. docs/formats.md describes the fields.

use std::collections::BTreeMap;

use revcheck_semantics::Rule;
use serde::{Deserialize, Serialize};

use super::blocking::Blocking;
use super::coverage::{Counts, standard_index};
use super::tally::Cut;
use super::{Bound, Conclusion, Entry, Part, Plan, Report, Tally, Verdicts, pairs};

/// The format version that is written, and the newest that can be read.
const FORMAT: u64 = 1;

#[derive(Serialize, Deserialize)]
struct Json {
    format: u64,
    verdict: Conclusion,
    violations: Vec<Entry>,
    seed: u64,
    programs: u64,
    states: u64,
    step_pairs: u64,
    seconds: f64,
    oracles: BTreeMap<String, OracleJson>,
    rule_pairs: RulePairs,
    outcomes: BTreeMap<String, u64>,
    sizes: BTreeMap<u64, u64>,
    revisions: BTreeMap<u64, u64>,
    #[serde(default)]
    added_steps: Counts,
    #[serde(default)]
    added_rule_pairs: Counts,
    #[serde(default, skip_serializing_if = "Counts::is_empty")]
    inner_steps: Counts,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    bound: Option<Bound>,
    #[serde(default)]
    standard_steps: Counts,
    #[serde(default)]
    conflicts: Counts,
    #[serde(default)]
    counts: Counts,
    #[serde(default)]
    blocking: Blocking,
    #[serde(default)]
    namings: u64,
    #[serde(default)]
    warnings: Vec<String>,
    #[serde(default)]
    notes: Vec<Entry>,
    inconclusive: u64,
    #[serde(default)]
    inconclusive_reasons: Counts,
    inconclusive_programs: Vec<Cut>,
    campaign: Plan,
    shard: Part,
}

#[derive(Serialize, Deserialize)]
struct OracleJson {
    checked: u64,
    #[serde(flatten)]
    verdicts: Verdicts,
    #[serde(default)]
    gave_up_on: Counts,
}

#[derive(Serialize, Deserialize)]
struct RulePairs {
    covered: usize,
    of: usize,
    counts: BTreeMap<String, u64>,
}

fn standard_rules() -> impl Iterator<Item = Rule> {
    Rule::CORE.into_iter().chain([Rule::Arith])
}

impl Report {
    /// The report as `--json` prints it.
    pub fn to_json(&self) -> String {
        let oracle = |(name, verdicts): (&str, Verdicts)| {
            let gave_up_on = self.tally.gave_up.get(name).cloned().unwrap_or_default();
            (name.into(), OracleJson { checked: verdicts.checked(), verdicts, gave_up_on })
        };
        let pair = |(a, b)| (format!("{a}/{b}"), self.rule_pair(a, b));
        let (coverage, rules) = (&self.tally.coverage, self.tabled_rules());
        let added_pairs = pairs(&rules);
        let json = Json {
            format: FORMAT,
            verdict: self.verdict(),
            violations: self.entries.clone(),
            seed: self.seed(),
            programs: self.programs(),
            states: self.states(),
            step_pairs: self.step_pairs(),
            seconds: self.seconds,
            oracles: self.oracles().map(oracle).collect(),
            rule_pairs: RulePairs {
                covered: self.rule_pairs_covered(),
                of: pairs(&Rule::CORE).count(),
                counts: pairs(&Rule::CORE).map(pair).collect(),
            },
            outcomes: self.outcomes().map(|(name, count)| (name.into(), count)).collect(),
            sizes: self.tally.sizes.clone(),
            revisions: self.tally.revisions.clone(),
            added_steps: self.added_steps().collect(),
            added_rule_pairs: added_pairs
                .filter(|(_, b)| b.core_index().is_none())
                .map(pair)
                .collect(),
            inner_steps: self.inner_steps().into_iter().collect(),
            bound: self.bound(),
            standard_steps: standard_rules().map(|it| (it.name(), coverage.steps(it))).collect(),
            conflicts: self.merges().into_iter().collect(),
            counts: self.counts().collect(),
            blocking: self.tally.blocking.clone(),
            namings: self.tally.namings,
            warnings: self.warnings(),
            notes: self.noted.clone(),
            inconclusive_reasons: self.tally.cut_reasons.clone(),
            inconclusive: self.tally.cut,
            inconclusive_programs: self.tally.first_cut.clone(),
            campaign: self.plan.clone(),
            shard: self.part,
        };
        let mut json = serde_json::json!(json);
        self.extra.iter().for_each(|(key, value)| json[key] = value.clone());
        json.to_string()
    }

    pub(super) fn from_json(text: &str) -> Result<Self, String> {
        #[derive(Deserialize)]
        struct Version {
            format: u64,
        }
        let malformed = |e| format!("this is not a whole report of `revcheck check --json`: {e}");
        let Version { format } = serde_json::from_str(text).map_err(malformed)?;
        if format > FORMAT {
            return Err(format!(
                "format version {format} is newer than this revcheck, which reads up to {FORMAT}; upgrade revcheck"
            ));
        }
        let json: Json = serde_json::from_str(text).map_err(malformed)?;
        let missing = |name: &str| format!("the count of {name} is missing");
        let mut tally = Tally {
            programs: json.programs,
            states: json.states,
            step_pairs: json.step_pairs,
            sizes: json.sizes,
            revisions: json.revisions,
            blocking: json.blocking,
            namings: json.namings,
            cut_reasons: json.inconclusive_reasons,
            cut: json.inconclusive,
            first_cut: json.inconclusive_programs,
            ..Tally::default()
        };
        for name in &json.campaign.oracles {
            let oracle = json.oracles.get(name).ok_or_else(|| missing(name))?;
            tally.oracles.push(oracle.verdicts);
            tally.gave_up.insert(name.clone(), oracle.gave_up_on.clone());
        }
        for (count, name) in tally.outcomes.iter_mut().zip(Tally::OUTCOMES) {
            *count = *json.outcomes.get(name).ok_or_else(|| missing(name))?;
        }
        let coverage = &mut tally.coverage;
        for (a, b) in pairs(&Rule::CORE) {
            let (name, indices) = (format!("{a}/{b}"), a.core_index().zip(b.core_index()));
            let count = json.rule_pairs.counts.get(&name).zip(indices);
            let (count, (a, b)) = count.ok_or_else(|| missing(&name))?;
            coverage.core_pairs[a][b] = *count;
        }
        for (names, count) in json.added_rule_pairs.iter() {
            let (a, b) =
                names.split_once('/').ok_or_else(|| format!("{names:?} is no pair of rules"))?;
            let (a, b) = (Rule::named(a), Rule::named(b));
            coverage.added_pairs.insert((a.min(b), a.max(b)), count);
        }
        for (rule, index) in standard_rules().filter_map(|it| Some((it, standard_index(it)?))) {
            coverage.standard_steps[index] = json.standard_steps.get(rule.name());
        }
        (coverage.added_steps, coverage.conflicts) = (json.added_steps, json.conflicts);
        coverage.inner_steps = json.inner_steps;
        coverage.named = json.counts;
        let mut report = Self::new(json.campaign, json.shard, tally);
        report.seconds = json.seconds;
        report.entries = json.violations;
        report.noted = json.notes;
        if report.verdict() != json.verdict || report.seed() != json.seed {
            return Err("its verdict or seed does not agree with the rest of it".into());
        }
        Ok(report)
    }
}
