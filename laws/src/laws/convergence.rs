//! `convergence`: revisions that have seen the same operations have the same value, whichever
//! joined the other, and in whatever order their messages came.
//!
//! Without pulls, two revisions seldom reach the same operations by different ways. So each join at
//! which both sides have changed is also made the other way round, on copies.

use super::record::Record;
use super::script::{Purpose, Script};
use super::subject::{Answer, Request, Subject};
use crate::check::Check;
use crate::step::{Rev, Vertex};

/// The rounds of exchange that show whether a difference lasts.
const ROUNDS: usize = 2;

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
        script.push(Request::Read { rev: self.theirs, view: None });
    }
}

pub(super) fn check(record: &Record<'_>, vertex: Vertex, subject: &mut dyn Subject) -> Check {
    let Some((step, result)) =
        record.step(vertex).filter(|it| it.receives()).zip(record.settled(vertex))
    else {
        return Check::NotApplicable;
    };
    let rev = step.rev;
    let reversed = record.probe(vertex, Purpose::Reverse);
    if let Some((reversed, other)) = reversed.filter(|&it| it != result).zip(step.merged()) {
        let [result, reversed] = result.contrast(reversed);
        let message = format!(
            "merging r{other} into r{rev} gives {result}, but merging r{rev} into r{other} gives \
             {reversed}"
        );
        return difference(record, vertex, None, subject, "direction", message);
    }
    let past = record.past;
    let is_comparable = |state: Vertex| past.is_settled(state) && !has_taken_sides(record, state);
    let alike =
        |&state: &Vertex| past.changes(state) == past.changes(vertex) && is_comparable(state);
    // A side of this very merge that has seen all the operations is left to the law `idle`.
    let sources = past.sources(vertex - 1);
    let sides = sources.theirs.map(|theirs| [sources.mine, theirs]);
    let is_idle = sides.is_some_and(|it| it.iter().any(alike) && it.into_iter().all(is_comparable));
    if is_idle || !is_comparable(vertex) {
        return Check::NotApplicable;
    }
    match (0..vertex).find(alike) {
        Some(earlier) if record.values[earlier] != *result => {
            let owner = record.owner(earlier);
            let [result, value] = result.contrast(&record.values[earlier]);
            let message = format!(
                "r{rev} holds {result}, but r{owner} held {value} after step {earlier}, when it had seen \
                 the same operations"
            );
            difference(record, vertex, Some(earlier), subject, "route", message)
        }
        None if reversed.is_none() => Check::NotApplicable,
        _ => Check::Held,
    }
}

/// Whether a merge that does not promise `symmetric` has had to choose on the way to `state`.
fn has_taken_sides(record: &Record<'_>, state: Vertex) -> bool {
    let mut two_sided = (record.past.seen(state) & record.past.two_sided()).iter();
    !record.features.symmetric && two_sided.any(|step| record.actions[step].merged().is_some())
}

/// The verdict on a difference between `vertex` and the `earlier` state, or else the reversed merge.
fn difference(
    record: &Record<'_>,
    vertex: Vertex,
    earlier: Option<Vertex>,
    subject: &mut dyn Subject,
    kind: &'static str,
    message: String,
) -> Check {
    if !record.features.can_pull() {
        return Check::broken(kind, message);
    }
    let answers = exchange(record, vertex, earlier).run(subject);
    let fate = match answers.as_slice() {
        [.., Answer::Abort] => return Check::Aborted,
        [.., Answer::Value(one), Answer::Value(another)] if one != another => "lasts",
        [.., Answer::Value(_), Answer::Value(_)] if record.kind().about().is_tidied => {
            return Check::Healed;
        }
        [.., Answer::Value(_), Answer::Value(_)] => "is gone",
        _ => return Check::broken(kind, message),
    };
    Check::broken(
        kind,
        format!("{message}; the difference {fate} after two more rounds of exchange"),
    )
}

/// A run that makes the two states again, has them merge each other, and reads both.
fn exchange<'h>(record: &Record<'h>, vertex: Vertex, earlier: Option<Vertex>) -> Script<'h> {
    let mut script = Script::new(record.stage);
    let last = &record.actions[vertex - 1];
    let mut other = 0;
    for step in 0..vertex {
        if earlier == Some(step) {
            other = script.copy(record.owner(step));
        } else if let Some(merged) =
            last.merged().filter(|_| earlier.is_none() && step + 1 == vertex)
        {
            let reverse = Reverse::prepare(&mut script, vertex, last.rev, merged);
            other = reverse.theirs;
            reverse.probe(&mut script, vertex);
        }
        script.step(step);
    }
    let pair = [script.number(last.rev), other];
    // Each side merges the other as it was before the round. One after the other, they would also
    // agree if a merge simply preferred the side that is merged in.
    for _ in 0..ROUNDS {
        let copies = pair.map(|number| script.copy_number(number));
        script.push(Request::Join { rev: pair[0], other: copies[1], base: None });
        script.push(Request::Join { rev: pair[1], other: copies[0], base: None });
    }
    pair.into_iter().for_each(|rev| script.push(Request::Read { rev, view: None }));
    script
}
