//! `no-error`: no request ends in an error, a crash or a hang. A conflict is not an error.

use super::record::{Record, Stop};
use super::script::Purpose;
use super::subject::{Answer, Request};
use crate::check::{Breach, Check};
use crate::step::{Action, Verb, Vertex};

pub(super) fn check(record: &Record<'_>, vertex: Vertex) -> Check {
    let stop = record.stop.as_ref().filter(|stop| stop.vertex == vertex);
    stop.and_then(|stop| breach(record, stop, "")).map_or(Check::Held, Check::Broken)
}

/// Describes `stop` if it is an error. `setting` says in which run it came, if not in the main one.
pub(super) fn breach(record: &Record<'_>, stop: &Stop<'_>, setting: &str) -> Option<Breach> {
    let Answer::Error(error) = &stop.answer else { return None };
    let rev = record.owner(stop.vertex);
    let step = record.step(stop.vertex);
    let after = step.map_or("at the start".into(), |step| format!("after `{step}`"));
    let what = match (stop.purpose, stop.request, step) {
        (Purpose::Bystander(state), ..) => format!("reading r{} {after}", record.owner(state)),
        (Purpose::Reload, ..) => format!("saving, loading and reading r{rev} {after}"),
        (Purpose::Reverse, _, Some(step)) => {
            format!("`{step}`, made the other way round on copies,")
        }
        (Purpose::Diff(..), _, Some(step)) => format!("the diff between the two sides of `{step}`"),
        (Purpose::View(view), ..) => {
            format!("reading the view `{}` of r{rev} {after}", record.views[view].escape_debug())
        }
        (_, Request::Read { .. }, _) => format!("reading r{rev} {after}"),
        (_, Request::Apply { edits: [edit], .. }, None) => {
            format!("`{edit}`, which builds the starting value,")
        }
        (_, _, Some(Action { rev, verb: Verb::Fork { .. } })) => format!("forking r{rev}"),
        (_, _, Some(step)) => format!("`{step}`"),
        (_, _, None) => "making an empty revision".into(),
    };
    Some(Breach {
        kind: stop.request.names().1,
        message: format!("{what} failed{setting}: {error}"),
    })
}
