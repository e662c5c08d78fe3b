//! Random operations on maps, lists and texts.
//!
//! Each history has a [`Tree`] of its own. Some crowd all their operations onto one key or around
//! one element, where merges go wrong. Others spread them over a large value, so that a merge which
//! refuses close edits still gets tested.

mod small;
mod start;

use std::sync::Arc;

use revcheck_harness::Choices;

pub(crate) use self::small::small_edits;
use super::guess::{Guess, Stamp};
use super::style::{Holder, Setting, Style};
use super::values::{Content, Values};
use super::words;
use crate::step::{Edit, Key, Op, Path, Value};

#[derive(Clone, Copy, PartialEq)]
enum Change {
    Insert,
    Set,
    Delete,
    /// Write the value that is already there.
    Rewrite,
    /// Write a value that the key had, or was given, earlier.
    Restore,
    /// Write a value that differs only slightly from the one that is there.
    Nudge,
}

/// Where the operations fall.
#[derive(Clone, Copy, PartialEq)]
enum Aim {
    /// Within one place of this many sixteenths of the length.
    Near(usize),
    /// On the element at this many sixteenths of the length, or in a gap next to it.
    At(usize),
    Anywhere,
    Ends,
    /// Just after the previous operation, as in typing.
    Onwards,
    /// In a part of the list, or at a key, that the revision has nearly to itself.
    Apart,
    /// On one key, or on one element and the gaps beside it, with one or two changes a side. The
    /// element is chosen anew for each round, mostly the newest or one at an end, and is followed as its index changes.
    Duel(Option<Stamp>),
}

pub(crate) struct Tree {
    content: Content,
    changes: [(usize, Change); 6],
    aim: Aim,
    /// The keys that operations use.
    keys: Vec<Arc<str>>,
    values: Values,
    /// Whether operations write none of the repeated elements, if there are any.
    repeats_in_start_only: bool,
    /// The kind of the changes in the history's long run, if it has one.
    run: Option<Change>,
    /// The round of a duel for which its element was chosen, and the kind of the previous change.
    round: usize,
    last_change: Option<Change>,
    /// The keys of the maps that some nested histories wrap their whole value in.
    root: Vec<Key>,
    last_index: usize,
    last_container: Vec<Key>,
    /// The scalars written so far, with their keys.
    written: Vec<(Arc<str>, Value)>,
    /// The fewest elements that a list starts with.
    pub shortest: usize,
}

impl Style for Tree {
    fn start(&mut self, choices: &mut Choices) -> Value {
        self.starting_value(choices)
    }

    fn edit(&mut self, holder: &Holder<'_>, choices: &mut Choices) -> Edit {
        self.operation(holder, choices).into()
    }
}

impl Tree {
    /// `may_set` says whether an element or a key can be overwritten.
    pub fn new(
        content: Content,
        may_set: bool,
        setting: Setting<'_>,
        choices: &mut Choices,
    ) -> Self {
        let Setting { features, is_duel, has_run, .. } = setting;
        let mut weight = |usual: usize, in_duel: usize, is_allowed: bool| {
            usize::from(is_allowed) * if is_duel { in_duel } else { choices.swarm(usual) }
        };
        // On a map, `Insert` sets a key.
        let mut changes = [
            (weight(6, 3, true).max(1), Change::Insert),
            (weight(6, 2, may_set && (!is_duel || content != Content::Scalars)), Change::Set),
            (weight(5, 2, true), Change::Delete),
            (weight(1, 0, may_set), Change::Rewrite),
            (weight(1, 0, content.has_keys()), Change::Restore),
            (weight(2, 0, may_set), Change::Nudge),
        ];
        let place = choices.below(17);
        let aims = [
            (4, Aim::At(place)),
            (3, Aim::Near(place)),
            (3, Aim::Anywhere),
            (1, Aim::Ends),
            (1, Aim::Onwards),
            (if features.stateless { 5 } else { 1 }, Aim::Apart),
        ];
        let aim = if is_duel { Aim::Duel(None) } else { choices.weighted(&aims) };
        let values = Values::new(content, features, choices);
        let mut keys = if content.has_keys() { values.keys(choices) } else { Vec::new() };
        if is_duel {
            keys.truncate(1);
        }
        // If a history both inserted and deleted copies of one element, a merge that is given only
        // values could rightly think that their neighbours had moved.
        let repeats_in_start_only = features.needs_base() && choices.chance(1, 2);
        if features.needs_base() && !values.repeated.is_empty() && !repeats_in_start_only {
            changes[1..].iter_mut().for_each(|(weight, _)| *weight = 0);
        }
        let may_delete = changes.iter().any(|&(weight, it)| it == Change::Delete && weight > 0);
        let run = has_run.then(|| {
            if may_delete && choices.chance(1, 2) { Change::Delete } else { Change::Insert }
        });
        Self {
            content,
            changes,
            aim,
            keys,
            values,
            repeats_in_start_only,
            run,
            round: 0,
            last_change: None,
            root: Vec::new(),
            last_index: 0,
            last_container: Vec::new(),
            written: Vec::new(),
            shortest: 0,
        }
    }

    /// Whether the history has equal elements.
    pub fn has_repeats(&self) -> bool {
        !self.values.repeated.is_empty()
    }

    /// An element to write.
    pub fn scalar(&mut self, choices: &mut Choices) -> Value {
        self.values.scalar(choices)
    }

