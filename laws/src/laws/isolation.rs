//! `isolation`: a step changes no other revision's value.
//!
//! After each step every other revision is read again. That includes those that have been joined,
//! since a join that shares memory with the joined revision shows only when the joiner next writes.

use super::record::Record;
use super::script::{Purpose, Script};
use crate::check::Check;
use crate::step::{Action, Rev, Verb, Vertex};

/// Reads each of `others`, which come with the states that they should be in.
pub(super) fn probe(
    script: &mut Script<'_>,
    vertex: Vertex,
    others: impl Iterator<Item = (Rev, Vertex)>,
) {
    for (rev, state) in others {
        script.note = (vertex, Purpose::Bystander(state));
        script.read(rev);
    }
}

pub(super) fn check(record: &Record<'_>, vertex: Vertex) -> Check {
    let mut check = Check::NotApplicable;
    for (purpose, now) in record.probes(vertex) {
        let (Purpose::Bystander(state), Some(step)) = (purpose, record.step(vertex)) else {
            continue;
        };
        let before = &record.values[state];
        if now != before {
            let rev = record.owner(state);
            let [before, now] = before.contrast(now);
            let message = format!(
                "`{step}` should leave r{rev} alone, but r{rev} went from {before} to {now}"
            );
            return Check::broken(kind(step), message);
        }
        check = Check::Held;
    }
    check
}

fn kind(step: &Action) -> &'static str {
    match step.verb {
        Verb::Change(_) => "by an operation",
        Verb::Fork { .. } => "by a fork",
        Verb::Join(_) | Verb::Pull(_) => "by a join",
        Verb::Reload(_) | Verb::Resume => "by a reload",
        Verb::Deliver(_) => "by a delivery",
        Verb::Version | Verb::Checkout(_) | Verb::Patch { .. } => "by a version",
    }
}
