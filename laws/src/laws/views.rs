//! `views`: every other way to get a revision's value gives what a plain read does.

use std::sync::Arc;

use super::record::Record;
use super::script::{Purpose, Script};
use super::subject::Request;
use crate::check::Check;
use crate::step::{Rev, Value, Vertex};

pub(super) fn probe<'h>(script: &mut Script<'h>, vertex: Vertex, rev: Rev, views: &'h [Arc<str>]) {
    for (number, view) in views.iter().enumerate() {
        script.note = (vertex, Purpose::View(number));
        script.push(Request::Read { rev: script.number(rev), view: Some(view) });
    }
}

pub(super) fn check(record: &Record<'_>, vertex: Vertex) -> Check {
    let mut check = Check::NotApplicable;
    for (purpose, shown) in record.probes(vertex) {
        let Purpose::View(number) = purpose else { continue };
        let value = &record.values[vertex];
        if shown != value {
            let [value, shown] = value.contrast(shown);
            let view = Value::Str(record.views[number].clone()).brief();
            let message = format!(
                "r{} holds {value}, but its view {view} shows {shown}",
                record.owner(vertex)
            );
            // A failure's kind is a fixed word, and keeps the failures of different views apart.
            return Check::broken(
                ["first view", "second view", "later view"][number.min(2)],
                message,
            );
        }
        check = Check::Held;
    }
    check
}
