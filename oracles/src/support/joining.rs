//! Whether two executions can be brought together: `∃ s₃ s₃′. s₂ →* s₃ ≈ s₃′ ←* s₂′`.
//!
//! A meeting is shown by finding one. Its absence is shown only by visiting everything that each
//! side can reach. If a limit comes before either, the oracle gives up.

use revcheck_semantics::equivalence::{Canonical, canonical, equivalent};
use revcheck_semantics::{Event, Fresh, Renaming, Rid, Semantics, State, Step};
use rustc_hash::{FxHashMap, FxHashSet};

use super::naive::{TOO_LARGE, is_small};
use crate::{Answer, Violation};

/// The most states that a search takes the steps of, on each side.
const MOST_STATES: usize = 500;

/// Consecutive steps, and the states that they begin and end in.
#[derive(Clone, Copy)]
pub(crate) struct Branch<'a> {
    start: &'a State,
    pub(crate) steps: &'a [&'a Step],
    pub(crate) end: &'a State,
}

impl<'a> Branch<'a> {
    pub(crate) fn new(start: &'a State, steps: &'a [&'a Step]) -> Self {
        Self { start, steps, end: steps.last().map_or(start, |step| step.next()) }
    }
}

/// Judges whether two branches can meet. `renaming` takes the start of `left` to that of `right`.
pub(crate) fn meet(
    semantics: &Semantics,
    (left, right): (Branch<'_>, Branch<'_>),
    renaming: &Renaming,
    apart: impl FnOnce() -> Violation,
) -> Answer {
    let tiled = catch_up(semantics, left, right, &renaming.inverse())
        .zip(catch_up(semantics, right, left, renaming));
    if tiled.is_some_and(|(a, b)| a == b || equivalent(&a, &b)) {
        return Answer::Held;
    }
    search(semantics, left.end, right.end, apart)
}

/// The corner of the paper's tiling: after `done`, each revision takes the steps that it took in
/// `other` and has not taken yet, and then its background steps. `renaming` takes the start of
/// `other` to that of `done`.
fn catch_up(
    semantics: &Semantics,
    done: Branch<'_>,
    other: Branch<'_>,
    renaming: &Renaming,
) -> Option<State> {
    // Each revision's steps in `done`, the first on top.
    let mut ahead: FxHashMap<Rid, Vec<&Step>> = FxHashMap::default();
    for step in done.steps.iter().rev().filter(|step| !step.is_background()) {
        ahead.entry(step.revision()).or_default().push(step);
    }
    let mut children: FxHashMap<Rid, Rid> = FxHashMap::default();
    let mut state = done.end.clone();
    let befores = std::iter::once(other.start).chain(other.steps.iter().map(|step| step.next()));
    for (step, before) in other.steps.iter().zip(befores).filter(|(step, _)| !step.is_background())
    {
        let r = step.revision();
        let r = children.get(&r).copied().unwrap_or_else(|| renaming.revision(r));
        match ahead.get_mut(&r).and_then(Vec::pop) {
            Some(taken) => children.extend(new_revisions(step).zip(new_revisions(taken))),
            None if state.is_empty() => break,
            // The step can be reused unless its child would be taken for a revision of `done`.
            None if r == step.revision()
                && step.fresh().revision().is_none_or(|child| !ahead.contains_key(&child))
                && let Some(next) = semantics.repeat(step, before, &state) =>
            {
                state = next;
                children.extend(step.fresh().revision().map(|child| (child, child)));
            }
            None => {
                let again = semantics.steps_with(&state, r, Fresh::NONE).into_iter().next()?;
                state = again.next().clone();
                children.extend(new_revisions(step).zip(new_revisions(&again)));
            }
        }
    }
    if semantics.background_rules().next().is_some() {
        for _ in 0..MOST_STATES {
            let steps = semantics.steps(&state);
            let Some(step) = steps.iter().find(|step| step.is_background()) else { break };
            state = step.next().clone();
        }
    }
    is_small(&state).then_some(state)
}

/// The fresh revision identifiers that `step` takes.
fn new_revisions(step: &Step) -> impl Iterator<Item = Rid> {
    let further = step.events().iter().filter_map(|event| match *event {
        Event::TookRevision(r) => Some(r),
        _ => None,
    });
    step.fresh().revision().into_iter().chain(further)
}

/// Whether the two states reach a common one up to ≈.
fn search(
    semantics: &Semantics,
    left: &State,
    right: &State,
    apart: impl FnOnce() -> Violation,
) -> Answer {
    let mut todo = [vec![left.clone()], vec![right.clone()]];
    let mut seen: [FxHashSet<Canonical>; 2] = Default::default();
    while todo.iter().any(|side| !side.is_empty()) {
        for side in [0, 1] {
            // Depth first, since branches that meet at all mostly meet where they end.
            let Some(state) = todo[side].pop() else { continue };
            if seen[side].len() >= MOST_STATES {
                return Answer::GaveUp("two executions that did not meet within 500 states");
            }
            if !is_small(&state) {
                return TOO_LARGE;
            }
            let class = canonical(&state);
            if seen[1 - side].contains(&class) {
                return Answer::Held;
            }
            if seen[side].insert(class) {
                todo[side].extend(semantics.steps(&state).iter().map(|step| step.next().clone()));
            }
        }
    }
    apart().into()
}
