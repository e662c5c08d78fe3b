//! Tells whether a revision diagram shows everything that the rules a user added have done.
//!
//! Such a rule may change stores and make revisions without an event that says so. The diagram then
//! lacks that change, and an oracle would blame a later, correct step. So it does not apply.

use revcheck_semantics::diagram::Diagram;
use revcheck_semantics::{Event, Execution, Local, Rid, Rule, Semantics, State, Step, Store};

/// The steps by added rules, each with the state before it.
fn added_steps(execution: &Execution) -> impl Iterator<Item = (&State, &Step)> {
    let steps = execution.visits().iter().filter_map(|visit| Some((visit.state(), visit.taken()?)));
    steps.filter(|(_, step)| matches!(step.rule(), Rule::Custom(_)))
}

/// Whether each fresh identifier that an added rule took shows as an allocation or a fork.
pub(super) fn marks_what_it_makes(execution: &Execution) -> bool {
    added_steps(execution).all(|(_, step)| {
        let has = |event| step.events().contains(&event);
        let allocated = |l| has(Event::Allocated(l)) || has(Event::AllocatedShared(l));
        step.fresh().location().is_none_or(allocated)
            && step.fresh().revision().is_none_or(|r| has(Event::Forked(r)))
    })
}

/// Whether added rules changed stores only as their writes, forks and joins say.
pub(super) fn keeps_to_the_model(semantics: &Semantics, execution: &Execution) -> bool {
    added_steps(execution).all(|(before, step)| {
        step.next().iter().all(|(r, after)| {
            let expected = stores_after(semantics, before, step, (r, after));
            expected == Some((after.snapshot().clone(), after.store().clone()))
        })
    })
}

/// The latest vertex, up to `last` on its lane, that should still have the snapshot of its fork. An
/// added rule may drop locations from a snapshot, as a collector does, and a background rule may
/// change it in any way.
pub(super) fn last_with_its_snapshot(
    semantics: &Semantics,
    diagram: &Diagram,
    last: usize,
) -> usize {
    let vertices = diagram.vertices();
    let mut latest = last;
    let mut at = last;
    while let Some(previous) = vertices[at].previous().filter(|_| semantics.has_additions()) {
        let before = vertices[previous].snapshot();
        let after = vertices[at].snapshot();
        if let Some(rule @ Rule::Custom(_)) = vertices[at].rule()
            && before != after
            && (after.iter().all(|(l, cell)| before.get(l) == Some(cell))
                || semantics.background_rules().any(|it| it == rule))
        {
            latest = previous;
        }
        at = previous;
    }
    latest
}

/// The snapshot and the local store that `r` should have, by the events of `step`.
fn stores_after(
    semantics: &Semantics,
    before: &State,
    step: &Step,
    (r, after): (Rid, &Local),
) -> Option<(Store, Store)> {
    if let Some(at) = step.events().iter().position(|&event| event == Event::Forked(r)) {
        let written = step.events()[at + 1..].iter().map_while(|event| match *event {
            Event::ChildWrote(l) => Some((l, after.store().get(l)?.clone())),
            _ => None,
        });
        return Some((semantics.child_snapshot(before.get(step.revision())?), written.collect()));
    }
    let local = before.get(r)?;
    let mut store = local.store().clone();
    for event in step.events().iter().filter(|_| r == step.revision()) {
        match *event {
            Event::Joined(joinee) => store = semantics.merge(local, before.get(joinee)?),
            Event::Allocated(l) | Event::Wrote(l) => store.insert(l, after.store().get(l)?.clone()),
            _ => {}
        }
    }
    Some((local.snapshot().clone(), store))
}
