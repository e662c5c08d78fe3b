//! The page of a campaign: its failures, and then what it covered.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::{Cell, Page, Tone, show_failure};
use crate::numbers::{counted, grouped};
use crate::report::Entry;
use crate::{Conclusion, Report};
use revcheck_harness::page::escape;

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
    for warning in report.warnings() {
        page.note(format!("Warning: {warning}."));
    }
    for note in report.notes() {
        page.note(format!("Note: {note}"));
    }

    for (number, entry) in report.entries().iter().enumerate() {
        let reproduced = || report.reproduced.get(number)?.as_ref();
        match report.failures().get(number).or_else(reproduced) {
            Some(failure) if number < Report::FAILURES_IN_FULL => show_failure(&mut page, failure),
            _ => show_failure_file(&mut page, entry),
        };
    }
    show_unfinished(&mut page, report);
    show_oracles(&mut page, report);
    if report.programs() > 0 && report.plan.mode != "replay" {
        show_coverage(&mut page, report);
        show_rule_pairs(&mut page, report);
        show_spread(&mut page, report);
    }
    page.finish()
}

/// The options that are needed to run the same campaign again, as names and values.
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
    let inner_steps = report.inner_steps().into_iter();
    facts.extend(inner_steps.map(|(name, n)| (format!("{name} inside primitives"), grouped(n))));
    facts.extend(report.bound_reached().map(|bound| ("bound reached".into(), bound)));
    facts.extend(report.counts().map(|(name, n)| (name.into(), grouped(n))));
    facts
}

fn show_failure_file(page: &mut Page, entry: &Entry) {
    page.heading(format!("Violation of {}", entry.oracle)).paragraph(&entry.message);
    page.facts(entry.file.iter().map(|file| ("file", file))).code(&entry.text);
}

fn show_unfinished(page: &mut Page, report: &Report) {
    let (all, shown) = (report.tally.cut, &report.tally.first_cut);
    if all == 0 {
        return;
    }
    let rows = shown.iter().map(|cut| vec![Cell::code(&cut.program), Cell::text(&cut.reason)]);
    page.heading("Not fully checked").table(&["program", "reason"], rows);
    if all > shown.len() as u64 {
        page.note(format!("And {}.", counted(all - shown.len() as u64, "more program")));
    }
}

fn show_oracles(page: &mut Page, report: &Report) {
    let rows = report.oracles().map(|(name, verdicts)| {
        let unchecked = [verdicts.not_applicable, verdicts.gave_up, verdicts.not_sampled];
        let checked = verdicts.checked() as f64;
        let share = checked / unchecked.iter().fold(checked, |sum, &n| sum + n as f64).max(1.0);
        let mut row = vec![
            Cell::term(name, report.about(name)),
            match (verdicts.violated, verdicts.held, verdicts.gave_up) {
                (1.., ..) => Cell::badge(Tone::Bad, "violated"),
                _ if verdicts.noted > 0 => Cell::badge(Tone::Unsure, "see the note"),
                (0, 0, _) => Cell::badge(Tone::Unsure, "nothing checked"),
                (0, _, 0) => Cell::badge(Tone::Good, "held"),
                _ => Cell::badge(Tone::Unsure, "held where decided"),
            },
            Cell::count(verdicts.checked()),
        ];
        row.extend(unchecked.map(Cell::count));
        row.push(Cell::bar(share, percent(share)));
        row
    });
    let unchecked = ["not applicable", "gave up", "not sampled"];
    let headings = [&["oracle", "result", "checked"][..], &unchecked, &["share checked"]];
    page.heading("Checks per oracle").table(&headings.concat(), rows);
}

fn show_coverage(page: &mut Page, report: &Report) {
    let merges = report.merges();
    if merges.is_empty() {
        return;
    }
    let rows = merges.into_iter().map(|(name, n)| vec![Cell::code(name), Cell::count(n)]);
    page.heading("Merges").table(&["isolation type", "conflicts resolved"], rows);
}

/// The lower triangle, since the pairs are unordered.
fn show_rule_pairs(page: &mut Page, report: &Report) {
    let rules = report.tabled_rules();
    let pairs = rules.iter().flat_map(|&a| rules.iter().map(move |&b| report.rule_pair(a, b)));
    let (least, most) =
        pairs.filter(|&n| n > 0).fold((u64::MAX, 0), |(a, b), n| (a.min(n), b.max(n)));
    let (met, of) = report.tabled_pairs_met();
    page.heading(format!("Rule pairs: {met} of {of} met")).note(
        "How often two different revisions could step from one state by these two rules. \
             The shading is logarithmic.",
    );
    let out = &mut page.body;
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
    let foot: String =
        rules.iter().map(|rule| format!("<th scope=\"col\">{}</th>", escape(rule))).collect();
    let _ = writeln!(out, "<tr><td></td>{foot}</tr>\n</table></div>");
}

fn show_spread(page: &mut Page, report: &Report) {
    let tally = &report.tally;
    let sizes = tally.sizes.iter().map(|(&from, &n)| (range(from, from), n));
    let outcomes = report.outcomes().map(|(name, n)| (name.to_owned(), n));
    page.heading("The programs").body.push_str("<div class=\"charts\">\n");
    show_chart(page, "nodes", sizes.collect());
    show_chart(page, "most revisions at once", buckets(&tally.revisions));
    show_chart(page, "outcome", outcomes.collect());
    page.body.push_str("</div>\n");
}

fn show_chart(page: &mut Page, what: &str, bars: Vec<(String, u64)>) {
    let longest = bars.iter().map(|bar| bar.1).max().unwrap_or(0) as f64;
    let row = |(label, n)| vec![Cell::text(label), Cell::bar(n as f64 / longest, grouped(n))];
    page.table(&[what, "programs"], bars.into_iter().map(row));
}

/// `share` as a percentage. It is 0% or 100% only if that is exact.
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
