//! `sequential`: an operation does what it does to a plain value.

use super::record::{Fit, Record};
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
    Check::that(record.kind().allows(expected, value), kind(change), || {
        let before = record.before(vertex).brief();
        let [expected, value] = expected.contrast(value);
        format!("`{change}` should turn {before} into {expected}, but r{} holds {value}", step.rev)
    })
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
