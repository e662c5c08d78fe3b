//! A report as JSON, and back. docs/formats.md describes the fields.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::tally::Cut;
use super::{Conclusion, Entry, Part, Plan, Report, Tally, Verdicts, core_pairs};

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
    added_steps: BTreeMap<String, u64>,
    inconclusive: u64,
    inconclusive_programs: Vec<Cut>,
    campaign: Plan,
    shard: Part,
}

#[derive(Serialize, Deserialize)]
struct OracleJson {
    checked: u64,
    held: u64,
    violated: u64,
    not_applicable: u64,
}

#[derive(Serialize, Deserialize)]
struct RulePairs {
    covered: usize,
    of: usize,
    counts: BTreeMap<String, u64>,
}

impl Report {
    /// The report as `--json` prints it.
    pub fn to_json(&self) -> String {
        let oracle = |(name, verdicts): (&str, Verdicts)| {
            let Verdicts { held, violated, not_applicable } = verdicts;
            (
                name.into(),
                OracleJson { checked: verdicts.checked(), held, violated, not_applicable },
            )
        };
        let counts = core_pairs().map(|(a, b)| (format!("{a}/{b}"), self.rule_pair(a, b)));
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
                of: core_pairs().count(),
                counts: counts.collect(),
            },
            outcomes: self.outcomes().map(|(name, count)| (name.into(), count)).collect(),
            sizes: self.tally.sizes.clone(),
            revisions: self.tally.revisions.clone(),
            added_steps: self.added_steps().map(|(name, steps)| (name.into(), steps)).collect(),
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
            added_steps: json.added_steps,
            cut: json.inconclusive,
            first_cut: json.inconclusive_programs,
            ..Tally::default()
        };
        for name in &json.campaign.oracles {
            let &OracleJson { held, violated, not_applicable, .. } =
                json.oracles.get(name).ok_or_else(|| missing(name))?;
            tally.oracles.push(Verdicts { held, violated, not_applicable });
        }
        for (count, name) in tally.outcomes.iter_mut().zip(Tally::OUTCOMES) {
            *count = *json.outcomes.get(name).ok_or_else(|| missing(name))?;
        }
        for (a, b) in core_pairs() {
            let (name, indices) = (format!("{a}/{b}"), a.core_index().zip(b.core_index()));
            let count = json.rule_pairs.counts.get(&name).zip(indices);
            let (count, (a, b)) = count.ok_or_else(|| missing(&name))?;
            tally.rule_pairs[a][b] = *count;
        }
        let mut report = Self::new(json.campaign, json.shard, tally);
        (report.seconds, report.entries) = (json.seconds, json.violations);
        if report.verdict() != json.verdict || report.seed() != json.seed {
            return Err("its verdict or seed does not agree with the rest of it".into());
        }
        Ok(report)
    }
}
