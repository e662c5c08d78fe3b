//! `sequential`: an operation does what it does to a plain value.

use super::record::{Fit, Record};
use super::script::Purpose;
use crate::check::Check;
use crate::step::{Change, Edit, Vertex};

pub(super) fn check(record: &Record<'_>, vertex: Vertex) -> Check {
    let Some(value) = record.values.get(vertex) else { return Check::NotApplicable };
    let Some(step) = record.step(vertex) else {
        return Check::that(value == record.start, "start", || {
            let data = record.stage.history.data();
            let [start, value] = record.start.contrast(value);
            match record.stage.building {
                [] => format!("a new {data} should read as {start}, but reads as {value}"),
                _ => format!("r0 was given {start}, one operation at a time, but holds {value}"),
            }
        });
    };
    let (Fit::Gives(expected), Some(change)) = (&record.fits[vertex - 1], step.change()) else {
        return Check::NotApplicable;
    };
    if !record.is_modelled(vertex) {
        return Check::NotApplicable;
    }
    if let Some(broken) = partway(record, vertex, change) {
        return broken;
    }
    if record.kind().allows(expected, value) {
        return Check::Held;
    }
    let rev = step.rev;
    let before = record.before(vertex).brief();
    let [expected, value] = expected.contrast(value);
    let message =
        format!("`{change}` should turn {before} into {expected}, but r{rev} holds {value}");
    Check::broken(kind(change), message)
}

/// What was wrong with a series while it was under way.
fn partway(record: &Record<'_>, vertex: Vertex, change: &Change) -> Option<Check> {
    let Change::Series(edits) = change else { return None };
    let mut expected = record.before(vertex).clone();
    let mut applied = 0;
    for (purpose, value) in record.probes(vertex) {
        let Purpose::Partway(done) = purpose else { continue };
        let mut edits = edits[applied..done].iter();
        expected =
            edits.try_fold(expected, |it, edit| record.kind().apply(edit, &it, record.unit))?;
        applied = done;
        if !record.kind().allows(&expected, value) {
            let [expected, value] = expected.contrast(value);
            let rev = record.owner(vertex);
            let message = format!(
                "the first {done} of `{change}` should give {expected}, but r{rev} holds {value}"
            );
            return Some(Check::broken(kind(change), message));
        }
    }
    None
}

fn kind(change: &Change) -> &'static str {
    let name = change
        .edits()
        .first()
        .and_then(|edit| Edit::NAMES.into_iter().find(|it| *it == edit.name()));
    if matches!(change, Change::Transaction(_)) {
        "transaction"
    } else {
        name.unwrap_or("operation")
    }
}
