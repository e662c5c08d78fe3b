//! `fork`: a child starts with its parent's value.

use super::record::Record;
use crate::check::Check;
use crate::step::{Action, Verb, Vertex};

pub(super) fn check(record: &Record<'_>, vertex: Vertex) -> Check {
    let (Some(Action { rev, verb: Verb::Fork { child, .. } }), Some(value)) =
        (record.step(vertex), record.settled(vertex))
    else {
        return Check::NotApplicable;
    };
    let parent = record.before(vertex);
    Check::that(value == parent, "differs", || {
        let [parent, value] = parent.contrast(value);
        format!("r{rev} held {parent} when it forked r{child}, but r{child} starts with {value}")
    })
}
