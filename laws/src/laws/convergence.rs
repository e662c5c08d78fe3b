//! `convergence`: revisions that have seen the same operations have the same value, whichever
//! joined the other.
//!
//! Without pulls, two revisions seldom reach the same operations by different ways. So each join at
//! which both sides have changed is also made the other way round, on copies.

use crate::history::Rev;

use super::law::Check;
use super::past::Vertex;
use super::record::Record;
use super::script::{Purpose, Script};
use super::subject::Request;

/// Copies of both sides, made before a join.
pub(super) struct Reverse {
    mine: Rev,
    theirs: Rev,
    base: Option<Rev>,
}

impl Reverse {
    /// The copies' actors are in the same order as the originals', because actors break ties.
    pub fn prepare(script: &mut Script<'_>, vertex: Vertex, rev: Rev, other: Rev) -> Self {
        script.note = (vertex, Purpose::Reverse);
        let base = script.base(other);
        if script.actor(rev) < script.actor(other) {
            Self { mine: script.copy(rev), theirs: script.copy(other), base }
        } else {
            Self { theirs: script.copy(other), mine: script.copy(rev), base }
        }
    }

    pub fn probe(self, script: &mut Script<'_>, vertex: Vertex) {
        script.note = (vertex, Purpose::Reverse);
        script.push(Request::Join { rev: self.theirs, other: self.mine, base: self.base });
        script.push(Request::Read { rev: self.theirs });
    }
}

pub(super) fn check(record: &Record<'_>, vertex: Vertex) -> Check {
    let Some(join) = record.joined(vertex) else { return Check::NotApplicable };
    let (rev, other, result) = (join.rev, join.other, join.result);
    let reversed = record.probe(vertex, Purpose::Reverse);
    if let Some(reversed) = reversed.filter(|&reversed| reversed != result) {
        let [result, reversed] = result.contrast(reversed);
        let message = format!(
            "merging r{other} into r{rev} gives {result}, but merging r{rev} into r{other} gives \
             {reversed}"
        );
        return Check::broken("direction", message);
    }
    // A side of this very join that has seen all the operations is left to the law `idle`.
    let (seen, sources) = (record.past.operations(vertex), record.past.sources(vertex - 1));
    let is_side = |state: Vertex| state == sources.mine || Some(state) == sources.theirs;
    let alike = |&state: &Vertex| record.past.operations(state) == seen;
    if (0..vertex).filter(alike).any(is_side) {
        return Check::NotApplicable;
    }
    match (0..vertex).find(alike) {
        Some(earlier) => Check::that(record.values[earlier] == *result, "route", || {
            let (owner, [result, value]) =
                (record.owner(earlier), result.contrast(&record.values[earlier]));
            format!(
                "r{rev} holds {result}, but r{owner} held {value} after step {earlier}, when it had seen \
                 the same operations"
            )
        }),
        None if reversed.is_some() => Check::Held,
        None => Check::NotApplicable,
    }
}
