//! Recordings: what a recorded revision has done so far.

use std::collections::HashMap;

use revcheck_semantics::{Effect, Lid, Local, Rid, Term};

use super::list;
use super::summary::{Effects, Summary, Write};

/// The name of the note that holds each part of a recording. The first is there whenever the
/// revision is being recorded.
const NOTES: [&str; 7] =
    ["recording", "reads", "writes", "forks", "joins", "previous", "unrepeatable"];

/// Each list but `previous` has its latest item first.
pub(super) struct Recording {
    body: Term,
    /// Pairs of a location that the revision depends on, and its value at the revision's start.
    reads: Term,
    /// Pairs of a location that it has written, and what was there at its start: the count of
    /// writes and the value, or `unit` if it allocated the location.
    writes: Term,
    /// Pairs of a child's handle, and the length of `writes` at the fork.
    forks: Term,
    /// Pairs of a joined child's handle, and its summary.
    joins: Term,
    /// The summaries from the last run of the children that it has yet to fork, the next one first.
    previous: Term,
    /// Whether it has done something that no summary can describe.
    is_unrepeatable: bool,
}

impl Recording {
    /// The recording of a revision that starts to run `body`, and had the summary `old` last time.
    pub(super) fn start(body: &Term, old: Option<Summary>) -> Self {
        Self {
            body: body.clone(),
            reads: Term::UNIT,
            writes: Term::UNIT,
            forks: Term::UNIT,
            joins: Term::UNIT,
            previous: old.map_or(Term::UNIT, |old| old.children),
            is_unrepeatable: false,
        }
    }

    /// The recording of `local`, if it is being recorded.
    pub(super) fn of(local: &Local) -> Option<Self> {
        let body = local.note(NOTES[0]).as_tagged()?.1.clone();
        let [_, reads, writes, forks, joins, previous, unrepeatable] =
            NOTES.map(|name| local.note(name).clone());
        let is_unrepeatable = unrepeatable != Term::UNIT;
        Some(Self { body, reads, writes, forks, joins, previous, is_unrepeatable })
    }

    /// The notes that hold it. Those that are `unit` do not show in a state.
    fn notes(self) -> impl Iterator<Item = (&'static str, Term)> {
        let Self { body, reads, writes, forks, joins, previous, is_unrepeatable } = self;
        // The body is tagged because it may be `unit` itself.
        let body = Term::tagged("body", body);
        let previous = if list::split(&previous).is_some() { previous } else { Term::UNIT };
        let unrepeatable = if is_unrepeatable { Term::bool(true) } else { Term::UNIT };
        NOTES.into_iter().zip([body, reads, writes, forks, joins, previous, unrepeatable])
    }

    /// Makes this the recording of the revision that steps, which is `local` before the step.
    pub(super) fn save(self, local: &Local, effect: Effect) -> Effect {
        let changed = self.notes().filter(|(name, value)| local.note(name) != value);
        changed.fold(effect, |effect, (name, value)| effect.note(name, value))
    }

    /// Makes this the recording of a new revision.
    pub(super) fn give_to(self, child: &Local) -> Local {
        let written = self.notes().filter(|(_, value)| *value != Term::UNIT);
        written.fold(child.clone(), |child, (name, value)| child.with_note(name, value))
    }

    /// Removes the recording of the revision that steps.
    pub(super) fn remove(effect: Effect) -> Effect {
        NOTES.into_iter().fold(effect, |effect, name| effect.note(name, Term::UNIT))
    }

    /// Notes that the revision must run again at each `repeat`.
    pub(super) fn make_unrepeatable(&mut self) {
        (self.is_unrepeatable, self.reads, self.writes) = (true, Term::UNIT, Term::UNIT);
    }

    /// How many locations the revision has written.
    pub(super) fn written(&self) -> usize {
        list::items(&self.writes).count()
    }

