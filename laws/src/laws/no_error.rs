//! `no-error`: no request ends in an error, a crash or a hang. A conflict is not an error.

use crate::history::Step;

use super::law::{Breach, Check};
use super::past::Vertex;
use super::record::{Record, Stop};
use super::script::Purpose;
use super::subject::{Answer, Request};

pub(super) fn check(record: &Record<'_>, vertex: Vertex) -> Check {
    let stop = record.stop.as_ref().filter(|stop| stop.vertex == vertex);
    stop.and_then(|stop| breach(record, stop, "")).map_or(Check::Held, Check::Broken)
}

/// Describes `stop` if it is an error. `setting` says in which run it came, if not in the main one.
pub(super) fn breach(record: &Record<'_>, stop: &Stop<'_>, setting: &str) -> Option<Breach> {
    let Answer::Error(error) = &stop.answer else { return None };
    let (rev, step) = (record.owner(stop.vertex), record.step(stop.vertex));
    let after = step.map_or("at the start".into(), |step| format!("after `{step}`"));
    let what = match (stop.purpose, stop.request, step) {
        (Purpose::Bystander(state), ..) => format!("reading r{} {after}", record.owner(state)),
        (Purpose::Reload, ..) => format!("saving, loading and reading r{rev} {after}"),
        (Purpose::Reverse, _, Some(step)) => {
            format!("`{step}`, made the other way round on copies,")
        }
        (_, Request::Read { .. }, _) => format!("reading r{rev} {after}"),
        (_, Request::Apply { op, .. }, None) => format!("`{op}`, which builds the starting value,"),
        (_, _, Some(Step::Fork { rev, .. })) => format!("forking r{rev}"),
        (_, _, Some(step)) => format!("`{step}`"),
        (_, _, None) => "making an empty revision".into(),
    };
    Some(Breach { kind: kind(stop.request), message: format!("{what} failed{setting}: {error}") })
}

/// Errors are grouped by the request that failed.
pub(super) fn kind(request: Request<'_>) -> &'static str {
    match request {
        Request::New { .. } => "in new",
        Request::Fork { .. } => "in fork",
        Request::Apply { .. } => "in apply",
        Request::Join { .. } => "in join",
        Request::Reload { .. } => "in reload",
        Request::Read { .. } => "in read",
    }
}
