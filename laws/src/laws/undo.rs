//! `undo`: an undo restores the value from before its change, and a redo the value from after it.
//!
//! That is asked only if no other revision's changes have come in between, unless the kind of data
//! knows the result anyway, as a counter does. Libraries differ on whether a change without effect
//! is a step to undo, so the law does not apply once there has been one.

use super::record::Record;
use crate::check::Check;
use crate::step::{Action, Change, Vertex};

pub(super) fn check(record: &Record<'_>, vertex: Vertex) -> Check {
    let change = record.step(vertex).and_then(Action::change).filter(|it| it.reverts());
    let Some((change, value)) = change.zip(record.values.get(vertex)) else {
        return Check::NotApplicable;
    };
    let past = record.past;
    let previous = record.previous(vertex);
    let Some(step) = past.reverted(previous, change) else { return Check::NotApplicable };
    let own = past.own_changes(previous);
    let has_effect = |step: usize| record.values[step + 1] != *record.before(step + 1);
    if !own.iter().filter(|&it| it >= step).all(has_effect) || !record.is_modelled(vertex) {
        return Check::NotApplicable;
    }
    let is_undo = *change == Change::Undo;
    let expected = match (past.changes(previous) - past.changes(step + 1) - own).is_empty() {
        true if is_undo => Some(record.before(step + 1).clone()),
        true => Some(record.values[step + 1].clone()),
        false => {
            record.kind().reverted(record.actions[step].edits(), record.before(vertex), is_undo)
        }
    };
    let Some(expected) = expected else { return Check::NotApplicable };
    Check::that(*value == expected, if is_undo { "undo" } else { "redo" }, || {
        let [expected, value] = expected.contrast(value);
        let verb = if is_undo { "undoing" } else { "redoing" };
        let rev = record.owner(vertex);
        format!(
            "{verb} `{}` should give {expected}, but r{rev} holds {value}",
            record.actions[step].verb
        )
    })
}
