//! Each revision's table of the latest summary of each recorded function.
//!
//! Tables are forked and joined as stores are. A child sees the table that its parent had at the
//! fork, and at a join the entries that the joinee made win. One table for all revisions would make
//! the final state depend on the schedule.

use revcheck_semantics::{Effect, Local, Term};

use super::list;
use super::summary::Summary;

/// The note with the summaries that a revision has made or has got from joins, the latest first.
const OWN: &str = "summaries";
/// The note with the list of each ancestor's summaries at the fork, the parent's first.
const INHERITED: &str = "inherited";

/// The function that a summary is of.
fn key(summary: &Term) -> Option<&Term> {
    summary.as_tagged()?.1.as_tuple().map(|[body, _]| body)
}

/// `table` with `summary` in place of any other summary of the same function.
fn with(summary: &Term, table: &Term) -> Term {
    let is_replaced = |old: &Term| key(old) == key(summary);
    if !list::items(table).any(is_replaced) {
        return list::with(summary.clone(), table);
    }
    let others = list::items(table).filter(|old| !is_replaced(old));
    Term::list([summary].into_iter().chain(others).cloned())
}

/// The latest summary of `function` that `local` knows.
pub(super) fn look_up(local: &Local, function: &Term) -> Option<Summary> {
    let tables = [local.note(OWN)].into_iter().chain(list::items(local.note(INHERITED)));
    Summary::from_term(tables.flat_map(list::items).find(|it| key(it) == Some(function))?)
}

/// Enters `summary` in the table of the revision that steps, which is `local` before the step.
pub(super) fn enter(local: &Local, summary: &Summary, effect: Effect) -> Effect {
    effect.note(OWN, with(&summary.to_term(), local.note(OWN)))
}

/// `child` with the table of its `parent`.
pub(super) fn fork(parent: &Local, child: &Local) -> Local {
    let (own, inherited) = (parent.note(OWN), parent.note(INHERITED));
    match (*own == Term::UNIT, *inherited == Term::UNIT) {
        (true, true) => child.clone(),
        (true, false) => child.with_note(INHERITED, inherited.clone()),
        (false, _) => child.with_note(INHERITED, list::with(own.clone(), inherited)),
    }
}

/// Enters the summaries of `joinee` in the table of `joiner`, which is the revision that steps.
pub(super) fn join(joiner: &Local, joinee: &Local, effect: Effect) -> Effect {
    let Some(summaries) = joinee.note(OWN).as_list() else { return effect };
    let table = joiner.note(OWN).clone();
    effect.note(OWN, summaries.into_iter().rfold(table, |table, summary| with(summary, &table)))
}
