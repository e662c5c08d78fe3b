//! A replicated document that keeps a log of operations, and the bugs that can be planted in it.
//!
//! Without a bug it is a last-writer-wins map, a replicated growable array (RGA) or a counter.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::rc::Rc;

use revcheck_laws::released::history::{Actor, Data, Key, Op, Value};
use revcheck_laws::released::laws::Answer;

use super::Specimen;
use super::replicas::{Replica, Replicas};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Bug {
    /// Not a bug: a replacement wins over a concurrent delete, where otherwise the delete wins.
    ReplacementWins,
    InsertsAtTheEnd,
    CountsBytes,
    ClockIsNotMerged,
    IgnoresInheritedNames,
    FalsyValueDeletes,
    JoinChangesBothSides,
    FailsAfterAnEmptyChange,
    JoinDropsDeletes,
    JoinTakesOnlyTheirOwn,
    JoinKeepsSixteen,
    PullAddsAgain,
    OrphansGoToTheEnd,
    BothReplacementsShow,
    TiesGoToTheReader,
    ReloadDropsAZeroSum,
    ReloadResetsTheClock,
    /// A join patches the cached view wrongly if one side replaced what the other deleted next to
    /// its own insertion.
    StaleViewAfterARace,
    /// A join leaves the cached view as it was if it brings both a delete of a key's winning value and
    /// a losing value that the delete had not seen.
    StaleViewAfterADeletedWinner,
    OneClockForAll,
    ReadingAdvancesTheClock,
}

/// A logical time and an actor.
type Id = (u64, Actor);

#[derive(Clone)]
struct Entry {
    op: Op,
    /// The element that it changes, or that it inserts after.
    element: Option<Id>,
    /// The entries that its writer had seen.
    seen: Rc<Vec<Id>>,
}

#[derive(Clone)]
pub struct Document {
    data: Data,
    bug: Option<Bug>,
    actor: Actor,
    clock: u64,
    shared_clock: Rc<Cell<u64>>,
    log: BTreeMap<Id, Entry>,
    has_empty_change: bool,
    wrong_view: Option<Value>,
}

pub fn specimen(data: Data, bug: Option<Bug>, features: &str) -> Specimen {
    let new = move |actor| {
        let (clock, shared_clock, log, has_empty_change, wrong_view) = Default::default();
        Document { data, bug, actor, clock, shared_clock, log, has_empty_change, wrong_view }
    };
    Specimen::new(&format!("a document with {bug:?}"), data, features, Replicas::new(new))
}

impl Document {
    fn has(&self, bug: Bug) -> bool {
        self.bug == Some(bug)
    }

    /// The elements that show, in order.
    fn elements(&self) -> Vec<(Id, Value)> {
        let mut all: Vec<(Id, Option<Value>)> = Vec::new();
        let mut last_write = BTreeMap::new();
        for (&id, entry) in &self.log {
            let place = all.iter().position(|it| Some(it.0) == entry.element);
            let new = entry.op.written().cloned();
            let is_race = entry
                .element
                .and_then(|it| last_write.get(&it))
                .is_some_and(|it| !entry.seen.contains(it));
            match (&entry.op, place) {
                (Op::Insert(..), Some(at))
                    if self.has(Bug::OrphansGoToTheEnd) && is_race && all[at].1.is_none() =>
                {
                    all.push((id, new));
                }
                (Op::Insert(..), _) => all.insert(place.map_or(0, |at| at + 1), (id, new)),
                (Op::Set(..), Some(at))
                    if self.has(Bug::BothReplacementsShow) && is_race && all[at].1.is_some() =>
                {
                    all.insert(at, (id, new));
                }
                (Op::Delete(_), _) if self.has(Bug::ReplacementWins) && is_race => {}
                (_, Some(at)) if all[at].1.is_some() || self.has(Bug::ReplacementWins) => {
                    all[at].1 = new;
                    last_write.insert(all[at].0, id);
                }
                _ => {}
            }
        }
        all.into_iter().filter_map(|(id, value)| Some((id, value?))).collect()
    }

    fn view(&self) -> Value {
        match self.data {
            Data::List => self.elements().into_iter().map(|it| it.1).collect::<Vec<_>>().into(),
            Data::Text => {
                self.elements().iter().filter_map(|it| it.1.as_str()).collect::<String>().into()
            }
            _ => {
                let mut log: Vec<_> = self.log.iter().collect();
                log.sort_by_key(|(id, _)| {
                    (id.0, self.has(Bug::TiesGoToTheReader) && id.1 == self.actor)
                });
                log.iter()
                    .fold(self.data.empty(), |value, (_, it)| it.op.apply(&value).unwrap_or(value))
            }
        }
    }

    /// Whether `other` brings a delete of a value that shows here, and a weaker write that outlives it.
    fn loses_a_winner_to(&self, other: &Self) -> bool {
        let on_key = |log: &BTreeMap<Id, Entry>, op: &Op| -> Vec<(Id, Entry)> {
            let same = log.iter().filter(|(_, it)| it.op.path() == op.path());
            same.map(|(id, it)| (*id, it.clone())).collect()
        };
        self.log.iter().filter(|(_, it)| it.op.written().is_some()).any(|(id, winner)| {
            let (mine, theirs) = (on_key(&self.log, &winner.op), on_key(&other.log, &winner.op));
            let is_seen = |id: &Id| theirs.iter().any(|(_, it)| it.seen.contains(id));
            let survivors =
                theirs.iter().filter(|(id, it)| it.op.written().is_some() && !is_seen(id));
            let strongest = survivors.map(|(id, _)| id).max();
            mine.last().is_some_and(|last| last.0 == *id)
                && is_seen(id)
                && strongest.is_some_and(|it| it < id && !self.log.contains_key(it))
        })
    }

