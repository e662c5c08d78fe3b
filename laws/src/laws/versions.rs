//! `versions`: a checkout gives the value that was read at that version. Neither it nor noting a
//! version changes the revision.

use super::record::Record;
use super::script::Purpose;
use crate::check::Check;
use crate::step::{Verb, Vertex};

pub(super) fn check(record: &Record<'_>, vertex: Vertex) -> Check {
    match record.step(vertex).map(|step| &step.verb) {
        Some(Verb::Version) => changes_nothing(record, vertex),
        Some(&Verb::Checkout(version)) => gives(record, vertex, version),
        _ => Check::NotApplicable,
    }
}

/// Whether the step to `vertex` answers with the value at `version`, and changes nothing.
pub(super) fn gives(record: &Record<'_>, vertex: Vertex, version: usize) -> Check {
    let Some(answer) = record.probe(vertex, Purpose::Answer) else { return Check::NotApplicable };
    let expected = &record.values[version + 1];
    if answer == expected {
        return changes_nothing(record, vertex);
    }
    let [expected, answer] = expected.contrast(answer);
    let owner = record.owner(version + 1);
    let step = &record.actions[vertex - 1];
    Check::broken(
        "value",
        format!("r{owner} held {expected} at v{}, but `{step}` gives {answer}", version + 1),
    )
}

fn changes_nothing(record: &Record<'_>, vertex: Vertex) -> Check {
    let Some(after) = record.values.get(vertex) else { return Check::NotApplicable };
    Check::that(after == record.before(vertex), "side effect", || {
        let [before, after] = record.before(vertex).contrast(after);
        let step = &record.actions[vertex - 1];
        format!("`{step}` should change nothing, but r{} went from {before} to {after}", step.rev)
    })
}
