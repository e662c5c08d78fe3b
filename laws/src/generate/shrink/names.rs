//! Edits that rename things throughout a history: values, keys, revisions and actors.
//!
//! The plainest history names each in the order of its first appearance. A renaming never makes two
//! different things equal, so the laws can still trace every value.

use std::sync::Arc;

use crate::history::{Actor, Data, History, Key, Op, Path, Step, Value};

use super::sketch::with_revisions;
use crate::generate::draft::with_actors;
use crate::generate::words::{self, FIRST_FRESH};

/// The two families of names inside values and operations.
#[derive(Clone, Copy, PartialEq)]
enum Family {
    Scalars,
    Keys,
}

impl Family {
    fn plain(self, data: Data, n: usize) -> Value {
        match (self, data) {
            (Self::Keys, _) => Value::Str(words::name(n)),
            (_, Data::Own) => Value::Int(FIRST_FRESH + n as i64),
            _ => words::plain(data, n),
        }
    }

    /// Its members in `history`, in the order of their first appearance.
    fn members(self, history: &History) -> Vec<Value> {
        let mut all = Vec::new();
        self.renamed(history, |it| {
            all.extend((!all.contains(it)).then(|| it.clone()));
            it.clone()
        });
        all
    }

    fn renamed(self, history: &History, new: impl FnMut(&Value) -> Value) -> Option<History> {
        let (data, mut renamer) = (history.data(), Renamer { family: self, new });
        let start = match (data, history.start().elements()) {
            (Data::Counter | Data::Own, _) => history.start().clone(),
            (_, Some(all)) => {
                words::sequence(data, all.iter().map(|it| renamer.value(it)).collect())
            }
            _ => renamer.value(history.start()),
        };
        let step = |step: &Step| match step {
            Step::Apply { rev, op } => Step::Apply { rev: *rev, op: renamer.op(op) },
            other => other.clone(),
        };
        History::new(data, start, history.actor(), history.steps().iter().map(step).collect()).ok()
    }
}

struct Renamer<F> {
    family: Family,
    new: F,
}

impl<F: FnMut(&Value) -> Value> Renamer<F> {
    fn key(&mut self, name: &Arc<str>) -> Arc<str> {
        match (self.family == Family::Keys).then(|| (self.new)(&Value::Str(name.clone()))) {
            Some(Value::Str(new)) => new,
            _ => name.clone(),
        }
    }

    fn value(&mut self, value: &Value) -> Value {
        match value {
            Value::List(all) => all.iter().map(|it| self.value(it)).collect::<Vec<_>>().into(),
            Value::Map(all) => Value::Map(Arc::new(
                all.iter().map(|(key, it)| (self.key(key), self.value(it))).collect(),
            )),
            scalar if self.family == Family::Scalars => (self.new)(scalar),
            scalar => scalar.clone(),
        }
    }

    fn path(&mut self, path: &Path) -> Path {
        path.iter()
            .map(
                |key| {
                    if let Key::Name(name) = key { Key::Name(self.key(name)) } else { key.clone() }
                },
            )
            .collect()
    }

    fn op(&mut self, op: &Op) -> Op {
        match op {
            Op::Set(path, value) => Op::Set(self.path(path), self.value(value)),
            Op::Insert(path, value) => Op::Insert(self.path(path), self.value(value)),
            Op::Delete(path) => Op::Delete(self.path(path)),
            Op::Add(_) => op.clone(),
            Op::Own(name, operands) => {
                let fresh = |&n: &i64| {
                    if n < FIRST_FRESH { n } else { self.value(&n.into()).as_int().unwrap_or(n) }
                };
                Op::Own(name.clone(), operands.iter().map(fresh).collect())
            }
        }
    }
}

/// `history` with each kind of name in order, or failing that with one odd name made plain.
pub(super) fn plainer(history: &History) -> Vec<History> {
    let (data, mut all) = (history.data(), Vec::new());
    let children: Vec<_> =
        history.steps().iter().filter(|it| it.target() != it.rev()).map(Step::target).collect();
    let number = |rev| children.iter().position(|&it| it == rev).map_or(0, |place| place + 1);
    let steps = history.steps().iter().map(|step| with_revisions(step, number)).collect();
    all.push(History::new(data, history.start().clone(), history.actor(), steps).ok());

    let actors: Vec<Actor> = history.actors().collect();
    let ranks = actors.iter().map(|actor| actors.iter().filter(|&it| it <= actor).count() as Actor);
    let ascending = 1..=actors.len() as Actor;
    for new in [ascending.clone().collect::<Vec<_>>(), ascending.rev().collect(), ranks.collect()] {
        let steps = with_actors(history.steps().to_vec(), &new[1..]);
        all.push(History::new(data, history.start().clone(), new[0], steps).ok());
    }

    for family in [Family::Scalars, Family::Keys] {
        let members = family.members(history);
        let place = |member: &Value| members.iter().position(|it| it == member).unwrap_or(0);
        all.push(family.renamed(history, |it| family.plain(data, place(it))));
        let plain: Vec<Value> = (0..=members.len()).map(|n| family.plain(data, n)).collect();
        let Some(unused) = plain.iter().find(|it| !members.contains(it)) else { continue };
        for odd in members.iter().filter(|it| !plain.contains(it)) {
            all.push(family.renamed(history, |it| if it == odd { unused } else { it }.clone()));
        }
    }
    all.into_iter().flatten().collect()
}

/// How far the names in `history` are from the plainest ones.
pub(super) fn oddity(history: &History) -> u128 {
    let mut oddity = 0;
    for family in [Family::Scalars, Family::Keys] {
        let members = family.members(history);
        let plain: Vec<Value> =
            (0..=members.len()).map(|n| family.plain(history.data(), n)).collect();
        let cost = |(it, plainest): (&Value, &Value)| {
            u128::from(it != plainest) + 2 * u128::from(!plain.contains(it))
        };
        oddity += members.iter().zip(&plain).map(cost).sum::<u128>();
    }
    let children = history.steps().iter().filter(|it| it.target() != it.rev()).map(Step::target);
    let count = history.actors().count() as Actor;
    oddity
        + children.zip(1..).filter(|(child, plainest)| child != plainest).count() as u128
        + u128::from(!history.actors().is_sorted())
        + 2 * u128::from(history.actors().any(|actor| actor > count))
}
