//! A guess at the value that a revision holds, so that operations can be made to fit it.
//!
//! A history is made before it is run, but an index must be in range when it is. The guess keeps
//! what every correct merge keeps, and settles disputes in some fixed way. No law consults it: if it
//! is wrong, the worst that happens is that a history ends early.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use crate::step::{Edit, Key, Op, Path, Unit, Value};

/// Identifies a write: the number of its step, of its edit there, and of its part of the value.
pub(crate) type Stamp = [usize; 3];

#[derive(Clone, Debug)]
pub(crate) enum Guess {
    Scalar(Value),
    Map(BTreeMap<Arc<str>, Slot>),
    /// Each element comes with the stamp of its insertion. Deleted elements stay as empty slots.
    /// A text is a list of characters, with the unit in which its indices count.
    List(Vec<(Stamp, Slot)>, Option<Unit>),
}

#[derive(Clone, Debug)]
pub(crate) struct Slot {
    written: Stamp,
    content: Option<Guess>,
}

/// A key in a form that stays right when earlier steps are taken out of a history.
#[derive(Clone, Debug)]
pub(crate) enum Anchor {
    Name(Arc<str>),
    Element(Stamp),
    /// The gap that follows the last of these elements that is still there.
    After(Vec<Stamp>),
    /// The part of a text from the first of these characters that is still there to the last.
    Range(Vec<Stamp>),
}

impl Guess {
    /// The guess for a revision that starts with `value`.
    pub fn whole(value: &Value) -> Self {
        Self::of(value, &mut Stamp::default())
    }

    /// The guess for a revision that starts with a text of these `characters`.
    pub fn text(characters: &[Value], unit: Option<Unit>) -> Self {
        Self::list(characters, unit.or(Some(Unit::CodePoint)), &mut Stamp::default())
    }

    fn list(elements: &[Value], unit: Option<Unit>, stamp: &mut Stamp) -> Self {
        let slots = elements.iter().map(|it| Slot::of(Some(it), stamp));
        Self::List(slots.map(|slot| (slot.written, slot)).collect(), unit)
    }

    fn of(value: &Value, stamp: &mut Stamp) -> Self {
        match value {
            Value::Map(entries) => Self::Map(
                entries.iter().map(|(key, it)| (key.clone(), Slot::of(Some(it), stamp))).collect(),
            ),
            Value::List(elements) => Self::list(elements, None, stamp),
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
            Self::List(slots, _) => {
                let elements = slots.iter().filter_map(|(_, slot)| slot.content.as_ref());
                elements.enumerate().map(|(index, it)| (Key::Index(index), it)).collect()
            }
        }
    }

