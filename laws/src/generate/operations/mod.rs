//! Random operations.
//!
//! Each history has a [`Style`] of its own. Some crowd all their operations onto one key or around
//! one element, where merges go wrong. Others spread them over a large value, so that a merge which
//! refuses close edits still gets tested.

mod start;

use std::sync::Arc;

use crate::history::{Data, Features, Key, Op, Operand, Path, Rev, Signature, Value};

use super::draft::Revision;
use super::guess::{Guess, Stamp};
use super::values::Values;
use super::words::{self, FIRST_FRESH};
use revcheck_harness::Choices;

/// The lengths of a long run of operations, each just past a likely threshold.
const RUNS: [usize; 3] = [9, 17, 33];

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
    /// element is chosen anew for each round, mostly at an end, and is followed as its index changes.
    Duel(Option<Stamp>),
}

pub(super) struct Style<'s> {
    data: Data,
    signatures: Vec<(usize, &'s Signature)>,
    changes: [(usize, Change); 6],
    aim: Aim,
    /// The keys that operations use.
    keys: Vec<Arc<str>>,
    values: Values,
    /// Whether operations write none of the repeated elements, if there are any.
    repeats_in_start_only: bool,
    /// The kind of a long run of neighbouring changes that is still to come, and of one under way.
    run: Option<Change>,
    in_run: Option<Change>,
    /// The kind of the previous change in this stretch of a duel.
    last_change: Option<Change>,
    /// What a counter's amounts are multiplied by.
    scale: i64,
    /// The keys of the maps that some `json` histories wrap their whole value in.
    root: Vec<Key>,
    last_index: usize,
    last_container: Vec<Key>,
    /// The scalars written so far with their keys, or a counter's amounts.
    written: Vec<(Option<Arc<str>>, Value)>,
}

impl<'s> Style<'s> {
    pub fn new(
        data: Data,
        features: Features,
        signatures: &'s [Signature],
        choices: &mut Choices,
    ) -> Self {
        let may_set = data != Data::Text && (data != Data::List || features.can_replace());
        // A merge function may refuse most duels, so it gets fewer.
        let is_duel =
            data != Data::Counter && choices.chance(if features.stateless { 1 } else { 3 }, 5);
        let mut weight = |usual: usize, in_duel: usize, is_allowed: bool| {
            usize::from(is_allowed) * if is_duel { in_duel } else { choices.swarm(usual) }
        };
        // On a map, `Insert` sets a key.
        let mut changes = [
            (weight(6, 3, true).max(1), Change::Insert),
            (weight(6, 2, may_set && (!is_duel || data != Data::Map)), Change::Set),
            (weight(5, 2, true), Change::Delete),
            (weight(1, 0, may_set), Change::Rewrite),
            (weight(1, 0, data == Data::Map || data == Data::Json), Change::Restore),
            (weight(1, 0, may_set), Change::Nudge),
        ];
        let signatures = if data == Data::Own { signatures } else { &[] };
        let signatures = signatures.iter().map(|it| (weight(4, 1, true).max(1), it)).collect();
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
        let values = Values::new(data, features, choices);
        let mut keys =
            if matches!(data, Data::Map | Data::Json) { values.keys(choices) } else { Vec::new() };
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
        let run = (!is_duel && data != Data::Counter && choices.chance(1, 24)).then(|| {
            if may_delete && choices.chance(1, 2) { Change::Delete } else { Change::Insert }
        });
        let scale = match data == Data::Counter && choices.chance(1, 8) {
            true => choices.one_of([(1 << 16) + 1, (1 << 24) + 1, (1 << 31) + 1]),
            false => 1,
        };
        let (root, last_container, written) = Default::default();
        Self {
            data,
            signatures,
            changes,
            aim,
            keys,
            values,
            repeats_in_start_only,
            run,
            in_run: None,
            last_change: None,
            scale,
            root,
            last_index: 0,
            last_container,
            written,
        }
    }

    /// How many operations one side of a round makes. Some histories have one long run of them.
    pub fn stretch(&mut self, choices: &mut Choices) -> usize {
        self.in_run = self.run.take_if(|_| choices.chance(2, 5));
        match self.in_run {
            Some(_) => choices.one_of(RUNS),
            None if matches!(self.aim, Aim::Duel(_)) => choices.between(1, 2),
            None => choices.one_of([1, 1, 2, 2, 3]),
        }
    }

    /// Ends the stretch.
    pub fn rest(&mut self) {
        (self.in_run, self.last_change) = (None, None);
    }

    /// Whether the history must consist of rounds, as one with a duel or a long run does.
    pub fn needs_rounds(&self) -> bool {
        self.run.is_some() || matches!(self.aim, Aim::Duel(_))
    }

    pub fn begin_round(&mut self) {
        if let Aim::Duel(element) = &mut self.aim {
            *element = None;
        }
    }

