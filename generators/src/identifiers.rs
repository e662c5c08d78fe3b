//! Random renamings, and schedules that take other fresh identifiers than the stepper would.
//!
//! The stepper always offers the lowest identifier above those in use, but the calculus allows any
//! unused one. A rule that depends on the order of identifiers shows only when others are tried.

use std::collections::BTreeMap;

use revcheck_semantics::{
    Event, Execution, Fresh, Id, IdSet, Lid, Move, Renaming, Rid, Schedule, State,
};

use crate::Choices;

/// A renaming that swaps or permutes identifiers of `state`, or moves them to unused ones.
pub fn generate_renaming(state: &State, choices: &mut Choices) -> Renaming {
    renaming(&state.revisions(), &state.locations(), choices)
}

/// Like [`generate_renaming`], for the identifiers of every state in `executions`.
pub(crate) fn renaming_of(executions: &[Execution], choices: &mut Choices) -> Renaming {
    let (revisions, locations) = used_by(executions);
    renaming(&revisions, &locations, choices)
}

pub(crate) fn used_by(executions: &[Execution]) -> (IdSet<Rid>, IdSet<Lid>) {
    let (mut revisions, mut locations) = (IdSet::new(), IdSet::new());
    for execution in executions {
        revisions = revisions.union(&execution.start().revisions());
        locations = locations.union(&execution.start().locations());
        revisions.extend(execution.steps().filter_map(|step| step.fresh().revision()));
        locations.extend(execution.steps().filter_map(|step| step.fresh().location()));
        for event in execution.steps().flat_map(|step| step.events()) {
            match *event {
                Event::TookRevision(r) => revisions.extend([r]),
                Event::TookLocation(l) => locations.extend([l]),
                _ => {}
            }
        }
    }
    (revisions, locations)
}

fn renaming(revisions: &IdSet<Rid>, locations: &IdSet<Lid>, choices: &mut Choices) -> Renaming {
    Renaming::new(images(revisions, choices), images(locations, choices)).unwrap_or_default()
}

/// One-to-one images for `used`, not all the same as their sources.
fn images<I: Id>(used: &IdSet<I>, choices: &mut Choices) -> Vec<(I, I)> {
    let sources: Vec<u32> = used.iter().map(Into::into).collect();
    let Some(&highest) = sources.last() else { return Vec::new() };
    let mut targets = sources.clone();
    match choices.weighted(&[(6, 0), (6, 1), (4, 2), (15, 3), (1, 4)]) {
        0 => targets.reverse(),
        1 => choices.shuffle(&mut targets),
        2 => targets.swap(choices.below(sources.len()), choices.below(sources.len())),
        3 => {
            targets.extend([1, 2, 3].map(|more| highest.saturating_add(more)));
            choices.shuffle(&mut targets);
        }
        // Identifiers above 62 take slower paths in the semantics, which need testing too.
        _ => {
            let far = choices.one_of([60, 250, 65_530]);
            targets.iter_mut().for_each(|target| *target = target.saturating_add(far));
            choices.shuffle(&mut targets);
        }
    }
    if targets.starts_with(&sources) {
        targets[0] = highest.saturating_add(1);
    }
    sources.into_iter().zip(targets).map(|(from, to)| (from.into(), to.into())).collect()
}

/// The schedule of `execution` with other unused identifiers: out of order, some of them ones that
/// were in use earlier, and now and then far higher. `None` if it takes no identifier.
pub(crate) fn relabel(execution: &Execution, choices: &mut Choices) -> Option<Schedule> {
    let allocates = execution.steps().any(|step| step.fresh() != Fresh::NONE);
    // Renamings reach high identifiers too, but only `mimicking` then takes a step among them.
    let far = choices.weighted(&[(12, 0), (1, 14), (1, 30), (1, 60), (1, 252)]);
    allocates.then(|| relabel_by(execution, |_| Label::Unused(far + choices.below(4))))
}

/// The schedule of `execution` with unused identifiers that count down.
pub(crate) fn descending(execution: &Execution) -> Schedule {
    let total = execution.steps().filter(|step| step.fresh() != Fresh::NONE).count();
    relabel_by(execution, |taken| Label::Unused(total.saturating_sub(taken + 1)))
}

/// The schedule of `execution` with unused identifiers that count up, as the stepper's do.
pub(crate) fn in_order(execution: &Execution) -> Schedule {
    relabel_by(execution, |_| Label::Next)
}

/// What a step takes in place of an unused identifier.
enum Label {
    /// The one after the highest so far.
    Next,
    /// The lowest that the state lacks, after skipping this many.
    Unused(usize),
}

/// `label` is told how many identifiers of the same kind have been taken.
fn relabel_by(execution: &Execution, mut label: impl FnMut(usize) -> Label) -> Schedule {
    // The main revision's identifier says whose value is the outcome, so no other gets it.
    let (mut revisions, mut locations) =
        (Labels::starting_at(Rid::MAIN.0 + 1), Labels::starting_at(1));
    let steps = execution.visits().iter().filter_map(|visit| Some((visit.state(), visit.taken()?)));
    let moves = steps.map(|(state, step)| {
        let mut relabelled = Move::of(step);
        relabelled.revision = revisions.of(step.revision());
        relabelled.fresh = Fresh::new(
            step.fresh().location().map(|l| locations.take(l, &state.locations(), &mut label)),
            step.fresh().revision().map(|r| revisions.take(r, &state.revisions(), &mut label)),
        );
        relabelled
    });
    moves.collect()
}

/// The new name of each identifier that has one.
struct Labels {
    labels: BTreeMap<u32, u32>,
    lowest: u32,
}

impl Labels {
    fn starting_at(lowest: u32) -> Self {
        Self { labels: BTreeMap::new(), lowest }
    }

    fn of<I: Id>(&self, id: I) -> I {
        self.labels.get(&id.into()).map_or(id, |&label| label.into())
    }

    fn take<I: Id>(&mut self, id: I, in_use: &IdSet<I>, how: impl FnOnce(usize) -> Label) -> I {
        if !in_use.contains(id) {
            let taken: IdSet<I> = in_use.iter().map(|id| self.of(id)).collect();
            let mut unused = (self.lowest..).filter(|&label| !taken.contains(label.into()));
            let label = match how(self.labels.len()) {
                Label::Unused(skipped) => unused.nth(skipped),
                Label::Next => {
                    let all = self.labels.values().copied().chain(taken.iter().map(Into::into));
                    all.max().map_or(Some(self.lowest), |highest| highest.checked_add(1))
                }
            };
            self.labels.extend(label.map(|label| (id.into(), label)));
        }
        self.of(id)
    }
}