    pub fn part(&self, key: &Key) -> Option<&Self> {
        match (self, key) {
            (Self::Map(entries), Key::Name(name)) => entries.get(name)?.content.as_ref(),
            (Self::List(slots, _), Key::Index(index)) => {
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
        let Self::List(slots, _) = self else { return None };
        Some(slots.iter().filter(|(_, slot)| slot.content.is_some()).map(|(stamp, _)| *stamp))
    }

    /// The index of the element with this stamp, or the one that it would have if it had not been
    /// deleted, and whether it is there.
    pub fn place_of(&self, stamp: Stamp) -> Option<(usize, bool)> {
        let Self::List(slots, _) = self else { return None };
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

    /// The index that each element of a list or a text has, and then the index of its end.
    pub fn indices(&self) -> Vec<usize> {
        let unit = if let Self::List(_, unit) = self { *unit } else { None };
        let mut indices = vec![0];
        for (_, element) in self.parts() {
            let text = unit.zip(element.scalar().and_then(Value::as_str));
            indices.push(indices[indices.len() - 1] + text.map_or(1, |(unit, it)| unit.length(it)));
        }
        indices
    }

    /// The characters of a text that `edit` touches, and whether it touches them whole.
    fn touched(&self, edit: &Edit) -> Option<(Range<usize>, bool)> {
        let Self::List(_, Some(_)) = self else { return None };
        let bounds = edit.bounds()?;
        let indices = self.indices();
        let start = indices.iter().rposition(|&it| it <= bounds.start)?;
        let end = indices.iter().position(|&it| it >= bounds.end)?;
        let is_whole = bounds == (indices[start]..indices[end]);
        Some((start..if bounds.is_empty() { start } else { end }, is_whole))
    }

    /// Performs `edit`, if it fits. It is the edit number `place` of the step number `step`. No two
    /// steps of a history have the same number, and none has the number 0.
    pub fn apply(&mut self, edit: &Edit, step: usize, place: usize) -> Option<()> {
        let stamp = &mut [step, place, 0];
        match *edit {
            Edit::Mark { .. } => {}
            Edit::Move { from, to } => {
                let stamp = self.elements()?.nth(from).filter(|_| Some(to) < self.length())?;
                let Self::List(slots, _) = self else { return None };
                let element = slots.remove(slots.iter().position(|(it, _)| *it == stamp)?);
                self.insert(to, element)?;
            }
            Edit::Plain(ref op) if !matches!(self, Self::List(_, Some(_))) => {
                let (last, outer) = op.path()?.split_last()?;
                let container =
                    outer.iter().try_fold(self, |it, key| it.slot(key)?.content.as_mut())?;
                let new = Slot::of(op.written(), stamp);
                match (op, container, last) {
                    (Op::Insert(..), list, &Key::Index(index)) => {
                        list.insert(index, (new.written, new))?
                    }
                    (_, Self::Map(entries), Key::Name(name)) => {
                        drop(entries.insert(name.clone(), new))
                    }
                    (_, container, key) => *container.slot(key)? = new,
                }
            }
            Edit::Plain(_) | Edit::Cut { .. } => {
                let (range, _) = self.touched(edit)?;
                for _ in range.clone() {
                    self.slot(&Key::Index(range.start))?.content = None;
                }
                let characters = edit.written().and_then(Value::elements).unwrap_or_default();
                for (character, index) in characters.iter().zip(range.start..) {
                    let new = Slot::of(Some(character), stamp);
                    self.insert(index, (new.written, new))?;
                }
            }
        }
        Some(())
    }

    fn insert(&mut self, index: usize, element: (Stamp, Slot)) -> Option<()> {
        let Self::List(slots, _) = self else { return None };
        let live = (0..slots.len()).filter(|&it| slots[it].1.content.is_some());
        let place = [0].into_iter().chain(live.map(|it| it + 1)).nth(index)?;
        slots.insert(place, element);
        Some(())
    }

    /// Takes out the elements that `step` inserted. What it deleted is not put back, so the guess is
    /// no longer than the real list.
    pub fn undo(&mut self, step: usize) {
        if let Self::List(slots, _) = self {
            slots
                .iter_mut()
                .filter(|(stamp, _)| stamp[0] == step)
                .for_each(|(_, it)| it.content = None);
        }
    }

    fn slot(&mut self, key: &Key) -> Option<&mut Slot> {
        match (self, key) {
            (Self::Map(entries), Key::Name(name)) => entries.get_mut(name),
            (Self::List(slots, _), Key::Index(index)) => {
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
            (Self::List(mine, _), Self::List(theirs, _)) => {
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

    /// The place that `edit` changes, as anchors.
    pub fn anchors(&self, edit: &Edit) -> Option<Vec<Anchor>> {
        match (edit, self.touched(edit)) {
            (_, Some((_, false))) => None,
            (_, Some((range, _))) if range.is_empty() => {
                Some(vec![Anchor::After(self.elements()?.take(range.start).collect())])
            }
            (_, Some((range, _))) => Some(vec![Anchor::Range(
                self.elements()?.take(range.end).skip(range.start).collect(),
            )]),
            (&Edit::Move { from, to }, None) => {
                let moved = self.elements()?.nth(from)?;
                let before = self.elements()?.filter(|&it| it != moved).take(to);
                Some(vec![Anchor::Element(moved), Anchor::After(before.collect())])
            }
            (edit, None) => {
                self.path_anchors(edit.op().filter(|_| !matches!(self, Self::List(_, Some(_))))?)
            }
        }
    }

    fn path_anchors(&self, op: &Op) -> Option<Vec<Anchor>> {
        let path = op.path()?;
        let mut at = Some(self);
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

    /// `edit` at the place that `anchors` stand for, if that is still there.
    pub fn resolve(&self, edit: &Edit, anchors: &[Anchor]) -> Option<Edit> {
        match (edit, self) {
            (Edit::Move { .. }, _) => {
                let from = self.find(&anchors[0])?.start;
                let gap = self.find(&anchors[1])?.start;
                let to = gap - usize::from(gap > from);
                (from != to).then_some(Edit::Move { from, to })
            }
            (_, Self::List(_, Some(_))) => {
                let range = self.find(&anchors[0])?;
                let indices = self.indices();
                Some(edit.with_bounds(indices[range.start]..indices[range.end]))
            }
            _ => Some(edit.op()?.with_path(self.path(anchors)?).into()),
        }
    }

    /// The elements of a list that `anchor` stands for, or the gap.
    fn find(&self, anchor: &Anchor) -> Option<Range<usize>> {
        let among = |stamps: &[Stamp]| -> Option<Vec<usize>> {
            let elements = self.elements()?.enumerate();
            Some(elements.filter(|(_, it)| stamps.contains(it)).map(|(index, _)| index).collect())
        };
        match anchor {
            Anchor::Name(_) => None,
            Anchor::Element(stamp) => among(&[*stamp])?.pop().map(|index| index..index + 1),
            Anchor::After(stamps) => {
                let gap = among(stamps)?.last().map_or(0, |index| index + 1);
                Some(gap..gap)
            }
            Anchor::Range(stamps) => {
                let found = among(stamps)?;
                Some(*found.first()?..found.last()? + 1)
            }
        }
    }

    fn path(&self, anchors: &[Anchor]) -> Option<Path> {
        let mut at = Some(self);
        let key = |anchor: &Anchor| {
            let container = at?;
            let key = match (anchor, container) {
                (Anchor::Name(name), Self::Map(_)) => Key::Name(name.clone()),
                _ => Key::Index(container.find(anchor)?.start),
            };
            at = container.part(&key);
            Some(key)
        };
        anchors.iter().map(key).collect()
    }
}

impl Slot {
    fn of(value: Option<&Value>, stamp: &mut Stamp) -> Self {
        stamp[2] += 1;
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