    /// An operation that fits what `revision` is thought to hold.
    pub fn operation(&mut self, rev: Rev, revision: &Revision, choices: &mut Choices) -> Op {
        match self.data {
            Data::Counter => Op::Add(self.amount(choices)),
            Data::Own => self.own(choices),
            _ => {
                let (outer, container) = self.container(&revision.guess, choices);
                let path = |key: Key| outer.iter().cloned().chain([key]).collect::<Path>();
                let change = self.change(choices);
                let depth = outer.len().saturating_sub(self.root.len()) + 1;
                let key = match container.length() {
                    Some(length)
                        if length == 0 || matches!(change, Change::Insert | Change::Restore) =>
                    {
                        let gap = Key::Index(self.index(rev, container, true, choices));
                        return Op::Insert(path(gap), self.value(depth, choices));
                    }
                    Some(_) => Key::Index(self.index(rev, container, false, choices)),
                    None if self.in_run.is_some() => {
                        self.last_index += 1;
                        Key::Name(words::name(self.last_index))
                    }
                    None if self.aim == Aim::Apart && choices.chance(7, 8) => {
                        Key::Name(words::name(rev + 8 * choices.below(2)))
                    }
                    None => Key::Name(self.keys[choices.below(self.keys.len())].clone()),
                };
                let old = match (change, &key) {
                    (Change::Delete, _) => return Op::Delete(path(key)),
                    // In a list, a wrong guess would write one element's value over another.
                    (Change::Rewrite, _) if revision.is_certain || container.length().is_none() => {
                        container.part(&key).and_then(Guess::scalar).cloned()
                    }
                    (Change::Nudge, _) => {
                        let held = container.part(&key).and_then(Guess::scalar);
                        held.and_then(|held| self.values.lookalike(held, choices))
                    }
                    (Change::Restore, Key::Name(name)) => {
                        let earlier = self.written.iter().filter(|it| it.0.as_ref() == Some(name));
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
        }
    }

    fn change(&mut self, choices: &mut Choices) -> Change {
        let mut change = self.in_run.unwrap_or_else(|| choices.weighted(&self.changes));
        // Two changes of one kind seldom show more than one does, so a repeat is drawn once more.
        if self.last_change == Some(change) {
            change = choices.weighted(&self.changes);
        }
        self.last_change = matches!(self.aim, Aim::Duel(_)).then_some(change);
        change
    }

    /// A map or a list to change. It is often the one changed last, so that operations meet.
    fn container<'g>(&mut self, top: &'g Guess, choices: &mut Choices) -> (Vec<Key>, &'g Guess) {
        let again = self.last_container.iter().try_fold(top, |at, key| at.part(key));
        let again = again.filter(|it| !self.last_container.is_empty() && it.scalar().is_none());
        if let Some(again) = again.filter(|_| self.in_run.is_some() || choices.chance(2, 3)) {
            return (self.last_container.clone(), again);
        }
        let root = self.root.iter().try_fold(top, |at, key| at.part(key));
        let root = root.filter(|it| it.scalar().is_none()).map(|it| (self.root.clone(), it));
        let (mut path, mut at) = root.unwrap_or((Vec::new(), top));
        while self.data == Data::Json && choices.chance(if path == self.root { 5 } else { 3 }, 6) {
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
    fn index(&mut self, rev: Rev, list: &Guess, is_gap: bool, choices: &mut Choices) -> usize {
        let length = list.length().unwrap_or(0);
        let count = length + usize::from(is_gap);
        let index = match self.aim {
            _ if self.in_run.is_some() => self.last_index + usize::from(is_gap),
            Aim::Duel(element) => {
                let known = element.filter(|&it| list.place_of(it).is_some());
                let element = known.or_else(|| {
                    let (last, any) = (length.checked_sub(1)?, choices.below(length));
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
            Aim::Apart => [0, 7, 4, 2, 6, 1, 5, 3][rev % 8] * count / 8 + choices.below(2),
            Aim::Ends => choices.one_of([count, 0]),
            Aim::Onwards => self.last_index + choices.one_of([1, 1, 0]),
        };
        self.last_index = index.min(count - 1);
        self.last_index
    }

    /// Often cancels or repeats an earlier amount, so that a changed counter looks unchanged.
    fn amount(&mut self, choices: &mut Choices) -> i64 {
        let earlier = choices.pick(&self.written).and_then(|it| it.1.as_int()).unwrap_or(1);
        let (any, sign) = (choices.between(1, 300) as i64 * self.scale, choices.one_of([1, 1, -1]));
        let amount =
            choices.weighted(&[(3, sign), (3, -earlier), (1, earlier), (4, sign * any), (1, 0)]);
        self.written.push((None, Value::Int(amount)));
        amount
    }

    fn own(&mut self, choices: &mut Choices) -> Op {
        let signature = choices.weighted(&self.signatures);
        let operands = signature.operands.iter().map(|operand| match operand {
            // Operations interfere when their operands are the same, so the last one is often repeated.
            Operand::Small => {
                if choices.chance(2, 3) {
                    self.last_index = choices.below(3);
                }
                self.last_index as i64
            }
            _ => FIRST_FRESH + self.values.number() as i64,
        });
        Op::Own(signature.name.clone(), operands.collect())
    }
}
