//! Simple schedules and renamings, to try in place of those that a case came with.
//!
//! A schedule lists steps by position, so it seldom fits a program from which statements have been
//! removed. A *plain* schedule is instead defined by a policy, and fits any program.

use revcheck_semantics::{
    Case, Execution, Id, IdSet, Limits, Move, Renaming, Rule, Schedule, Semantics, State, Step,
};

use crate::identifiers::{descending, used_by};

/// How many of an execution's choices of identifier are varied, one at a time.
const VARIED: usize = 8;

/// A schedule that is easy to follow: one revision steps for as long as it can.
#[derive(Clone, Copy)]
pub(crate) struct Plain {
    /// Whether the newest revision that can step does, or the oldest.
    pub(super) newest: bool,
    /// Whether it takes its last step and not its first: an identifier that is in use, the last
    /// outcome of a rule, or a background step.
    pub(super) reuses: bool,
}

impl Plain {
    pub(crate) const ALL: [Self; 4] = [
        Self { newest: false, reuses: false },
        Self { newest: true, reuses: false },
        Self { newest: false, reuses: true },
        Self { newest: true, reuses: true },
    ];

    /// Makes the moves of `prefix` that can be made as they stand, and goes on plainly.
    pub(crate) fn run(
        self,
        semantics: &Semantics,
        start: State,
        prefix: &[Move],
        limits: Limits,
    ) -> Execution {
        let mut prefix = prefix.iter();
        Execution::record(semantics, start, limits, |visit| {
            let steps = visit.steps();
            let wanted = prefix.next();
            steps
                .iter()
                .position(|step| Some(&Move::of(step)) == wanted)
                .unwrap_or_else(|| self.pick(steps))
        })
    }

    fn pick(self, steps: &[Step]) -> usize {
        let rank = |&(at, step): &(usize, &Step)| {
            let (revision, at) = (i64::from(step.revision().0), at as i64);
            let collapses = step.rule() == Rule::JoinError;
            (
                collapses,
                if self.newest { -revision } else { revision },
                if self.reuses { -at } else { at },
            )
        };
        steps.iter().enumerate().min_by_key(rank).map_or(0, |(at, _)| at)
    }
}

/// A plain execution, one in the opposite order if there `is_choice`, and one with the opposite
/// identifiers. Both changes in one execution could cancel out.
pub(super) fn plain_executions(
    semantics: &Semantics,
    start: &State,
    is_choice: bool,
    limits: Limits,
) -> Vec<Execution> {
    let run = |newest| Plain { newest, reuses: false }.run(semantics, start.clone(), &[], limits);
    let first = run(false);
    let relabelled = Execution::replay(semantics, start.clone(), &descending(&first), limits);
    [first].into_iter().chain(is_choice.then(|| run(true))).chain([relabelled]).collect()
}

/// Executions that take identifiers that are in use, after `plain`, which takes none and is there to
/// compare them with. There are none if no such identifier is offered, to `plain` or `elsewhere`.
///
/// Two reuse whenever they may. That can use up an identifier before the step at which it matters,
/// so each of the others reuses at just one step.
pub(super) fn reusing_executions(
    semantics: &Semantics,
    plain: &Execution,
    elsewhere: bool,
    limits: Limits,
) -> Vec<Execution> {
    let (start, schedule) = (plain.start(), plain.schedule());
    let others =
        plain.visits().iter().zip(&schedule).enumerate().rev().flat_map(|(at, (visit, &made))| {
            let moves = visit.steps().iter().map(|step| Move::of(step));
            moves
                .filter(move |it| it.revision == made.revision && *it != made)
                .map(move |it| (at, it))
        });
    let once: Vec<Execution> = (others.take(VARIED))
        .map(|(at, other)| {
            let prefix = [&schedule[..at], &[other]].concat();
            Plain::ALL[0].run(semantics, start.clone(), &prefix, limits)
        })
        .collect();
    if once.is_empty() && !elsewhere {
        return once;
    }
    let always = Plain::ALL.into_iter().filter(|it| it.reuses);
    let always = always.map(|it| it.run(semantics, start.clone(), &[], limits));
    [plain.clone()].into_iter().chain(always).chain(once).collect()
}

/// How hard a schedule is to follow: its switches between revisions, then its identifiers.
pub(crate) fn intricacy(schedule: &Schedule) -> (usize, u64) {
    let switches = schedule.windows(2).filter(|two| two[0].revision != two[1].revision).count();
    let (mut highest, mut oddity) = ([1, 0], 0);
    for fresh in schedule.iter().map(|made| made.fresh) {
        let taken = [fresh.revision().map(u32::from), fresh.location().map(u32::from)];
        for (highest, id) in highest.iter_mut().zip(taken) {
            if let Some(id) = id.map(u64::from) {
                oddity += id.abs_diff(*highest + 1);
                *highest = id.max(*highest);
            }
        }
    }
    (switches, oddity)
}

/// The renaming that reverses the order of the identifiers in use, with one more after them.
pub(super) fn reversal(executions: &[Execution]) -> Renaming {
    fn reverse<I: Id>(used: &IdSet<I>) -> Vec<(I, I)> {
        let ids = with_next(used);
        ids.iter().copied().zip(ids.iter().rev().copied()).collect()
    }
    let (revisions, locations) = used_by(executions);
    Renaming::new(reverse(&revisions), reverse(&locations)).unwrap_or_default()
}

fn with_next<I: Id>(used: &IdSet<I>) -> Vec<I> {
    let next = used.iter().last().map(|last| I::from(last.into().saturating_add(1)));
    used.iter().chain(next).collect()
}

/// Renamings that move fewer identifiers than that of `case`, the fewest first.
pub(super) fn plainer_renamings(case: &Case) -> Vec<Renaming> {
    fn pairs<I: Id>(used: &IdSet<I>) -> Vec<(I, I)> {
        let ids = with_next(used);
        let ids = &ids[..ids.len().min(8)];
        (0..ids.len()).flat_map(|high| (0..high).map(move |low| (ids[low], ids[high]))).collect()
    }
    let (old, (revisions, locations)) = (case.renaming(), used_by(case.executions()));
    let mut all = vec![Renaming::identity()];
    all.extend(pairs(&locations).into_iter().map(|(a, b)| Renaming::swap_locations(a, b)));
    all.extend(pairs(&revisions).into_iter().map(|(a, b)| Renaming::swap_revisions(a, b)));
    let live_revisions = || old.moved_revisions().filter(|&(r, _)| revisions.contains(r));
    let live_locations = || old.moved_locations().filter(|&(l, _)| locations.contains(l));
    all.extend(Renaming::new([], live_locations()));
    all.extend(Renaming::new(live_revisions(), []));
    all.extend(Renaming::new(live_revisions(), live_locations()));
    let weight = |it: &Renaming| {
        let moved =
            it.moved_revisions().map(|(r, _)| r.0).chain(it.moved_locations().map(|(l, _)| l.0));
        moved.fold((0, 0), |(count, sum), id| (count + 1, sum + u64::from(id)))
    };
    all.retain(|new| weight(new) < weight(old));
    all
}
