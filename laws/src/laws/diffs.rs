//! `diffs`: the library's diff between two versions turns the value at the first into the value at
//! the second, and changes no revision. The second may be earlier than the first, or concurrent.
//!
//! Concurrent versions are where diffs go wrong, so the two sides of each merge are tried as well.

use super::record::Record;
use super::script::{Purpose, Script};
use super::subject::Request;
use super::versions;
use crate::check::Check;
use crate::step::{MAX_STEPS, Rev, Verb, Vertex};

/// The two sides of a merge, each with its state.
pub(super) struct Sides(pub [(Rev, Vertex); 2]);

/// The number of the version that is noted for a side. Those of a history's own steps are lower.
fn version(state: Vertex) -> usize {
    MAX_STEPS + 1 + state
}

impl Sides {
    pub fn prepare(&self, script: &mut Script<'_>, vertex: Vertex) {
        script.note = (vertex, Purpose::Diff(self.0[0].1, self.0[1].1));
        for (rev, state) in self.0 {
            script.push(Request::Version { rev: script.number(rev), version: version(state) });
        }
    }

    pub fn probe(&self, script: &mut Script<'_>, vertex: Vertex) {
        let [(rev, mine), (_, theirs)] = self.0;
        for (from, to) in [(mine, theirs), (theirs, mine)] {
            script.note = (vertex, Purpose::Diff(from, to));
            script.push(Request::Patch {
                rev: script.number(rev),
                from: version(from),
                to: version(to),
            });
        }
    }
}

pub(super) fn check(record: &Record<'_>, vertex: Vertex) -> Check {
    if let Some(&Verb::Patch { to, .. }) = record.step(vertex).map(|step| &step.verb) {
        return versions::gives(record, vertex, to);
    }
    let mut check = Check::NotApplicable;
    for (purpose, answer) in record.probes(vertex) {
        let Purpose::Diff(from, to) = purpose else { continue };
        if *answer != record.values[to] {
            let [expected, answer] = record.values[to].contrast(answer);
            let [rev, first, second] = [vertex, from, to].map(|state| record.owner(state));
            let step = record.step_name(vertex);
            let message = format!(
                "r{second} held {expected} before {step}, but r{rev}'s diff from where r{first} was to where r{second} was gives {answer}"
            );
            return Check::broken("value", message);
        }
        check = Check::Held;
    }
    check
}
