//! The page of a campaign: its failures, and then what it covered.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;

use revcheck_semantics::Rule;

use super::page::escape;
use super::{Cell, Page, Tone};
use crate::input::Input;
use crate::numbers::{counted, grouped};
use crate::report::Entry;
use crate::{Check, Conclusion, Failure, Report};

/// How many failures can be stepped through. Later ones are shown as their files.
const MOST_FAILURES: usize = 25;
/// The most bars in a chart.
const MOST_BARS: u64 = 12;

/// A report as one web page, which needs no other file and no network.
///
/// It shows each failure with its executions to step through, the checks of each oracle, the rule
/// pairs as a heat map, and the spread of sizes, revisions and outcomes.
///
/// ```
/// let report = revcheck::Check::default().seed(1).cases(20).run()?;
/// let page = revcheck::html::campaign(&report);
/// assert!(page.starts_with("<!DOCTYPE html>") && page.contains("no violation in 20 programs"));
/// # Ok::<(), revcheck::Error>(())
/// ```
pub fn campaign(report: &Report) -> String {
    campaign_of(report, &Check::default())
}

/// The same for a campaign of `base`, which describes the oracles and reruns merged failures.
pub(crate) fn campaign_of(report: &Report, base: &Check) -> String {
    let mut page = Page::new(match report.plan.mode.as_str() {
        "replay" => "revcheck replay",
        "files" => "revcheck check: given programs",
        "exhaustive" => "revcheck check: every small program",
        _ => "revcheck check: generated programs",
    });
    let tone = match report.verdict() {
        Conclusion::Pass => Tone::Good,
        Conclusion::Violation => Tone::Bad,
        Conclusion::Inconclusive => Tone::Unsure,
    };
    page.verdict(tone, report.summary());
    if report.entries().is_empty() {
        page.figures([
            ("programs", grouped(report.programs())),
            ("states", grouped(report.states())),
            ("step pairs", grouped(report.step_pairs())),
            ("seconds", format!("{:.2}", report.seconds())),
        ]);
    }
    page.facts(setup(report));

    for (number, entry) in report.entries().iter().enumerate() {
        let in_full = number < MOST_FAILURES;
        match report.failures().get(number) {
            Some(failure) if in_full => page.failure(failure),
            _ => match in_full.then(|| rerun(entry, base)).flatten() {
                Some(failure) => page.failure(&failure),
                None => page.failure_file(entry),
            },
        };
    }
    page.unfinished(report).oracles(report, base);
    if report.programs() > 0 && report.plan.mode != "replay" {
        page.rule_pairs(report).spread(report);
    }
    page.finish()
}

/// What would make the campaign again.
fn setup(report: &Report) -> Vec<(String, String)> {
    let (plan, part) = (&report.plan, report.part);
    let mut facts = Vec::new();
    if plan.options.contains_key("generator") {
        facts.push(("seed".into(), plan.seed.to_string()));
    }
    facts.extend((part.of > 1).then(|| ("shard".into(), format!("{}/{}", part.index, part.of))));
    facts.extend((part.from > 0).then(|| ("from case".into(), part.from.to_string())));
    let says_something = |value: &String| !matches!(value.as_str(), "none" | "false");
    facts.extend(plan.options.clone().into_iter().filter(|(_, value)| says_something(value)));
    facts.extend(report.added_steps().map(|(name, n)| (format!("steps by {name}"), grouped(n))));
    facts
}

/// The failure that a merged report knows only by its text, if it fails in the same way here.
fn rerun(entry: &Entry, base: &Check) -> Option<Failure> {
    let input = Input { name: String::new(), text: entry.text.clone() };
    let mut failure = base.load(Path::new(""), &input, &|_, _| {}).ok()?.failure()?;
    failure.origin = Some(format!("case {}", entry.index));
    failure.saved.path = entry.file.as_ref().map(Into::into);
    (failure.violation().message() == entry.message).then_some(failure)
}

impl Page {
    fn failure_file(&mut self, entry: &Entry) -> &mut Self {
        self.heading(format!("Violation of {}", entry.oracle)).paragraph(&entry.message);
        self.facts(entry.file.iter().map(|file| ("file", file))).code(&entry.text)
    }

    fn unfinished(&mut self, report: &Report) -> &mut Self {
        let (all, shown) = (report.tally.cut, &report.tally.first_cut);
        if all == 0 {
            return self;
        }
        let rows = shown.iter().map(|cut| vec![Cell::code(&cut.program), Cell::text(&cut.reason)]);
        self.heading("Not fully checked").table(&["program", "reason"], rows);
        match all.saturating_sub(shown.len() as u64) {
            0 => self,
            more => self.note(format!("And {}.", counted(more, "more program"))),
        }
    }

