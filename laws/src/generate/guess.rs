//! A guess at the value that a revision holds, so that operations can be made to fit it.
//!
//! A history is made before it is run, but an index must be in range when it is. The guess keeps
//! what every correct merge keeps, and settles disputes in some fixed way. No law consults it: if it
//! is wrong, the worst that happens is that a history ends early.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::history::{Key, Op, Path, Value};

/// Identifies a write: the number of its operation, and which part of the written value it is.
pub(super) type Stamp = (usize, usize);

#[derive(Clone, Debug)]
pub(super) enum Guess {
    Scalar(Value),
    Map(BTreeMap<Arc<str>, Slot>),
    /// Each element comes with the stamp of its insertion. Deleted elements stay as empty slots.
    List(Vec<(Stamp, Slot)>),
}

#[derive(Clone, Debug)]
pub(super) struct Slot {
    written: Stamp,
    content: Option<Guess>,
}

/// A key in a form that stays right when earlier steps are taken out of a history.
#[derive(Clone, Debug)]
pub(super) enum Anchor {
    Name(Arc<str>),
    Element(Stamp),
    /// The gap that follows the last of these elements that is still there.
    After(Vec<Stamp>),
}

impl Guess {
    /// The guess for a whole revision that holds `value`. A text is kept as a list of characters.
    pub fn whole(value: &Value) -> Self {
        let elements = value.elements().map(Value::List);
        Self::of(elements.as_ref().unwrap_or(value), &mut (0, 0))
    }

    fn of(value: &Value, stamp: &mut Stamp) -> Self {
        match value {
            Value::Map(entries) => Self::Map(
                entries.iter().map(|(key, it)| (key.clone(), Slot::of(Some(it), stamp))).collect(),
            ),
            Value::List(elements) => {
                let slots = elements.iter().map(|it| Slot::of(Some(it), stamp));
                Self::List(slots.map(|slot| (slot.written, slot)).collect())
            }
            scalar => Self::Scalar(scalar.clone()),
        }
    }

    /// The keys or indices that hold something, with what they hold.
    pub fn parts(&self) -> Vec<(Key, &Self)> {
        match self {
            Self::Scalar(_) => Vec::new(),
            Self::Map(entries) => (entries.iter())
                .filter_map(|(key, slot)| Some((Key::Name(key.clone()), slot.content.as_ref()?)))
                .collect(),
            Self::List(slots) => {
                let elements = slots.iter().filter_map(|(_, slot)| slot.content.as_ref());
                elements.enumerate().map(|(index, it)| (Key::Index(index), it)).collect()
            }
        }
    }

    pub fn part(&self, key: &Key) -> Option<&Self> {
        match (self, key) {
            (Self::Map(entries), Key::Name(name)) => entries.get(name)?.content.as_ref(),
            (Self::List(slots), Key::Index(index)) => {
                slots.iter().filter_map(|(_, slot)| slot.content.as_ref()).nth(*index)
            }
            _ => None,
        }
    }

    pub fn scalar(&self) -> Option<&Value> {
        if let Self::Scalar(value) = self { Some(value) } else { None }
    }

    /// The stamps of the elements that are there, if this is a list.
    pub fn elements(&self) -> Option<impl Iterator<Item = Stamp>> {
        let Self::List(slots) = self else { return None };
        Some(slots.iter().filter(|(_, slot)| slot.content.is_some()).map(|(stamp, _)| *stamp))
    }

    /// The index of the element with this stamp, or the one that it would have if it had not been
    /// deleted, and whether it is there.
    pub fn place_of(&self, stamp: Stamp) -> Option<(usize, bool)> {
        let Self::List(slots) = self else { return None };
        let at = slots.iter().position(|(it, _)| *it == stamp)?;
        let before = slots[..at].iter().filter(|(_, slot)| slot.content.is_some());
        Some((before.count(), slots[at].1.content.is_some()))
    }

    /// The number of elements, if this is a list.
    pub fn length(&self) -> Option<usize> {
        self.elements().map(Iterator::count)
    }

    /// Every map and list in it, itself first, each with the keys that lead to it.
    pub fn containers(&self) -> Vec<(Vec<Key>, &Self)> {
        let (mut all, mut next) = (vec![(Vec::new(), self)], 0);
        while let Some((path, container)) = all.get(next).cloned() {
            let inner = container.parts().into_iter().filter(|(_, it)| it.scalar().is_none());
            all.extend(inner.map(|(key, it)| ([&path[..], &[key]].concat(), it)));
            next += 1;
        }
        all
    }

