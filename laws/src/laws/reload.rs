//! `reload`: a revision that is saved and loaded has the same value.
//!
//! Besides the reloads that a history names, a copy is saved and loaded after each merge,
//! delivery and undo, and after the last step. That shows where a library's cached view has parted from its stored operations.

use super::record::Record;
use super::script::{Purpose, Script};
use super::subject::Request;
use crate::check::Check;
use crate::step::{Rev, Value, Verb, Vertex};

pub(super) fn probe(script: &mut Script<'_>, vertex: Vertex, rev: Rev) {
    script.note = (vertex, Purpose::Reload);
    let (child, actor) = script.spare();
    script.push(Request::Reload { rev: script.number(rev), child, actor });
    script.push(Request::Read { rev: child, view: None });
}

pub(super) fn check(record: &Record<'_>, vertex: Vertex) -> Check {
    let pair = match (record.step(vertex).map(|step| &step.verb), record.settled(vertex)) {
        (Some(Verb::Reload(_) | Verb::Resume), Some(loaded)) => {
            Some((record.before(vertex), loaded))
        }
        (_, saved) => saved.zip(record.probe(vertex, Purpose::Reload)),
    };
    let Some((saved, loaded)) = pair else { return Check::NotApplicable };
    if saved == loaded {
        return Check::Held;
    }
    let rev = record.owner(vertex);
    let kind = difference(saved, loaded);
    let [saved, loaded] = saved.contrast(loaded);
    Check::broken(kind, format!("r{rev} holds {saved}, but {loaded} once it is saved and loaded"))
}

/// How `loaded` differs from `saved`, so that failures which look different are kept apart.
fn difference(saved: &Value, loaded: &Value) -> &'static str {
    let size = |value: &Value| match value {
        Value::Map(entries) => entries.len(),
        _ => value.elements().map_or(usize::from(*value != Value::Null), |all| all.len()),
    };
    match size(loaded).cmp(&size(saved)) {
        std::cmp::Ordering::Less => "loses",
        std::cmp::Ordering::Equal => "changes",
        std::cmp::Ordering::Greater => "gains",
    }
}