    /// An operation whose index, if it has one, counts elements.
    pub fn operation(&mut self, holder: &Holder<'_>, choices: &mut Choices) -> Op {
        let (outer, container) = self.container(holder, choices);
        let path = |key: Key| outer.iter().cloned().chain([key]).collect::<Path>();
        let change = self.change(holder, choices);
        let depth = outer.len().saturating_sub(self.root.len()) + 1;
        let key = match container.length() {
            Some(length) if length == 0 || matches!(change, Change::Insert | Change::Restore) => {
                let gap = Key::Index(self.index(holder, container, true, choices));
                return Op::Insert(path(gap), self.value(depth, choices));
            }
            Some(_) => Key::Index(self.index(holder, container, false, choices)),
            None if holder.is_in_run => {
                self.last_index += 1;
                Key::Name(words::name(self.last_index))
            }
            None if self.aim == Aim::Apart && choices.chance(7, 8) => {
                Key::Name(words::name(holder.rev + 8 * choices.below(2)))
            }
            None => Key::Name(self.keys[choices.below(self.keys.len())].clone()),
        };
        let old = match (change, &key) {
            (Change::Delete, _) => return Op::Delete(path(key)),
            // In a list, a wrong guess would write one element's value over another.
            (Change::Rewrite, _) if holder.is_certain || container.length().is_none() => {
                container.part(&key).and_then(Guess::scalar).cloned()
            }
            (Change::Nudge, _) => {
                let held = container.part(&key).and_then(Guess::scalar);
                held.and_then(|held| self.values.lookalike(held, choices))
            }
            (Change::Restore, Key::Name(name)) => {
                let earlier = self.written.iter().filter(|it| it.0 == *name);
                choices.pick(&earlier.collect::<Vec<_>>()).map(|it| it.1.clone())
            }
            _ => None,
        };
        let value = old.unwrap_or_else(|| self.value(depth, choices));
        if let Key::Name(name) = &key {
            self.note(name, &value);
        }
        Op::Set(path(key), value)
    }

    fn change(&mut self, holder: &Holder<'_>, choices: &mut Choices) -> Change {
        let in_run = self.run.filter(|_| holder.is_in_run);
        let mut change = in_run.unwrap_or_else(|| choices.weighted(&self.changes));
        // Two changes of one kind seldom show more than one does, so a repeat is drawn once more.
        if self.last_change == Some(change) && !holder.is_first {
            change = choices.weighted(&self.changes);
        }
        self.last_change = matches!(self.aim, Aim::Duel(_)).then_some(change);
        change
    }

    /// A map or a list to change. It is often the one changed last, so that operations meet.
    fn container<'g>(
        &mut self,
        holder: &Holder<'g>,
        choices: &mut Choices,
    ) -> (Vec<Key>, &'g Guess) {
        let top = holder.guess;
        let again = self.last_container.iter().try_fold(top, |at, key| at.part(key));
        let again = again.filter(|it| !self.last_container.is_empty() && it.scalar().is_none());
        if let Some(again) = again.filter(|_| holder.is_in_run || choices.chance(2, 3)) {
            return (self.last_container.clone(), again);
        }
        let root = self.root.iter().try_fold(top, |at, key| at.part(key));
        let root = root.filter(|it| it.scalar().is_none()).map(|it| (self.root.clone(), it));
        let (mut path, mut at) = root.unwrap_or((Vec::new(), top));
        while self.content == Content::Nested
            && choices.chance(if path == self.root { 5 } else { 3 }, 6)
        {
            let mut inner = at.parts();
            inner.retain(|(_, it)| it.scalar().is_none());
            inner.truncate(self.keys.len().max(2));
            let Some((key, next)) = choices.pick(&inner).cloned() else { break };
            path.push(key);
            at = next;
        }
        self.last_container.clone_from(&path);
        (path, at)
    }

    /// An element, or a gap, of `list`.
    pub fn index(
        &mut self,
        holder: &Holder<'_>,
        list: &Guess,
        is_gap: bool,
        choices: &mut Choices,
    ) -> usize {
        let length = list.length().unwrap_or(0);
        let count = length + usize::from(is_gap);
        let index = match self.aim {
            _ if holder.is_in_run => self.last_index + usize::from(is_gap),
            Aim::Duel(element) => {
                let is_same_round =
                    std::mem::replace(&mut self.round, holder.round) == holder.round;
                let known = element.filter(|&it| is_same_round && list.place_of(it).is_some());
                let element = known.or_else(|| {
                    let last = length.checked_sub(1)?;
                    if choices.chance(1, 3) {
                        return list.elements()?.max();
                    }
                    let any = choices.below(length);
                    list.elements()?.nth(choices.one_of([last, last, 0, any]))
                });
                self.aim = Aim::Duel(element);
                let (index, is_there) =
                    element.and_then(|it| list.place_of(it)).unwrap_or_default();
                index + choices.below(1 + usize::from(is_gap && is_there))
            }
            _ if choices.chance(1, 8) => choices.below(count),
            Aim::At(place) => place * length / 17 + choices.below(1 + usize::from(is_gap)),
            Aim::Near(place) => (place * count / 16 + choices.below(3)).saturating_sub(1),
            Aim::Anywhere => choices.below(count),
            Aim::Apart => [0, 7, 4, 2, 6, 1, 5, 3][holder.rev % 8] * count / 8 + choices.below(2),
            Aim::Ends => choices.one_of([count, 0]),
            Aim::Onwards => self.last_index + choices.one_of([1, 1, 0]),
        };
        self.last_index = index.min(count - 1);
        self.last_index
    }
}
