//! The page of `revcheck mutants`.

use super::trials::Trials;
use crate::html::{self, Cell, Page, Tone};
use crate::numbers::grouped;
use crate::{Conclusion, Failure};

/// With more mutants than this, a counterexample is shown without its executions.
const MOST_IN_FULL: usize = 5;

/// A row for each mutant, and then the smallest counterexample to each.
pub(super) fn render(results: &[Trials], verdict: Conclusion, summary: &str) -> String {
    let mut page = Page::new("Planted bugs");
    let tone = match verdict {
        Conclusion::Pass => Tone::Good,
        Conclusion::Violation => Tone::Bad,
        Conclusion::Inconclusive => Tone::Unsure,
    };
    page.verdict(tone, summary);
    let Some(trials) = results.first().map(|trials| &trials.each) else { return page.finish() };
    page.facts([("first seed", trials[0].seed), ("trials", trials.len() as u64)]);

    let most = results.iter().map(Trials::programs).max().unwrap_or(0);
    page.heading("Time to failure")
        .note("Figures are medians over the trials. Bars are on a logarithmic scale.")
        .table(
            &["mutant", "found", "oracle", "programs", "seconds", "size"],
            results.iter().map(|trials| row(trials, most)),
        );

    for trials in results {
        let Some(failure) = trials.failures().min_by_key(|failure| failure.size()) else {
            continue;
        };
        if results.len() <= MOST_IN_FULL {
            html::show_failure(&mut page, failure);
        } else {
            brief(&mut page, trials, failure);
        }
    }
    page.finish()
}

fn row(trials: &Trials, most_programs: u64) -> Vec<Cell> {
    let tone = if trials.found() { Tone::Good } else { Tone::Bad };
    let share = (trials.programs() as f64).ln_1p() / (most_programs as f64).ln_1p();
    vec![
        Cell::term(trials.mutant.name(), trials.mutant.about()),
        Cell::badge(tone, format!("{}/{}", trials.failures().count(), trials.each.len())),
        Cell::code(trials.oracle().unwrap_or("-")),
        Cell::bar(share, grouped(trials.programs())),
        Cell::number(format!("{:.3}", trials.seconds())),
        Cell::number(trials.size().map_or("-".into(), |size| size.to_string())),
    ]
}

fn brief(page: &mut Page, trials: &Trials, failure: &Failure) {
    page.subheading(format!("{}: violation of {}", trials.mutant.name(), failure.oracle()))
        .code(failure.program())
        .note(failure.violation().message());
}
