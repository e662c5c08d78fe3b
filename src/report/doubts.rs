//! What a campaign without a violation has still not shown.
//!
//! A *doubt* makes the result inconclusive. A *warning* or a *note* is shown beside a pass.

use revcheck_semantics::Rule;

use super::coverage::Counts;
use super::{Entry, Plan, Report};
use crate::numbers::{counted, grouped};

/// An oracle gets a warning if it gives up more than once for this many checks. Some generated
/// programs never end, so it is normal to give up now and then, and the tables show that.
const CHECKS_A_GIVING_UP: u64 = 20;

/// The oracles that a background step would fail by design.
const BLIND_TO_BACKGROUND: [&str; 4] =
    ["rule-determinism", "local-determinism", "strong-local-confluence", "same-diagram"];

/// The names whose count is zero, in backticks and joined by "or", if there are any.
fn never<'a>(counts: impl Iterator<Item = (&'a str, u64)>) -> Option<String> {
    let names: Vec<_> =
        counts.filter(|it| it.1 == 0).map(|(name, _)| format!("`{name}`")).collect();
    (!names.is_empty()).then(|| names.join(" or "))
}

/// The example for a note, as sentences and an indented program or state.
fn illustration(example: &Entry) -> String {
    let Entry { message, program, .. } = example;
    let lead = match example.failing_program {
        _ if !example.from_state => "The program is",
        None => "No program need reach the start state, which is",
        Some(_) => "That was from a start state which no program need reach, but it fails too on",
    };
    let shown = example.failing_program.as_ref().unwrap_or(program).replace('\n', "\n  ");
    format!(" {message} {lead}:\n  {shown}")
}

impl Report {
    /// Why the lack of a violation is not a pass.
    pub(crate) fn doubt(&self) -> Option<String> {
        if !self.part.complete {
            return Some("it was stopped before its end".into());
        }
        self.unfinished_programs()
            .or_else(|| self.idle_oracles())
            .or_else(|| self.untested_addition())
    }

    /// Whether revcheck chose the programs. Those that a user gives need not use what the user added.
    fn chose_the_programs(&self) -> bool {
        !matches!(self.plan.mode.as_str(), "files" | "replay")
    }

    fn unfinished_programs(&self) -> Option<String> {
        let (cut, rest) = (self.tally.cut, self.programs().saturating_sub(self.tally.cut));
        let doubt = format!("{} of the programs could not be fully checked", grouped(cut));
        (cut > 0).then(|| match rest {
            1.. if self.chose_the_programs() => {
                format!("{doubt}; there is no violation in the other {}", grouped(rest))
            }
            _ => doubt,
        })
    }

    fn idle_oracles(&self) -> Option<String> {
        let idle: Vec<_> = self.oracles().filter(|(_, counts)| counts.checked() == 0).collect();
        if idle.len() == self.plan.oracles.len() {
            return Some("nothing was checked".into());
        }
        let is_among = |names: &[String], name: &str| names.iter().any(|other| other == name);
        let needed = idle.into_iter().filter(|(name, counts)| {
            counts.gave_up > 0
                || (self.plan.named_oracles && !is_among(&self.plan.unnamed_oracles, name))
                || (self.chose_the_programs() && is_among(&self.plan.own_oracles, name))
        });
        let names: Vec<&str> = needed.map(|(name, _)| name).collect();
        (!names.is_empty()).then(|| format!("nothing was checked by {}", names.join(", ")))
    }

    fn untested_addition(&self) -> Option<String> {
        if !self.chose_the_programs() {
            return None;
        }
        let merges = self.plan.own_merges.iter().map(|name| (name.as_str(), self.conflicts(name)));
        let stepless =
            never(self.added_steps()).map(|it| format!("no program took a step by {it}"));
        stepless
            .or_else(|| {
                never(merges).map(|it| format!("no conflict was resolved by the merge of {it}"))
            })
            .or_else(|| never(self.counts()).map(|it| format!("no step counted as {it}")))
    }

