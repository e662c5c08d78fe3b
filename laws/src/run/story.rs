//! A run of a history, told for a person: the steps with their values, and what is wrong.

use crate::history::{History, Value};
use crate::laws::{Ending, Merged, Run};
use revcheck_harness::text::abbreviate;

use super::timeline::Timeline;
use crate::targets::process::Outcome;

/// The most characters of one of a merge's values that are shown.
const LONGEST_VALUE: usize = 2_000;

/// The steps of `history` with the values of `run`. A merge function is `stateless`, and never
/// learns the actors.
pub(super) fn timeline<'t>(history: &'t History, run: &'t Run, stateless: bool) -> Timeline<'t> {
    let plain = Timeline::of(history);
    Timeline {
        start: run.start(),
        values: run.values(),
        wrong: run.faults().first().and_then(|fault| fault.step),
        actors: plain.actors && !stateless,
        ..plain
    }
}

/// The call at which a merge function went wrong.
pub(super) fn wrong_merge(outcome: &Outcome, stateless: bool) -> Option<Merged> {
    outcome.run.merge_at(outcome.fault().step.filter(|_| stateless)?)
}

/// Labelled texts: what is wrong, and for a merge function what it was given and what it gave.
pub(super) fn facts(outcome: &Outcome, stateless: bool) -> Vec<(&'static str, String)> {
    let mut facts = vec![("wrong", outcome.fault().message.clone())];
    if let Some(Merged { base, mine, theirs, result, .. }) = wrong_merge(outcome, stateless) {
        let values =
            [("base", base), ("mine", Some(mine)), ("theirs", Some(theirs)), ("result", result)];
        let show =
            |(label, value): (_, Option<Value>)| Some((label, abbreviate(&value?, LONGEST_VALUE)));
        facts.extend(values.into_iter().filter_map(show));
    }
    facts
}

/// Why a run that broke no law did not reach its last step, if it did not.
pub(super) fn early_end(run: &Run) -> Option<String> {
    match run.ending() {
        Ending::Conflict(step) => {
            Some(format!("step {} has a conflict, which ends the history", step + 1))
        }
        Ending::Misfit(step) => {
            Some(format!("step {} does not fit the value that its revision holds", step + 1))
        }
        Ending::Error(step) => {
            Some(format!("step {} ends in an error, but `no-error` is not asked", step + 1))
        }
        _ => None,
    }
}