    /// Notes that the revision depends on the value that `l` had when only the first `written` of
    /// its locations had been written. If `l` is one of those, that value was the revision's own.
    pub(super) fn depend_on(&mut self, local: &Local, l: Lid, written: usize) {
        let key = Term::loc(l);
        if self.is_unrepeatable || list::find(&self.reads, &key).is_some() {
            return;
        }
        let at_start = {
            let mut writes = list::pairs(&self.writes).skip_while(|(other, _)| **other != key);
            match writes.next() {
                Some(_) if writes.count() < written => return,
                Some((_, before)) => before.as_tuple().map(|[_, value]| value.clone()),
                None => local.read(l).map(|cell| cell.value().clone()),
            }
        };
        match at_start {
            Some(value) => self.reads = list::with_pair(key, value, &self.reads),
            None => self.make_unrepeatable(),
        }
    }

    /// Notes that a step from `local` writes or allocates `l`.
    pub(super) fn write(&mut self, local: &Local, l: Lid) {
        if self.is_unrepeatable || list::find(&self.writes, &Term::loc(l)).is_some() {
            return;
        }
        let before = local.read(l).map_or(Term::UNIT, |cell| {
            Term::pair(Term::int(cell.writes().cast_signed()), cell.value().clone())
        });
        self.writes = list::with_pair(Term::loc(l), before, &self.writes);
    }

    /// The summary that the next child had the last time.
    pub(super) fn previous_child(&self) -> Option<Summary> {
        Summary::from_term(list::split(&self.previous)?.0)
    }

    /// Notes that the revision forks `child`.
    pub(super) fn fork(&mut self, child: Rid) {
        let written = Term::int(self.written() as i64);
        self.forks = list::with_pair(Term::rev(child), written, &self.forks);
        self.previous = list::split(&self.previous).map_or(Term::UNIT, |(_, rest)| rest.clone());
    }

    /// How many locations the revision had written when it forked `child`, or `None` if that is
    /// not a child of this recording.
    pub(super) fn written_at_fork(&self, child: Rid) -> Option<usize> {
        list::find(&self.forks, &Term::rev(child))?.as_int()?.try_into().ok()
    }

    /// Notes that the revision joins its child `child`.
    pub(super) fn join(&mut self, child: Rid, summary: &Summary) {
        self.joins = list::with_pair(Term::rev(child), summary.to_term(), &self.joins);
    }

    pub(super) fn has_joined_every_child(&self) -> bool {
        list::items(&self.joins).count() == list::items(&self.forks).count()
    }

    /// The summary of a revision that has come to its end as `local`, with this result.
    pub(super) fn summary(&self, local: &Local, result: &Term) -> Summary {
        let joined: HashMap<&Term, &Term> = list::pairs(&self.joins).collect();
        // Putting each child in front reverses the list, into the order of the forks.
        let children = list::pairs(&self.forks).fold(Term::nil(), |later, (child, _)| {
            Term::cons(joined.get(child).map_or(Term::UNIT, |&summary| summary.clone()), later)
        });
        let effects = if self.is_unrepeatable { None } else { self.effects(local, result) };
        Summary { body: self.body.clone(), children, effects }
    }

    fn effects(&self, local: &Local, result: &Term) -> Option<Effects> {
        let reads = list::pairs(&self.reads).map(|(l, value)| Some((l.as_loc()?, value.clone())));
        let writes = list::pairs(&self.writes).map(|(l, before)| {
            let location = l.as_loc()?;
            let (cell, is_new) = (local.read(location)?, *before == Term::UNIT);
            let counted = before.as_tuple().and_then(|[count, _]| count.as_int()).unwrap_or(0);
            let count = cell.writes().wrapping_sub(counted.cast_unsigned());
            Some(Write { location, is_new, value: cell.value().clone(), count })
        });
        let mut effects = Effects {
            reads: reads.collect::<Option<_>>()?,
            writes: writes.collect::<Option<_>>()?,
            result: result.clone(),
        };
        effects.reads.reverse();
        effects.writes.reverse();
        Some(effects)
    }
}