    fn oracles(&mut self, report: &Report, base: &Check) -> &mut Self {
        let rows = report.oracles().map(|(name, verdicts)| {
            let known = base.known_oracles().iter().find(|(oracle, _)| oracle.name() == name);
            let share = verdicts.checked() as f64
                / (verdicts.checked() as f64 + verdicts.not_applicable as f64).max(1.0);
            vec![
                Cell::term(name, known.map_or("", |(oracle, _)| oracle.about())),
                match (verdicts.violated, verdicts.held) {
                    (0, 0) => Cell::badge(Tone::Unsure, "nothing checked"),
                    (0, _) => Cell::badge(Tone::Good, "held"),
                    _ => Cell::badge(Tone::Bad, "violated"),
                },
                Cell::count(verdicts.checked()),
                Cell::count(verdicts.not_applicable),
                Cell::bar(share, percent(share)),
            ]
        });
        self.heading("Checks per oracle");
        self.table(&["oracle", "result", "checked", "not applicable", "applicable"], rows)
    }

    /// The lower triangle, since the pairs are unordered.
    fn rule_pairs(&mut self, report: &Report) -> &mut Self {
        let rules = Rule::CORE;
        let pairs = rules.iter().flat_map(|&a| rules.map(|b| report.rule_pair(a, b)));
        let (least, most) =
            pairs.filter(|&n| n > 0).fold((u64::MAX, 0), |(a, b), n| (a.min(n), b.max(n)));
        let (met, of) = (report.rule_pairs_covered(), rules.len() * (rules.len() + 1) / 2);
        self.heading(format!("Rule pairs: {met} of {of} met")).note(
            "How often two different revisions could step from one state by these two rules. \
             The shading is logarithmic.",
        );
        let out = &mut self.body;
        out.push_str("<div class=\"table\"><table class=\"heat\">\n");
        for (row, &a) in rules.iter().enumerate() {
            let _ = write!(out, "<tr><th scope=\"row\">{}</th>", escape(a));
            for &b in &rules[..=row] {
                let (count, title) = (report.rule_pair(a, b), escape(format!("{a} and {b}")));
                let range = (most as f64 / least as f64).ln().max(1.0);
                let share = 0.08 + 0.92 * (count as f64 / least as f64).ln() / range;
                let look = match count {
                    0 => "class=\"unmet\"".into(),
                    _ => format!("class=\"met\" style=\"--share:{share:.2}\""),
                };
                let _ = write!(out, "<td {look} title=\"{title}\">{}</td>", grouped(count));
            }
            out.push_str("</tr>\n");
        }
        let foot = rules.map(|rule| format!("<th scope=\"col\">{}</th>", escape(rule))).concat();
        let _ = writeln!(out, "<tr><td></td>{foot}</tr>\n</table></div>");
        self
    }

    fn spread(&mut self, report: &Report) -> &mut Self {
        let tally = &report.tally;
        let sizes = tally.sizes.iter().map(|(&from, &n)| (range(from, from), n));
        let outcomes = report.outcomes().map(|(name, n)| (name.to_owned(), n));
        self.heading("The programs").body.push_str("<div class=\"charts\">\n");
        self.chart("nodes", sizes.collect());
        self.chart("most revisions at once", buckets(&tally.revisions));
        self.chart("outcome", outcomes.collect()).body.push_str("</div>\n");
        self
    }

    fn chart(&mut self, what: &str, bars: Vec<(String, u64)>) -> &mut Self {
        let longest = bars.iter().map(|bar| bar.1).max().unwrap_or(0) as f64;
        let row = |(label, n)| vec![Cell::text(label), Cell::bar(n as f64 / longest, grouped(n))];
        self.table(&[what, "programs"], bars.into_iter().map(row))
    }
}

/// Never rounded to all or nothing.
fn percent(share: f64) -> String {
    match 100.0 * share {
        percent if percent > 0.0 && percent < 1.0 => "<1%".into(),
        percent if percent > 99.0 && percent < 100.0 => ">99%".into(),
        percent => format!("{percent:.0}%"),
    }
}

/// The `length` numbers that begin with `from`.
fn range(from: u64, length: u64) -> String {
    match length {
        0 | 1 => grouped(from),
        _ => format!("{}–{}", grouped(from), grouped(from.saturating_add(length - 1))),
    }
}

/// `counts` in at most [`MOST_BARS`] equal ranges, with the empty ones between them.
fn buckets(counts: &BTreeMap<u64, u64>) -> Vec<(String, u64)> {
    let (Some(&first), Some(&last)) = (counts.keys().next(), counts.keys().next_back()) else {
        return Vec::new();
    };
    let width = (last - first) / MOST_BARS + 1;
    let bucket = |index: u64| {
        let from = first + index * width;
        let inside = counts.range(from..=from.saturating_add(width - 1));
        (range(from, width), inside.fold(0, |sum: u64, (_, &n)| sum.saturating_add(n)))
    };
    (0..=(last - first) / width).map(bucket).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn buckets_lose_no_program() {
        let few = BTreeMap::from([(1, 5), (3, 2)]);
        assert_eq!(buckets(&few), [("1".into(), 5), ("2".into(), 0), ("3".into(), 2)]);
        for last in [12, 13, 24, 25, 1_000, u64::MAX] {
            let bars = buckets(&BTreeMap::from([(1, 5), (7, 1), (last, 2)]));
            assert!(bars.len() as u64 <= MOST_BARS, "{bars:?}");
            assert_eq!(bars.iter().map(|bar| bar.1).sum::<u64>(), 8);
        }
    }
}
