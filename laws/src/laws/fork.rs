//! `fork`: a child starts with its parent's value.

use crate::history::Step;

use super::law::Check;
use super::past::Vertex;
use super::record::Record;

pub(super) fn check(record: &Record<'_>, vertex: Vertex) -> Check {
    let (Some(Step::Fork { rev, child, .. }), Some(value)) =
        (record.step(vertex), record.values.get(vertex))
    else {
        return Check::NotApplicable;
    };
    let parent = record.before(vertex);
    Check::that(value == parent, "differs", || {
        let [parent, value] = parent.contrast(value);
        format!("r{rev} held {parent} when it forked r{child}, but r{child} starts with {value}")
    })
}
