//! Joining the reports of shards into the report of one run.

use std::path::Path;

use super::{Part, Plan, Report, Tally};
use crate::Error;
use crate::input::Input;

impl Report {
    /// The sum of the shards in these files, which [`Report::merge`] goes on to complete.
    pub(crate) fn add_shards(
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<Self, Error> {
        let mut reports = Vec::new();
        for path in paths {
            let Input { name, text } = Input::read(path.as_ref())?;
            let report = Self::from_json(&text).map_err(|e| Error::at(&name, e))?;
            reports.push((name, report));
        }
        let (first_name, first) =
            reports.first().ok_or(Error::usage("there is no report to merge"))?;
        let (plan, of) = (first.plan.clone(), first.part.of);
        for (name, report) in &reports {
            if !["generated", "exhaustive"].contains(&report.plan.mode.as_str()) {
                return Err(Error::at(name, "only generated and exhaustive campaigns have shards"));
            }
            if !(1..=report.part.of).contains(&report.part.index) {
                return Err(Error::at(name, "its shard number is out of range"));
            }
            if !report.adds_up() {
                return Err(Error::at(name, "its counts do not agree with the rest of it"));
            }
            let mut facts = facts(&report.plan, report.part.of).into_iter().zip(facts(&plan, of));
            if let Some((mine, theirs)) = facts.find(|(mine, theirs)| mine != theirs) {
                let message = format!("it has {mine}, but {first_name} has {theirs}");
                return Err(Error::at(name, format!("this is of another campaign: {message}")));
            }
        }
        reports.sort_by_key(|(_, report)| (report.part.index, report.part.from, report.part.next));
        let ends = shard_ends(&reports, of)?;

        let next = ends.iter().map(|end| end.next).min().unwrap_or(0);
        let complete = ends.iter().all(|end| end.complete);
        let tally = Tally::new(plan.oracles.len());
        let mut whole = Self::new(plan, Part { index: 1, of: 1, from: 0, next, complete }, tally);
        // Shards that stopped at different cases leave no single case to go on from.
        if of > 1 && (!complete || whole.plan.cases != Some(next)) {
            whole.plan.mode = "merged".into();
        }
        for (_, report) in reports {
            whole.tally.add(&report.tally);
            whole.seconds += report.seconds;
            whole.entries.extend(report.entries);
            whole.noted.extend(report.noted);
        }
        whole.noted.sort_by_key(|entry| (entry.oracle.clone(), entry.index));
        whole.noted.dedup_by_key(|entry| entry.oracle.clone());
        whole.entries.sort_by_key(|entry| entry.index);
        Ok(whole)
    }

    /// Whether a report without a violation counts none, and a program for each case that it claims.
    fn adds_up(&self) -> bool {
        let part = self.part;
        let claimed = part.before(part.next).checked_sub(part.before(part.from));
        let held = self.oracles().all(|(_, verdicts)| verdicts.violated == 0);
        self.seconds >= 0.0
            && (!self.entries.is_empty() || held && claimed == Some(self.programs()))
    }
}

/// Everything that shards must agree on, in words.
fn facts(plan: &Plan, shards: u64) -> Vec<String> {
    let Plan {
        version,
        mode,
        seed,
        cases,
        options,
        oracles,
        named_oracles,
        calculus,
        own_oracles: _,
        unnamed_oracles: _,
        replaced_oracles: _,
        given_up_oracles: _,
        background_rules: _,
        replaced_rules,
        own_merges,
        special_cases: _,
        counted,
        added_forms,
        bounds: _,
    } = plan;
    let mut facts = vec![
        format!("revcheck {version}"),
        format!("{mode} cases"),
        format!("seed {seed}"),
        format!("{shards} shards"),
        match calculus.is_empty() {
            true => "the paper's calculus".into(),
            false => format!("the calculus `{}`", calculus.join(" ")),
        },
    ];
    facts.extend(options.iter().map(|(flag, value)| format!("--{flag} {value}")));
    facts.push(cases.map_or("no number of cases".into(), |cases| format!("{cases} cases")));
    facts.push(format!("the oracles {}", oracles.join(", ")));
    facts.push(format!("its oracles {}", if *named_oracles { "by name" } else { "by default" }));
    let lists = [
        ("replaced rules", replaced_rules),
        ("merges of its own", own_merges),
        ("counts", counted),
        ("added forms", added_forms),
    ];
    facts.extend(lists.map(|(what, names)| match names.is_empty() {
        true => format!("no {what}"),
        false => format!("the {what} {}", names.join(", ")),
    }));
    facts
}

/// The last part of each shard, if the sorted reports cover each from its start without a gap.
fn shard_ends(reports: &[(String, Report)], of: u64) -> Result<Vec<Part>, Error> {
    let mut ends = Vec::new();
    for shard in reports.chunk_by(|a, b| a.1.part.index == b.1.part.index) {
        let mut before: Option<(&str, Part)> = None;
        for (name, Report { part, .. }) in shard {
            let (index, covered) = (part.index, before.map_or(0, |(_, part)| part.next));
            let ended = |old: Part| old.complete && old.from == part.from;
            if let Some((other, _)) = before.filter(|(_, old)| part.from < covered || ended(*old)) {
                return Err(Error::at(
                    name,
                    format!("shard {index}/{of} is repeated: see {other}"),
                ));
            }
            if part.from > covered {
                let gap = format!("cases {covered} to {}", part.from - 1);
                return Err(Error::at(name, format!("{gap} of shard {index}/{of} are missing")));
            }
            before = Some((name, *part));
        }
        ends.extend(before.map(|(_, part)| part));
    }
    let absent = (1..=of).filter(|index| ends.iter().all(|end| end.index != *index));
    let absent: Vec<String> = absent.take(10).map(|index| format!("{index}/{of}")).collect();
    match of - ends.len() as u64 {
        0 => Ok(ends),
        1 => Err(Error::usage(format!("shard {} is missing", absent.concat()))),
        n => Err(Error::usage(format!("{n} shards are missing, first {}", absent.join(", ")))),
    }
}
