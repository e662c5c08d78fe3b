//! Edits that leave a history with fewer steps, fewer revisions or a smaller starting value.

use crate::step::{Action, Rev, Verb};

use super::sketch::{Line, Sketch};

/// Any two steps may be taken out of a history up to this size.
const ANY_TWO_UP_TO: usize = 16;

/// In a longer one that would take too many runs, so a step goes only with one of the next few.
const NEAREST: usize = 3;

/// Cuts a series to one edit, halves the starting value, ends the history early, or takes out the revision that the line at `place` forks.
pub(super) fn bold<'h>(sketch: &Sketch<'h>, place: usize) -> Vec<Sketch<'h>> {
    let first = sketch.start_lines();
    let end = sketch.lines.len();
    match sketch.lines[place].action.verb {
        _ if place + 1 == end => {
            let ends = [1, 2, 3].map(|quarters| first + (end - first) * quarters / 4);
            let shorter =
                ends.into_iter().filter(|&it| it > first).map(|end| sketch.without(|it| it >= end));
            // A large starting value makes every run slow, so it is cut down early.
            let cuts = [0..first, first / 2..first, 0..first / 2].into_iter().filter(|_| first > 3);
            let cuts = cuts.map(|cut| sketch.without(|it| cut.contains(&it)));
            // So does a series.
            let series = sketch.lines.iter().position(|line| line.times > 1);
            let once = series.map(|place| sketch.changed(place, |line| line.times = 1));
            once.into_iter().chain(cuts).chain(shorter).collect()
        }
        Verb::Fork { .. } => vec![sketch.without(|it| it == place)],
        _ => Vec::new(),
    }
}

/// Takes out a part of the starting value that begins at `place`: all of it, then a half, a quarter
/// and so on.
pub(super) fn smaller_start<'h>(sketch: &Sketch<'h>, place: usize) -> Vec<Sketch<'h>> {
    let count = sketch.start_lines();
    let lengths = (0..=count.next_power_of_two().ilog2()).rev().map(|power| 1 << power);
    let lengths = lengths.filter(|&length| place < count && place.is_multiple_of(length));
    let cut = |length: usize| sketch.without(|it| (place..count.min(place + length)).contains(&it));
    lengths.map(cut).collect()
}

/// Takes out the step at `place`.
pub(super) fn one_fewer<'h>(sketch: &Sketch<'h>, place: usize) -> Vec<Sketch<'h>> {
    let shorter = sketch.without(|it| it == place);
    if sketch.lines[place].is_start { Vec::new() } else { vec![shorter] }
}

/// Rearranges the history around the line at `place` so that it needs fewer steps.
pub(super) fn rearranged<'h>(sketch: &Sketch<'h>, place: usize) -> Vec<Sketch<'h>> {
    let line = &sketch.lines[place];
    let first = sketch.start_lines();
    let shorter = sketch.without(|it| it == place);
    let mut all = vec![shorter.unanchored()];
    let rev = line.action.rev;
    match line.action.verb {
        _ if line.is_start => {}
        Verb::Fork { child, .. } => {
            // The parent, or else a revision that was there before, does the child's work.
            let older = sketch.lines[..place].iter().map(|line| line.action.target());
            for heir in [rev].into_iter().chain(older) {
                all.push(shorter.with_revisions(0, |it| if it == child { heir } else { it }));
            }
            // If both are merged later, the parent must stay until the second time.
            let merges =
                |line: &Line| line.action.merged().is_some_and(|it| it == rev || it == child);
            if let Some(merge) = (place..shorter.lines.len()).find(|&it| merges(&shorter.lines[it]))
            {
                let shorter = shorter.without(|it| it == merge);
                all.push(shorter.with_revisions(0, |it| if it == child { rev } else { it }));
            }
        }
        Verb::Change(_) if !line.parts.is_empty() => {
            let mut hoisted = line.clone();
            hoisted.action.rev = 0;
            hoisted.is_start = true;
            let mut moved = shorter.clone();
            moved.lines.insert(first, hoisted);
            all.push(moved);
            // The step may be needed only to make the value, or its log, long enough.
            all.extend(shorter.with_longer_start());
        }
        Verb::Pull(other) => {
            all.push(replaced(sketch, place, Verb::Join(other).by(rev)));
            all.push(replaced(sketch, place, Verb::Join(rev).by(other)));
            all.push(continued_by(&shorter, place, rev, other));
        }
        Verb::Join(other) => all.push(continued_by(&shorter, place, rev, other)),
        Verb::Change(_) | Verb::Reload(_) | Verb::Resume | Verb::Deliver(_) => {}
        Verb::Version | Verb::Checkout(_) | Verb::Patch { .. } => {}
    }
    all
}

/// Takes out the step at `place` and a later one, for steps that undo or need each other.
pub(super) fn two_fewer<'h>(sketch: &Sketch<'h>, place: usize) -> Vec<Sketch<'h>> {
    let lines = &sketch.lines;
    let first = sketch.start_lines();
    if place < first || lines[place].action.change().is_none() {
        return Vec::new();
    }
    let partners = if lines.len() - first > ANY_TWO_UP_TO { NEAREST } else { ANY_TWO_UP_TO };
    // On a list, taking out an insertion takes the later operations on its element with it anyway.
    let is_related = |&later: &usize| {
        let another = &lines[later].action;
        another.change().is_some()
            && (lines[place].action.rev == another.rev || !sketch.is_sequence())
    };
    (place + 1..lines.len())
        .filter(is_related)
        .take(partners)
        .map(|later| sketch.without(|it| it == place || it == later))
        .collect()
}

/// Changes that keep the size: another revision takes the step at `place`, or it is taken earlier.
pub(super) fn sideways<'h>(sketch: &Sketch<'h>, place: usize) -> Vec<Sketch<'h>> {
    let line = &sketch.lines[place];
    let first = sketch.start_lines();
    if line.is_start {
        return Vec::new();
    }
    let actor = line.action.rev;
    let by = |rev: Rev| line.action.clone().with_revisions(|it| if it == actor { rev } else { it });
    let mut all: Vec<_> =
        (0..sketch.origin.revisions()).map(|rev| replaced(sketch, place, by(rev))).collect();
    let involves = |step: &Action| [step.rev, step.target()].contains(&actor);
    if let Some(earlier) = (first..place).rfind(|&it| involves(&sketch.lines[it].action)) {
        let mut moved = sketch.clone();
        moved.lines[earlier..=place].rotate_right(1);
        all.push(moved);
    }
    all
}

fn replaced<'h>(sketch: &Sketch<'h>, place: usize, action: Action) -> Sketch<'h> {
    sketch.changed(place, |line| line.action = action)
}

/// From `place` on, `heir` takes the steps of `rev`, in place of being merged into it.
fn continued_by<'h>(sketch: &Sketch<'h>, place: usize, rev: Rev, heir: Rev) -> Sketch<'h> {
    sketch.with_revisions(place, |it| if it == rev { heir } else { it })
}
