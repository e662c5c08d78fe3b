//! `idle`: joining a revision that has seen nothing new changes nothing, and a joiner that has seen
//! nothing new gets the value of the revision that it joins. Neither join conflicts.

use super::record::Record;
use super::script::Purpose;
use super::subject::Answer;
use crate::check::Check;
use crate::step::Vertex;

pub(super) fn check(record: &Record<'_>, vertex: Vertex) -> Check {
    let Some((rev, other)) = record.step(vertex).and_then(|it| Some((it.rev, it.merged()?))) else {
        return Check::NotApplicable;
    };
    let sources = record.past.sources(vertex - 1);
    let mine = sources.mine;
    let theirs = sources.theirs.unwrap_or(mine);
    if !record.past.is_settled(mine) || !record.past.is_settled(theirs) {
        return Check::NotApplicable;
    }
    if may_differ_by_tidying(record, mine, theirs) {
        return Check::NotApplicable;
    }
    let (kind, idle, ahead, expected) = if has_nothing_new(record, theirs, mine) {
        ("joinee idle", other, rev, &record.values[mine])
    } else if has_nothing_new(record, mine, theirs) {
        ("joiner idle", rev, other, &record.values[theirs])
    } else {
        return Check::NotApplicable;
    };
    let should = |expected: String| {
        let merge = record.step_name(vertex);
        format!("r{idle} had seen nothing that r{ahead} had not, so {merge} should give {expected}")
    };
    match (record.values.get(vertex), &record.stop) {
        (Some(result), _) => Check::that(result == expected, kind, || {
            let [expected, result] = expected.contrast(result);
            format!("{}, but it gives {result}", should(expected))
        }),
        (None, Some(stop)) if stop.answer == Answer::Conflict && stop.purpose == Purpose::Step => {
            Check::broken(
                "conflict",
                format!("{}, but it reports a conflict", should(expected.brief())),
            )
        }
        _ => Check::NotApplicable,
    }
}

/// Whether two states with the same changes differ after a merge that may have tidied one of them. A
/// message does not carry such tidying, and `convergence` asks whether the difference lasts.
fn may_differ_by_tidying(record: &Record<'_>, one: Vertex, another: Vertex) -> bool {
    let past = record.past;
    let merges = (past.seen(one) | past.seen(another)) & past.two_sided();
    record.kind().about().is_tidied
        && !merges.is_empty()
        && past.changes(one) == past.changes(another)
        && record.values[one] != record.values[another]
}

/// A merge that prefers a side makes a decision whenever both sides have changed. Two replicas can
/// then have seen the same operations and rightly differ, so such a decision counts as news too.
/// So does a merge that may have tidied the value.
fn has_nothing_new(record: &Record<'_>, state: Vertex, compared_to: Vertex) -> bool {
    let past = record.past;
    let decisions = (past.seen(state) - past.seen(compared_to)) & past.two_sided();
    let is_undecided = record.features.symmetric && !record.kind().about().is_tidied;
    !past.has_news(state, compared_to) && (is_undecided || decisions.is_empty())
}