    /// Whether one side replaced an element that the other deleted and inserted after.
    fn races_with(&self, other: &Self) -> bool {
        let new = |one: &Self, another: &Self, name: &str| -> Vec<Option<Id>> {
            let new = one
                .log
                .iter()
                .filter(|(id, it)| !another.log.contains_key(id) && it.op.name() == name);
            new.map(|(_, entry)| entry.element).collect()
        };
        let (deleted, extended) = (new(other, self, "delete"), new(other, self, "insert"));
        new(self, other, "set").iter().any(|it| deleted.contains(it) && extended.contains(it))
    }
}

impl Replica for Document {
    fn fork(&self, actor: Actor) -> Self {
        Self { actor, ..self.clone() }
    }

    fn apply(&mut self, op: &Op) {
        let (mut op, mut element) = (op.clone(), None);
        match op.path().map(|path| path[0].clone()) {
            Some(Key::Index(mut index)) => {
                let all = self.elements();
                let is_insert = matches!(op, Op::Insert(..));
                if self.has(Bug::InsertsAtTheEnd) && is_insert {
                    index = all.len();
                } else if self.has(Bug::CountsBytes) {
                    let bytes = all.iter().take(index).filter_map(|it| it.1.as_str()).map(str::len);
                    index = bytes.sum::<usize>().min(all.len());
                }
                element =
                    index.checked_sub(usize::from(is_insert)).and_then(|at| Some(all.get(at)?.0));
            }
            Some(Key::Name(name))
                if self.has(Bug::IgnoresInheritedNames) && &*name == "constructor" =>
            {
                return;
            }
            Some(key) if self.has(Bug::FalsyValueDeletes) && op.written() == Some(&"".into()) => {
                op = Op::Delete(key.into());
            }
            _ => {}
        }
        self.has_empty_change =
            self.has(Bug::FailsAfterAnEmptyChange) && op.apply(&self.view()) == Some(self.view());
        self.shared_clock.set(self.shared_clock.get() + 1);
        self.clock =
            if self.has(Bug::OneClockForAll) { self.shared_clock.get() } else { self.clock + 1 };
        let seen =
            Rc::new(if self.data == Data::List || self.has(Bug::StaleViewAfterADeletedWinner) {
                self.log.keys().copied().collect()
            } else {
                Vec::new()
            });
        self.log.insert((self.clock, self.actor), Entry { op, element, seen });
        self.wrong_view = None;
    }

    fn join(&mut self, other: &mut Self, _: Option<&Self>) -> Answer {
        if self.has_empty_change && other.has_empty_change {
            return Answer::Error("duplicate sequence number".into());
        }
        let is_stale = self.has(Bug::StaleViewAfterARace) && self.races_with(other);
        let old_view = (self.has(Bug::StaleViewAfterADeletedWinner)
            && self.loses_a_winner_to(other))
        .then(|| self.view());
        let is_behind = self.log.keys().all(|id| other.log.contains_key(id));
        let is_ahead = other.log.keys().all(|id| self.log.contains_key(id));
        for (count, (&id, entry)) in other.log.iter().enumerate() {
            let is_dropped = match self.bug {
                Some(Bug::JoinDropsDeletes) => matches!(entry.op, Op::Delete(_)),
                Some(Bug::JoinTakesOnlyTheirOwn) => id.1 != other.actor,
                Some(Bug::JoinKeepsSixteen) => count >= 16,
                _ => false,
            };
            if self.has(Bug::PullAddsAgain)
                && id.1 == other.actor
                && self.log.contains_key(&id)
                && !is_ahead
                && !is_behind
            {
                self.log.insert((id.0, id.1 ^ 1 << 31), entry.clone());
            } else if is_behind || !is_dropped {
                self.log.insert(id, entry.clone());
            }
        }
        if !self.has(Bug::ClockIsNotMerged) {
            self.clock = self.clock.max(other.clock);
        }
        if self.has(Bug::JoinChangesBothSides) {
            (other.log, other.clock) = (self.log.clone(), self.clock);
        }
        self.wrong_view = is_stale.then(|| vec!["".into()].into()).or(old_view);
        Answer::Done
    }

    fn read(&mut self) -> Value {
        self.clock += u64::from(self.has(Bug::ReadingAdvancesTheClock));
        self.wrong_view.clone().unwrap_or_else(|| self.view())
    }

    fn reload(&self, actor: Actor) -> Self {
        let mut loaded = Self { wrong_view: None, ..self.fork(actor) };
        let has_two_writers = self.log.keys().any(|id| id.1 != self.actor)
            && self.log.keys().any(|id| id.1 == self.actor);
        if self.has(Bug::ReloadDropsAZeroSum) && has_two_writers && self.view() == Value::Int(0) {
            loaded.wrong_view = Some(Value::Null);
        } else if self.has(Bug::ReloadResetsTheClock) {
            loaded.clock = 0;
        }
        loaded
    }
}
