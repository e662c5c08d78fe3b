//! Replicated types with operations of their own: flags, sets and counters, right and wrong.

use std::collections::{BTreeMap, BTreeSet};

use revcheck_laws::released::history::{Actor, Data, Op, Operand, Signature, Value};
use revcheck_laws::released::laws::Answer;

use super::Specimen;
use super::replicas::{Replica, Replicas};

fn own<R: Replica + 'static>(
    name: &str,
    features: &str,
    operations: &[(&str, &[Operand])],
    empty: R,
) -> Specimen {
    let signatures =
        operations.iter().map(|(name, operands)| Signature::new(name, operands)).collect();
    let subject = Replicas::new(move |actor| empty.fork(actor));
    Specimen { signatures, ..Specimen::new(name, Data::Own, features, subject) }
}

fn operand(op: &Op) -> i64 {
    if let Op::Own(_, operands) = op { operands.first().copied().unwrap_or(0) } else { 0 }
}

/// The enable-wins flag of Peepul, which arXiv 2502.19967 shows to be wrong: a count of enables,
/// and whether it is on.
#[derive(Clone, Default)]
struct CountingFlag(i64, bool);

impl Replica for CountingFlag {
    fn fork(&self, _: Actor) -> Self {
        self.clone()
    }

    fn apply(&mut self, op: &Op) {
        self.1 = op.name() == "enable";
        self.0 += i64::from(self.1);
    }

    fn join(&mut self, other: &mut Self, base: Option<&Self>) -> Answer {
        let base = base.expect("a three-way join gets a base");
        let has_grown = |side: &Self| side.1 && side.0 > base.0;
        let is_on = (self.1 && other.1) || has_grown(self) || has_grown(other);
        *self = Self(self.0 + other.0 - base.0, is_on);
        Answer::Done
    }

    fn read(&mut self) -> Value {
        self.1.into()
    }
}

pub fn counting_flag() -> Specimen {
    let operations = [("enable", &[][..]), ("disable", &[])];
    own("the counting flag", "three-way symmetric serial", &operations, CountingFlag::default())
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SetBug {
    /// A child shows nothing until it takes a step or reads a second time.
    LazyFork,
    /// A join with an unchanged revision forgets the removals.
    IdleJoinForgetsRemovals,
    /// Tags leave out the actor, so two revisions can make the same one.
    TagsCollide,
}

/// An observed-remove set: each addition has a tag, and a removal ends the tags that it has seen.
#[derive(Clone, Default)]
struct TaggedSet {
    bug: Option<SetBug>,
    actor: Actor,
    added: BTreeMap<(usize, Actor), i64>,
    removed: BTreeSet<(usize, Actor)>,
    is_lazy: bool,
}

impl Replica for TaggedSet {
    fn fork(&self, actor: Actor) -> Self {
        Self { actor, is_lazy: self.bug == Some(SetBug::LazyFork), ..self.clone() }
    }

    fn apply(&mut self, op: &Op) {
        self.is_lazy = false;
        if matches!(op.name(), "add" | "enable") {
            let actor = if self.bug == Some(SetBug::TagsCollide) { 0 } else { self.actor };
            self.added.insert((self.added.len(), actor), operand(op));
        } else {
            self.removed
                .extend(self.added.iter().filter(|it| *it.1 == operand(op)).map(|it| *it.0));
        }
    }

    fn join(&mut self, other: &mut Self, _: Option<&Self>) -> Answer {
        let is_idle = other.added.is_empty();
        self.is_lazy = false;
        self.added.extend(&other.added);
        self.removed.extend(&other.removed);
        if is_idle && self.bug == Some(SetBug::IdleJoinForgetsRemovals) {
            self.removed.clear();
        }
        Answer::Done
    }

    fn read(&mut self) -> Value {
        let live = self.added.iter().filter(|it| !self.is_lazy && !self.removed.contains(it.0));
        let members: BTreeSet<i64> = live.map(|it| *it.1).collect();
        members.into_iter().map(Value::Int).collect::<Vec<_>>().into()
    }
}

pub fn tagged_set(bug: Option<SetBug>, features: &str) -> Specimen {
    let operations = [("add", &[Operand::Small][..]), ("remove", &[Operand::Small])];
    own(
        &format!("a tagged set with {bug:?}"),
        features,
        &operations,
        TaggedSet { bug, ..Default::default() },
    )
}

/// A correct enable-wins flag: a tagged set with one possible member.
pub fn tagged_flag() -> Specimen {
    let operations = [("enable", &[][..]), ("disable", &[])];
    own("the tagged flag", "symmetric serial pull", &operations, TaggedSet::default())
}

/// A counter that keeps each actor's increases and decreases (a PN-counter). The wrong version keeps
/// only each actor's balance, so the maximum is no longer the latest.
#[derive(Clone, Default)]
struct Tallies {
    is_wrong: bool,
    actor: Actor,
    totals: BTreeMap<(Actor, bool), i64>,
}

impl Replica for Tallies {
    fn fork(&self, actor: Actor) -> Self {
        Self { actor, ..self.clone() }
    }

    fn apply(&mut self, op: &Op) {
        let Op::Add(amount) = *op else { return };
        let is_down = amount < 0 && !self.is_wrong;
        *self.totals.entry((self.actor, is_down)).or_default() +=
            if is_down { -amount } else { amount };
    }

    fn join(&mut self, other: &mut Self, _: Option<&Self>) -> Answer {
        for (&key, &theirs) in &other.totals {
            self.totals.entry(key).and_modify(|mine| *mine = theirs.max(*mine)).or_insert(theirs);
        }
        Answer::Done
    }

    fn read(&mut self) -> Value {
        Value::Int(self.totals.iter().map(|(&(_, is_down), &n)| if is_down { -n } else { n }).sum())
    }
}

pub fn tallies(is_wrong: bool) -> Specimen {
    let subject = Replicas::new(move |actor| Tallies { is_wrong, actor, ..Default::default() });
    Specimen::new("tallies", Data::Counter, "symmetric serial pull reload", subject)
}
