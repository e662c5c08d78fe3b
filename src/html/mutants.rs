//! The page of `revcheck mutants`.

use super::{Cell, Page, Tone};
use crate::mutants::hunt::Hunt;
use crate::numbers::grouped;
use crate::{Conclusion, Failure};

/// With more mutants than this, a counterexample is shown without its executions.
const MOST_IN_FULL: usize = 5;

/// A row for each mutant, and then the smallest counterexample to each.
pub(crate) fn mutants(hunts: &[Hunt], verdict: Conclusion, summary: &str) -> String {
    let mut page = Page::new("Planted bugs");
    let tone = match verdict {
        Conclusion::Pass => Tone::Good,
        Conclusion::Violation => Tone::Bad,
        Conclusion::Inconclusive => Tone::Unsure,
    };
    page.verdict(tone, summary);
    let Some(trials) = hunts.first().map(|hunt| &hunt.trials) else { return page.finish() };
    page.facts([("first seed", trials[0].seed), ("trials", trials.len() as u64)]);

    let most = hunts.iter().map(Hunt::programs).max().unwrap_or(0);
    page.heading("Time to failure")
        .note("Figures are medians over the trials. Bars are on a logarithmic scale.")
        .table(
            &["mutant", "found", "oracle", "programs", "seconds", "size"],
            hunts.iter().map(|hunt| row(hunt, most)),
        );

    for hunt in hunts {
        let Some(failure) = hunt.failures().min_by_key(|failure| failure.size()) else { continue };
        if hunts.len() <= MOST_IN_FULL {
            page.failure(failure);
        } else {
            brief(&mut page, hunt, failure);
        }
    }
    page.finish()
}

fn row(hunt: &Hunt, most_programs: u64) -> Vec<Cell> {
    let tone = if hunt.found() { Tone::Good } else { Tone::Bad };
    let share = (hunt.programs() as f64).ln_1p() / (most_programs as f64).ln_1p();
    vec![
        Cell::term(hunt.mutant.name(), hunt.mutant.about()),
        Cell::badge(tone, format!("{}/{}", hunt.failures().count(), hunt.trials.len())),
        Cell::code(hunt.oracle().unwrap_or("-")),
        Cell::bar(share, grouped(hunt.programs())),
        Cell::number(format!("{:.3}", hunt.seconds())),
        Cell::number(hunt.size().map_or("-".into(), |size| size.to_string())),
    ]
}

fn brief(page: &mut Page, hunt: &Hunt, failure: &Failure) {
    page.subheading(format!("{}: violation of {}", hunt.mutant.name(), failure.oracle()))
        .code(failure.program())
        .note(failure.violation().message());
}