    /// What a reader of a pass should know as well, a sentence each. For example, a replaced rule
    /// never fired, most programs got stuck, a primitive often blocked, or an oracle often gave up.
    pub fn warnings(&self) -> Vec<String> {
        let replaced = self.plan.replaced_rules.iter().filter(|_| self.chose_the_programs());
        let idle = replaced.filter(|name| self.tally.coverage.steps(Rule::named(name)) == 0);
        let idle = idle.map(|name| {
            format!("the rule `{name}` was replaced and never fired, which is right only if you meant to remove it")
        });
        let often = self
            .oracles()
            .filter(|(_, verdicts)| verdicts.gave_up > verdicts.checked() / CHECKS_A_GIVING_UP);
        let gave_up = often.flat_map(|(oracle, _)| {
            let reasons = self.tally.gave_up.get(oracle).into_iter().flat_map(Counts::iter);
            reasons.map(move |(reason, times)| {
                format!("`{oracle}` gave up {} on {reason}", counted(times, "time"))
            })
        });
        let unjudged = self.displaced_oracles().chain(self.unjudged_special_cases());
        let asks_progress = self.plan.oracles.iter().any(|name| name == "progress");
        let blocking = self.tally.blocking.warnings().filter(|_| !asks_progress);
        idle.chain(unjudged).chain(self.few_finished()).chain(blocking).chain(gave_up).collect()
    }

    /// The failures that are no violations, a paragraph for each oracle.
    ///
    /// `same-diagram` and `inductive-invariant` ask for more than determinacy, so a sound extension
    /// may fail them. On a changed calculus their failures are notes, unless they are
    /// [named](crate::Check::only).
    pub fn notes(&self) -> Vec<String> {
        let noted = self.oracles().filter(|(_, verdicts)| verdicts.noted > 0);
        let notes = noted.map(|(oracle, verdicts)| {
            let example = self.noted.iter().find(|example| example.oracle == oracle);
            format!(
                "`{oracle}` failed {}. It asks for more than determinacy, so that is a violation \
                 only with `--oracle {oracle}`.{}",
                counted(verdicts.noted, "time"),
                example.map(illustration).unwrap_or_default(),
            )
        });
        notes.collect()
    }

    fn displaced_oracles(&self) -> impl Iterator<Item = String> {
        let own = &self.plan.own_oracles;
        let is_second =
            |&(at, name): &(usize, &String)| own[..at].iter().filter(|it| *it == name).count() == 1;
        own.iter().enumerate().filter(is_second).map(|(_, name)| {
            format!("several of your oracles are named `{name}`, and only the last was asked")
        })
    }

    /// `reference` leaves these steps out, so only an oracle of the user's can say that they are right.
    fn unjudged_special_cases(&self) -> impl Iterator<Item = String> {
        let Plan { special_cases, oracles, own_oracles, .. } = &self.plan;
        let is_unjudged = own_oracles.is_empty() && oracles.iter().any(|name| name == "reference");
        special_cases.iter().filter(move |_| is_unjudged).map(|name| {
            format!("no oracle compared the steps by `{name}` with the rule that it is a special case of; `claims::agreement` can")
        })
    }

    /// The usual cause is a rule that leaves a form without a rule, or that never ends.
    fn few_finished(&self) -> Option<String> {
        let [_, stuck, _, out_of_fuel] = self.tally.outcomes;
        let (unfinished, all) = (stuck.saturating_add(out_of_fuel), self.programs());
        let is_sample = self.plan.mode == "generated" && all >= 100;
        (is_sample && !self.plan.calculus.is_empty() && unfinished > all / 2).then(|| {
            format!(
                "{} of the {} programs got stuck or ran out of fuel, so little came after the steps by your rules",
                grouped(unfinished),
                grouped(all)
            )
        })
    }

    /// Says what was left out on purpose: oracles that another stands in for or that the calculus
    /// gives up, and background steps.
    pub(crate) fn omissions(&self) -> Vec<String> {
        let Plan { replaced_oracles, given_up_oracles, background_rules, oracles, .. } = &self.plan;
        let mut omissions = Vec::new();
        for (oracle, left_out) in replaced_oracles {
            let verb = if left_out.len() == 1 { "was" } else { "were" };
            let left_out = left_out.join(", ");
            omissions.push(format!(
                "{oracle} was asked in place of {left_out}, which {verb} not checked"
            ));
        }
        if !given_up_oracles.is_empty() {
            let left_out = given_up_oracles.join(", ");
            omissions.push(format!("determinacy is given up, so {left_out} were not checked"));
        }
        let mut blind = BLIND_TO_BACKGROUND.to_vec();
        blind.retain(|name| oracles.iter().any(|asked| asked == name));
        if !background_rules.is_empty() && !blind.is_empty() {
            let rules = background_rules.join(", ");
            omissions
                .push(format!("{} left out the background steps by {rules}", blind.join(", ")));
        }
        omissions
    }
}