    /// Performs `op`, if it fits. No two operations of a history may have the same `number`, and
    /// none has the number 0.
    pub fn apply(&mut self, op: &Op, number: usize) -> Option<()> {
        let (last, outer) = op.path()?.split_last()?;
        let container = outer.iter().try_fold(self, |it, key| it.slot(key)?.content.as_mut())?;
        let new = Slot::of(op.written(), &mut (number, 0));
        match (op, container, last) {
            (Op::Insert(..), Self::List(slots), &Key::Index(index)) => {
                let live = (0..slots.len()).filter(|&it| slots[it].1.content.is_some());
                let place = [0].into_iter().chain(live.map(|it| it + 1)).nth(index)?;
                slots.insert(place, (new.written, new));
            }
            (_, Self::Map(entries), Key::Name(name)) => drop(entries.insert(name.clone(), new)),
            (_, container, key) => *container.slot(key)? = new,
        }
        Some(())
    }

    fn slot(&mut self, key: &Key) -> Option<&mut Slot> {
        match (self, key) {
            (Self::Map(entries), Key::Name(name)) => entries.get_mut(name),
            (Self::List(slots), Key::Index(index)) => {
                slots.iter_mut().map(|(_, it)| it).filter(|it| it.content.is_some()).nth(*index)
            }
            _ => None,
        }
    }

    /// Merges in `other`. The later write wins, except that a deleted element stays deleted, which
    /// makes the guess no longer than the real list.
    pub fn merge(&mut self, other: &Self) {
        match (self, other) {
            (Self::Map(mine), Self::Map(theirs)) => {
                for (key, slot) in theirs {
                    mine.entry(key.clone())
                        .and_modify(|it| it.merge(slot))
                        .or_insert_with(|| slot.clone());
                }
            }
            (Self::List(mine), Self::List(theirs)) => {
                let mut next = 0;
                for (stamp, slot) in theirs {
                    let found = mine.iter().position(|(it, _)| it == stamp);
                    match found.map(|found| &mut mine[found].1) {
                        None => mine.insert(next, (*stamp, slot.clone())),
                        Some(own) if own.content.is_some() && slot.content.is_some() => {
                            own.merge(slot)
                        }
                        Some(own) => own.content = None,
                    }
                    next = found.unwrap_or(next) + 1;
                }
            }
            _ => {}
        }
    }

    /// The place that `op` changes, as anchors.
    pub fn anchors(&self, op: &Op) -> Option<Vec<Anchor>> {
        let (path, mut at) = (op.path()?, Some(self));
        let anchor = |(depth, key): (usize, &Key)| {
            let container = at?;
            at = container.part(key);
            Some(match *key {
                Key::Name(ref name) => Anchor::Name(name.clone()),
                Key::Index(index) if matches!(op, Op::Insert(..)) && depth + 1 == path.len() => {
                    Anchor::After(container.elements()?.take(index).collect())
                }
                Key::Index(index) => Anchor::Element(container.elements()?.nth(index)?),
            })
        };
        path.iter().enumerate().map(anchor).collect()
    }

    /// The place that `anchors` stand for, if it is still there.
    pub fn resolve(&self, anchors: &[Anchor]) -> Option<Path> {
        let mut at = Some(self);
        let key = |anchor: &Anchor| {
            let container = at?;
            let key = match anchor {
                Anchor::Name(name) => {
                    matches!(container, Self::Map(_)).then(|| Key::Name(name.clone()))?
                }
                Anchor::Element(stamp) => {
                    Key::Index(container.elements()?.position(|it| it == *stamp)?)
                }
                Anchor::After(stamps) => {
                    let before =
                        container.elements()?.enumerate().filter(|(_, it)| stamps.contains(it));
                    Key::Index(before.last().map_or(0, |(index, _)| index + 1))
                }
            };
            at = container.part(&key);
            Some(key)
        };
        anchors.iter().map(key).collect()
    }
}

impl Slot {
    fn of(value: Option<&Value>, stamp: &mut Stamp) -> Self {
        stamp.1 += 1;
        Self { written: *stamp, content: value.map(|value| Guess::of(value, stamp)) }
    }

    fn merge(&mut self, other: &Self) {
        match (&mut self.content, &other.content) {
            (Some(mine), Some(theirs)) if self.written == other.written => mine.merge(theirs),
            _ if self.written < other.written => *self = other.clone(),
            _ => {}
        }
    }
}
