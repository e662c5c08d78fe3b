//! Random starting values and operations.
//!
//! Each history has a [`Style`] of its own. Some crowd all their operations onto one key or around
//! one element, where merges go wrong. Others spread them over a large value, so that a merge which
//! refuses close edits still gets tested.

use std::collections::BTreeMap;
use std::sync::Arc;

use revcheck_semantics::history::{Data, Features, Key, Op, Operand, Path, Rev, Signature, Value};

use super::draft::Revision;
use super::guess::Guess;
use super::words::{self, FIRST_FRESH, ODD_CHARACTERS, ODD_STRINGS};
use crate::Choices;

/// How deep the maps and lists of `json` are nested at most.
const DEPTH: usize = 4;

#[derive(Clone, Copy, PartialEq)]
enum Change {
    Insert,
    Set,
    Delete,
    /// Write the value that is already there.
    Rewrite,
    /// Write a value that the key had, or was given, earlier.
    Restore,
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
}

pub(super) struct Style<'s> {
    data: Data,
    signatures: Vec<(usize, &'s Signature)>,
    changes: [(usize, Change); 5],
    aim: Aim,
    /// The keys that operations use.
    keys: Vec<Arc<str>>,
    /// The odd values that have not been used yet. Most styles have none.
    odd: Vec<Value>,
    /// The number of the next plain value.
    next: usize,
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
        let mut weight = |usual, is_allowed| if is_allowed { choices.swarm(usual) } else { 0 };
        let changes = [
            (weight(6, true).max(1), Change::Insert),
            (weight(6, may_set), Change::Set),
            (weight(5, true), Change::Delete),
            (weight(1, may_set), Change::Rewrite),
            (weight(1, data == Data::Map || data == Data::Json), Change::Restore),
        ];
        let signatures = if data == Data::Own { signatures } else { &[] };
        let signatures = signatures.iter().map(|it| (weight(4, true).max(1), it)).collect();
        let place = choices.below(17);
        let aim = choices.weighted(&[
            (4, Aim::At(place)),
            (3, Aim::Near(place)),
            (3, Aim::Anywhere),
            (1, Aim::Ends),
            (1, Aim::Onwards),
            (if features.stateless { 5 } else { 1 }, Aim::Apart),
        ]);
        let (keys, odd, last_container, written) = Default::default();
        let mut style = Self {
            data,
            signatures,
            changes,
            aim,
            keys,
            odd,
            next: 0,
            last_index: 0,
            last_container,
            written,
        };
        if !matches!(data, Data::Counter | Data::Own) {
            style.choose_words(choices);
        }
        style
    }

    fn choose_words(&mut self, choices: &mut Choices) {
        if matches!(self.data, Data::Map | Data::Json) {
            self.keys = (0..choices.one_of([1, 2, 1, 2, 3, 6])).map(words::name).collect();
            if choices.chance(1, 4) {
                let first = choices.below(ODD_STRINGS.len());
                let odd = ODD_STRINGS.iter().cycle().skip(first);
                self.keys.iter_mut().zip(odd).take(2).for_each(|(key, odd)| *key = (*odd).into());
            }
        }
        if choices.chance(1, if self.data == Data::Json { 2 } else { 4 }) {
            self.odd = match self.data {
                Data::Text => ODD_CHARACTERS.map(Value::from).into(),
                Data::List => ODD_STRINGS.map(Value::from).into(),
                _ => {
                    self.next = 1;
                    let mut scalars = words::odd_scalars(choices.chance(1, 2));
                    scalars.extend([choices.one_of(ODD_STRINGS).into()]);
                    scalars
                }
            };
        }
    }

    /// A scalar that the history has not used before.
    fn scalar(&mut self, choices: &mut Choices) -> Value {
        if !self.odd.is_empty() && choices.chance(1, 2) {
            return self.odd.swap_remove(choices.below(self.odd.len()));
        }
        self.next += 1;
        let is_string = matches!(self.data, Data::Map | Data::Json) && choices.chance(1, 4);
        words::plain(if is_string { Data::List } else { self.data }, self.next - 1)
    }

    /// A value to write inside `depth` maps and lists.
    fn value(&mut self, depth: usize, choices: &mut Choices) -> Value {
        if self.data != Data::Json || depth >= DEPTH || !choices.chance(1, 1 + depth) {
            return self.scalar(choices);
        }
        let size = choices.one_of([0, 1, 2, 2, 3]);
        if choices.chance(1, 2) {
            self.list(size, depth, choices)
        } else {
            self.map(size, depth, choices)
        }
    }

    fn list(&mut self, size: usize, depth: usize, choices: &mut Choices) -> Value {
        let mut elements = Vec::new();
        for _ in 0..size {
            let element = self.value(depth + 1, choices);
            if element.is_scalar() || !elements.contains(&element) {
                elements.push(element);
            }
        }
        words::sequence(self.data, elements)
    }

    fn map(&mut self, size: usize, depth: usize, choices: &mut Choices) -> Value {
        let mut entries = BTreeMap::new();
        for n in 0..size {
            let key = self.keys.get(n).cloned().unwrap_or_else(|| words::name(n));
            let value = self.value(depth + 1, choices);
            self.note(&key, &value);
            entries.insert(key, value);
        }
        Value::Map(Arc::new(entries))
    }

    fn note(&mut self, key: &Arc<str>, value: &Value) {
        self.written.extend(value.is_scalar().then(|| (Some(key.clone()), value.clone())));
    }

    pub fn start(&mut self, choices: &mut Choices) -> Value {
        let size = choices.weighted(&[(6, 0), (7, 1), (6, 2), (4, 3), (3, 6), (5, 20), (1, 70)]);
        let size = if self.aim == Aim::Apart { size.max(choices.one_of([8, 20])) } else { size };
        match self.data {
            Data::Own => Value::Null,
            Data::Counter => Value::Int(size as i64),
            Data::List | Data::Text => self.list(size, 0, choices),
            Data::Json if size > 0 && choices.chance(1, 2) => {
                let list = self.list(size.min(20), 1, choices);
                BTreeMap::from([(self.keys[0].clone(), list)]).into()
            }
            _ => {
                let size = if self.data == Data::Json { size.min(20) } else { size };
                let start = self.map(size, 0, choices);
                if size > self.keys.len() && choices.chance(1, 2) {
                    self.keys.extend((0..3).map(|_| words::name(choices.below(size + 2))));
                }
                start
            }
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
                let change = choices.weighted(&self.changes);
                let key = match container.length() {
                    Some(length)
                        if length == 0 || matches!(change, Change::Insert | Change::Restore) =>
                    {
                        let gap = Key::Index(self.index(rev, length, true, choices));
                        return Op::Insert(path(gap), self.value(outer.len() + 1, choices));
                    }
                    Some(length) => Key::Index(self.index(rev, length, false, choices)),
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
                    (Change::Restore, Key::Name(name)) => {
                        let earlier = self.written.iter().filter(|it| it.0.as_ref() == Some(name));
                        choices.pick(&earlier.collect::<Vec<_>>()).map(|it| it.1.clone())
                    }
                    _ => None,
                };
                let value = old.unwrap_or_else(|| self.value(outer.len() + 1, choices));
                if let Key::Name(name) = &key {
                    self.note(name, &value);
                }
                Op::Set(path(key), value)
            }
        }
    }

    /// A map or a list to change. It is often the one changed last, so that operations meet.
    fn container<'g>(&mut self, top: &'g Guess, choices: &mut Choices) -> (Vec<Key>, &'g Guess) {
        let again = self.last_container.iter().try_fold(top, |at, key| at.part(key));
        let again = again.filter(|it| !self.last_container.is_empty() && it.scalar().is_none());
        if let Some(again) = again.filter(|_| choices.chance(2, 3)) {
            return (self.last_container.clone(), again);
        }
        let (mut path, mut at) = (Vec::new(), top);
        while self.data == Data::Json && choices.chance(if path.is_empty() { 5 } else { 3 }, 6) {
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

    /// An element, or a gap, of a list of this `length`.
    fn index(&mut self, rev: Rev, length: usize, is_gap: bool, choices: &mut Choices) -> usize {
        let count = length + usize::from(is_gap);
        let index = match self.aim {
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
        let (any, sign) = (choices.between(1, 300) as i64, choices.one_of([1, 1, -1]));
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
            _ => {
                self.next += 1;
                FIRST_FRESH + self.next as i64 - 1
            }
        });
        Op::Own(signature.name.clone(), operands.collect())
    }
}
