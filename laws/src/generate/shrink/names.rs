//! Edits that rename things throughout a history: values, keys, revisions and actors.
//!
//! The plainest history names each in the order of its first appearance. A renaming never makes two
//! different things equal, so the laws can still trace every value.

use std::sync::Arc;

use super::sketch::Sketch;
use crate::draw::words;
use crate::generate::draft::with_actors;
use crate::history::History;
use crate::kinds::Kind;
use crate::step::{Action, Actor, Change, Edit, Key, Rev, Signature, Value};

/// The scalars that a history writes, or its keys.
#[derive(Clone, Copy)]
struct Family<'f> {
    is_keys: bool,
    kind: &'f dyn Kind,
    signatures: &'f [Signature],
}

type Renaming<'r> = &'r mut dyn FnMut(&Value) -> Value;

impl<'f> Family<'f> {
    fn both(history: &History, signatures: &'f [Signature]) -> [Self; 2] {
        [false, true].map(|is_keys| Self { is_keys, kind: history.data().kind(), signatures })
    }

    /// The plain names, one more than `members` has.
    fn plain(self, members: &[Value]) -> Vec<Value> {
        let name = |n| if self.is_keys { Value::Str(words::name(n)) } else { self.kind.plain(n) };
        (0..=members.len()).map(name).collect()
    }

    /// Its members in `history`, in the order of their first appearance.
    fn members(self, history: &History) -> Vec<Value> {
        let written =
            history.actions().iter().filter_map(Action::change).flat_map(|change| match change {
                Change::Series(edits) => &edits[edits.len() - 1..],
                _ => change.edits(),
            });
        let mut all = Vec::new();
        for edit in history.opening.building().iter().chain(written) {
            self.in_edit(edit, &mut |it| {
                all.extend((!all.contains(it)).then(|| it.clone()));
                it.clone()
            });
        }
        all
    }

    fn renamed(self, sketch: &Sketch<'_>, mut new: impl FnMut(&Value) -> Value) -> Option<History> {
        let renamed = sketch.with_parts(|part| {
            part.edit = self.in_edit(&part.edit, &mut new);
            // Anchors hold the old keys. New characters may have other widths, and so need them.
            part.anchors.take_if(|_| self.is_keys);
        });
        renamed.history()
    }

    fn in_edit(self, edit: &Edit, new: Renaming<'_>) -> Edit {
        if !self.is_keys {
            return self.kind.renamed(edit, self.signatures, new);
        }
        let Some((op, path)) = edit.op().and_then(|op| Some((op, op.path()?))) else {
            return edit.clone();
        };
        let keys = path.iter().map(|key| match key {
            Key::Name(name) => Key::Name(with_key(name, new)),
            Key::Index(_) => key.clone(),
        });
        let op = op.with_path(keys.collect());
        op.written().map_or(op.clone(), |value| op.with_value(with_keys(value, new))).into()
    }
}

fn with_key(name: &Arc<str>, new: Renaming<'_>) -> Arc<str> {
    if let Value::Str(new) = new(&Value::Str(name.clone())) { new } else { name.clone() }
}

fn with_keys(value: &Value, new: Renaming<'_>) -> Value {
    match value {
        Value::List(all) => all.iter().map(|it| with_keys(it, new)).collect::<Vec<_>>().into(),
        Value::Map(all) => Value::Map(Arc::new(
            all.iter().map(|(key, it)| (with_key(key, new), with_keys(it, new))).collect(),
        )),
        scalar => scalar.clone(),
    }
}

/// The revisions that are forked, in order.
fn children(history: &History) -> impl Iterator<Item = Rev> {
    history.actions().iter().filter(|it| it.target() != it.rev).map(Action::target)
}

/// `history` with each kind of name in order, or failing that with one odd name made plain or short.
pub(super) fn plainer(history: &History, signatures: &[Signature]) -> Vec<History> {
    let sketch = Sketch::of(history);
    let number = |rev| children(history).position(|it| it == rev).map_or(0, |place| place + 1);
    let mut all = vec![sketch.with_revisions(0, number).history()];

    let actors: Vec<Actor> = history.actors().collect();
    let ranks = actors.iter().map(|actor| actors.iter().filter(|&it| it <= actor).count() as Actor);
    let ascending = 1..=actors.len() as Actor;
    for new in [ascending.clone().collect::<Vec<_>>(), ascending.rev().collect(), ranks.collect()] {
        all.push(Some(with_actors(history.opening.clone(), history.actions().to_vec(), &new)));
    }

    for family in Family::both(history, signatures) {
        let members = family.members(history);
        let plain = family.plain(&members);
        let place = |member: &Value| members.iter().position(|it| it == member).unwrap_or(0);
        all.push(family.renamed(&sketch, |it| plain[place(it)].clone()));
        for odd in members.iter().filter(|it| !plain.contains(it)) {
            let unused = plain.iter().find(|it| !members.contains(it)).cloned();
            for new in unused.into_iter().chain(shorter(odd).filter(|it| !members.contains(it))) {
                all.push(family.renamed(&sketch, |it| if it == odd { &new } else { it }.clone()));
            }
        }
    }
    all.into_iter().flatten().collect()
}

/// A string with ever fewer characters taken from its front, which long strings share.
fn shorter(value: &Value) -> impl Iterator<Item = Value> {
    let text = value.as_str().unwrap_or_default();
    let cuts =
        (1..usize::BITS).map(|shift| text.chars().count() >> shift).take_while(|&cut| cut > 0);
    cuts.map(|cut| text.chars().skip(cut).collect::<String>().into())
}

/// How far the names in `history` are from the plainest ones, and then how long they are.
pub(super) fn oddity(history: &History, signatures: &[Signature]) -> u128 {
    let mut oddity = 0;
    let mut length = 0;
    for family in Family::both(history, signatures) {
        let members = family.members(history);
        let plain = family.plain(&members);
        for (member, plainest) in members.iter().zip(&plain) {
            oddity += u128::from(member != plainest) + 2 * u128::from(!plain.contains(member));
            length += member.as_str().map_or(0, str::len) as u128;
        }
    }
    let count = history.actors().count() as Actor;
    oddity += children(history).zip(1..).filter(|(child, plainest)| child != plainest).count()
        as u128
        + u128::from(!history.actors().is_sorted())
        + 2 * u128::from(history.actors().any(|actor| actor > count));
    (oddity << 24) + length
}
