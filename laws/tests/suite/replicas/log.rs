//! A replicated type with every feature. It is a set of changes, which each read replays in order.

use std::any::Any;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use revcheck_laws::{Actor, Conflict, Data, Key, Op, Replica, Value};

/// The ways in which a [`Log`] can differ from the plain one. A const parameter cannot be an enum.
pub mod twist {
    pub const NONE: u8 = 0;
    pub const UNDO_TAKES_THE_OLDEST: u8 = 1;
    pub const UNDO_TAKES_A_PEERS_CHANGE: u8 = 2;
    pub const CHECKOUT_GIVES_THE_PRESENT: u8 = 3;
    pub const PATCH_ONLY_ADDS: u8 = 4;
    pub const VIEW_MISSES_MESSAGES: u8 = 5;
    pub const EARLY_MESSAGES_ARE_DROPPED: u8 = 6;
    pub const A_PULL_WAKES_NO_MESSAGE: u8 = 7;
    pub const A_MESSAGE_HAS_ONE_OPERATION: u8 = 8;
    pub const RESUME_FORGETS_THE_CLOCK: u8 = 9;
    pub const MOVES_OF_PEERS_ARE_IGNORED: u8 = 10;
    pub const MARKS_OF_PEERS_ARE_IGNORED: u8 = 11;
    pub const COUNTS_CHARACTERS: u8 = 12;
    pub const CLOCK_HAS_EIGHT_BITS: u8 = 13;
    pub const OWN_MARKS_WIN: u8 = 14;
    pub const CONCURRENT_INSERTS_SHARE_MARKS: u8 = 15;
    /// The twists from here on are lawful.
    pub const OWN_MARKS_WIN_UNTIL_THE_NEXT_MERGE: u8 = 16;
    pub const IDLE_CHANGES_ARE_NO_UNDO_STEP: u8 = 17;
    pub const MARKS_GROW: u8 = 18;
    pub const ORDERS_BY_TIME: u8 = 19;
}

use twist::*;

/// A clock reading and an actor.
type Id = (u64, Actor);
/// An element, or a place in a sequence: the change that made it, and a number within that.
type Part = (Id, usize);

#[derive(Clone)]
enum Effect {
    Write(String, Option<Value>),
    Add(i64),
    /// Makes a place behind another, for a new element or for one that moves there.
    Place {
        place: Part,
        behind: Option<Part>,
        element: Part,
    },
    Content(Part, Option<Value>),
    Mark(Part, String, Value),
    /// Undoes or redoes a change.
    Toggle(Id),
}

#[derive(Clone, Default)]
struct Change {
    needs: BTreeSet<Id>,
    effects: Vec<Effect>,
}

type Changes = BTreeMap<Id, Rc<Change>>;

#[derive(Default)]
struct Element {
    id: Part,
    place: Part,
    value: Value,
    marks: BTreeMap<String, Value>,
}

#[derive(Clone)]
pub struct Log<const TWIST: u8> {
    data: Data,
    actor: Actor,
    clock: u64,
    time: u64,
    changes: Changes,
    waiting: Changes,
    delivered: BTreeSet<Id>,
    /// The change that is being made, if a transaction is open, and the latest one.
    open: Option<Id>,
    latest: Id,
    undoable: Vec<Id>,
    redoable: Vec<Id>,
    is_tidy: bool,
}

impl<const TWIST: u8> Log<TWIST> {
    fn effects<'c>(&self, changes: &'c Changes) -> Vec<(Id, bool, &'c Effect)> {
        let all =
            changes.iter().flat_map(|(id, it)| it.effects.iter().map(move |effect| (*id, effect)));
        let mut undone = BTreeSet::new();
        for (_, effect) in all.clone() {
            if let Effect::Toggle(id) = effect
                && !undone.remove(id)
            {
                undone.insert(*id);
            }
        }
        let mut all: Vec<_> = all.map(|(id, effect)| (id, !undone.contains(&id), effect)).collect();
        let own_marks_win = TWIST == OWN_MARKS_WIN
            || (TWIST == OWN_MARKS_WIN_UNTIL_THE_NEXT_MERGE && !self.is_tidy);
        if TWIST == CLOCK_HAS_EIGHT_BITS {
            all.sort_by_key(|(id, ..)| id.0 as u8);
        } else if own_marks_win {
            let author = |id: Id| self.undoable.contains(&id) || id == self.latest;
            all.sort_by_key(|(id, _, effect)| matches!(effect, Effect::Mark(..)) && author(*id));
        }
        all
    }

    fn elements(&self, changes: &Changes) -> Vec<Element> {
        let mut places: Vec<Part> = Vec::new();
        let mut elements = BTreeMap::<Part, Element>::new();
        let mut deleted = BTreeSet::new();
        for (id, counts, effect) in self.effects(changes) {
            let is_ignored =
                |twist| TWIST == twist && id.1 != self.actor && self.delivered.contains(&id);
            match effect {
                Effect::Place { place, behind, element } => {
                    places.insert(
                        places.iter().position(|it| Some(*it) == *behind).map_or(0, |it| it + 1),
                        *place,
                    );
                    if counts && (place == element || !is_ignored(MOVES_OF_PEERS_ARE_IGNORED)) {
                        elements.entry(*element).or_default().place = *place;
                    } else if place == element {
                        deleted.insert(*element);
                    }
                }
                Effect::Content(element, Some(value)) if counts => {
                    elements.entry(*element).or_default().value = value.clone()
                }
                Effect::Content(element, None) if counts => drop(deleted.insert(*element)),
                Effect::Mark(element, key, value)
                    if counts && !is_ignored(MARKS_OF_PEERS_ARE_IGNORED) =>
                {
                    elements.entry(*element).or_default().marks.insert(key.clone(), value.clone());
                }
                _ => {}
            }
        }
        let mut elements: Vec<Element> =
            elements.into_iter().map(|(id, it)| Element { id, ..it }).collect();
        elements.sort_by_cached_key(|it| places.iter().position(|place| *place == it.place));
        if TWIST == CONCURRENT_INSERTS_SHARE_MARKS {
            let mut by_clock = BTreeMap::new();
            for element in &mut elements {
                let ((clock, _), _) = element.id;
                element.marks = by_clock.entry(clock).or_insert(element.marks.clone()).clone();
            }
        }
        elements.retain(|it| !deleted.contains(&it.id));
        elements
    }

    fn value(&self, changes: &Changes) -> Value {
        let mut map = BTreeMap::new();
        let mut sum = 0;
        for (_, _, effect) in self.effects(changes).into_iter().filter(|it| it.1) {
            match effect {
                Effect::Write(key, Some(value)) => drop(map.insert(key.clone(), value.clone())),
                Effect::Write(key, None) => drop(map.remove(key)),
                Effect::Add(amount) => sum += amount,
                _ => {}
            }
        }
        let elements = self.elements(changes);
        let run = |it: &Element| {
            BTreeMap::from([("insert", it.value.clone()), ("attributes", it.marks.clone().into())])
                .into()
        };
        match self.data {
            Data::Map => map.into(),
            Data::Counter => sum.into(),
            Data::List => elements.into_iter().map(|it| it.value).collect::<Vec<_>>().into(),
            Data::Text => {
                elements.iter().filter_map(|it| it.value.as_str()).collect::<String>().into()
            }
            _ => elements.iter().map(run).collect::<Vec<Value>>().into(),
        }
    }

    /// How many elements come before `index`, which in a text counts bytes.
    fn count(&self, elements: &[Element], index: usize) -> usize {
        if self.data == Data::List || TWIST == COUNTS_CHARACTERS {
            return index.min(elements.len());
        }
        let mut end = 0;
        let ends = elements.iter().map(|it| {
            end += it.value.as_str().map_or(1, str::len);
            end
        });
        ends.take_while(|&end| end <= index).count()
    }

    fn range(&self, from: usize, to: usize) -> Vec<Part> {
        let elements = self.elements(&self.changes);
        let range = self.count(&elements, from)..self.count(&elements, to);
        elements[range].iter().map(|it| it.id).collect()
    }

    /// Makes a change, or adds to the open one. `effects` gets the first unused part.
    fn change(&mut self, effects: impl FnOnce(Part) -> Vec<Effect>) {
        self.transaction(&mut |_| {});
        let id = self.open.unwrap_or(self.latest);
        let change = Rc::make_mut(self.changes.get_mut(&id).unwrap());
        change.effects.extend(effects((id, change.effects.len())));
    }

    fn insert(&mut self, index: usize, values: &[Value]) {
        let elements = self.elements(&self.changes);
        let left = elements[..self.count(&elements, index)].last();
        let mut behind = left.map(|it| it.place);
        let marks =
            left.filter(|_| TWIST == MARKS_GROW).map(|it| it.marks.clone()).unwrap_or_default();
        self.change(|(id, first)| {
            let mut effects = Vec::new();
            for value in values {
                let place = (id, first + effects.len());
                effects.push(Effect::Place {
                    place,
                    behind: behind.replace(place),
                    element: place,
                });
                effects.push(Effect::Content(place, Some(value.clone())));
                effects.extend(
                    marks
                        .iter()
                        .map(|(key, value)| Effect::Mark(place, key.clone(), value.clone())),
                );
            }
            effects
        });
    }

    fn toggle(&mut self, id: Option<Id>) {
        let stacks = [self.undoable.clone(), self.redoable.clone()];
        self.change(|_| id.map(Effect::Toggle).into_iter().collect());
        [self.undoable, self.redoable] = stacks;
    }

    fn wake(&mut self) {
        for (id, change) in std::mem::take(&mut self.waiting) {
            let is_ready = change.needs.iter().all(|it| self.changes.contains_key(it));
            if is_ready {
                self.clock = self.clock.max(id.0);
                self.changes.entry(id).or_insert(change);
            } else if TWIST != EARLY_MESSAGES_ARE_DROPPED {
                self.waiting.insert(id, change);
            }
        }
    }
}

fn version(version: &dyn Any) -> &Changes {
    version.downcast_ref().unwrap()
}

impl<const TWIST: u8> Replica for Log<TWIST> {
    const DATA: &[Data] = &[Data::Map, Data::List, Data::Text, Data::Counter, Data::Rich];
    const FEATURES: &[&str] = &[
        "reload",
        "symmetric",
        "pull",
        "replace",
        "duplicates",
        "any-value",
        "big-integers",
        "move",
        "messages",
        "any-order",
        "transactions",
        "undo",
        "versions",
        "diffs",
        "resume",
        "strong-order",
        "no-interleaving",
        "utf-8",
    ];
    const VIEWS: &[&str] = &["events"];

    fn new(data: Data, actor: Actor) -> Self {
        Self {
            data,
            actor,
            clock: 0,
            time: 0,
            changes: Changes::new(),
            waiting: Changes::new(),
            delivered: BTreeSet::new(),
            open: None,
            latest: Id::default(),
            undoable: Vec::new(),
            redoable: Vec::new(),
            is_tidy: true,
        }
    }

    fn fork(&self, actor: Actor) -> Self {
        Self {
            actor,
            undoable: Vec::new(),
            redoable: Vec::new(),
            waiting: Changes::new(),
            ..self.clone()
        }
    }

    fn reload(&self, actor: Actor) -> Self {
        let forgets = TWIST == RESUME_FORGETS_THE_CLOCK && actor == self.actor;
        Self { clock: if forgets { 0 } else { self.clock }, ..self.fork(actor) }
    }

    fn set_time(&mut self, milliseconds: u64) {
        self.time = milliseconds;
    }

    fn transaction(&mut self, body: &mut dyn FnMut(&mut Self)) {
        if self.open.is_some() {
            return body(self);
        }
        self.clock = if TWIST == ORDERS_BY_TIME { self.time } else { self.clock + 1 };
        self.latest = (self.clock, self.actor);
        let change = Change {
            needs: self.changes.keys().rev().take(200).copied().collect(),
            effects: Vec::new(),
        };
        self.changes.insert(self.latest, Rc::new(change));
        self.undoable.push(self.latest);
        self.redoable.clear();
        self.open = Some(self.latest);
        body(self);
        self.open = None;
    }

    fn apply(&mut self, op: &Op) {
        let before =
            (TWIST == IDLE_CHANGES_ARE_NO_UNDO_STEP && self.open.is_none()).then(|| self.read());
        match (op, op.path().map(|path| &path[0])) {
            (Op::Add(amount), _) => self.change(|_| vec![Effect::Add(*amount)]),
            (_, Some(Key::Name(key))) => {
                self.change(|_| vec![Effect::Write(key.to_string(), op.written().cloned())])
            }
            (Op::Insert(_, value), Some(&Key::Index(index))) if self.data == Data::List => {
                self.insert(index, std::slice::from_ref(value))
            }
            (Op::Insert(_, text), Some(&Key::Index(index))) => {
                self.insert(index, &text.elements().unwrap())
            }
            (_, Some(&Key::Index(index))) => {
                let elements = self.range(index, index + 1);
                self.change(|_| {
                    elements.iter().map(|&it| Effect::Content(it, op.written().cloned())).collect()
                });
            }
            _ => unreachable!("{op} is not an operation of this data"),
        }
        if before.is_some_and(|before| before == self.read()) {
            self.undoable.pop();
        }
    }

    fn delete_range(&mut self, index: usize, count: usize) {
        let elements = self.range(index, index + count);
        self.change(|_| elements.iter().map(|&it| Effect::Content(it, None)).collect());
    }

    fn move_element(&mut self, from: usize, to: usize) {
        let mut elements = self.elements(&self.changes);
        if from.max(to) < elements.len() {
            let element = elements.remove(from).id;
            let behind = elements[..to].last().map(|it| it.place);
            self.change(|place| vec![Effect::Place { place, behind, element }]);
        }
    }

    fn mark(&mut self, from: usize, to: usize, key: &str, value: &Value) {
        let elements = self.range(from, to);
        self.change(|_| {
            elements.iter().map(|&it| Effect::Mark(it, key.into(), value.clone())).collect()
        });
    }

    fn join(&mut self, other: &Self, _: Option<&Self>) -> Result<(), Conflict> {
        self.is_tidy = other.changes.keys().all(|id| self.changes.contains_key(id));
        self.changes.extend(other.changes.clone());
        self.clock = self.clock.max(other.clock);
        if TWIST != A_PULL_WAKES_NO_MESSAGE {
            self.wake();
        }
        Ok(())
    }

    fn read(&self) -> Value {
        self.value(&self.changes)
    }

    fn message(&mut self) -> Box<dyn Any> {
        let mut change = self.changes.get(&self.latest).cloned().unwrap_or_default();
        if TWIST == A_MESSAGE_HAS_ONE_OPERATION && self.data == Data::Map {
            Rc::make_mut(&mut change).effects.truncate(1);
        }
        Box::new(Changes::from([(self.latest, change)]))
    }

    fn deliver(&mut self, message: &dyn Any) {
        self.delivered.extend(version(message).keys().filter(|id| !self.changes.contains_key(id)));
        self.waiting.extend(version(message).clone());
        self.wake();
    }

    fn undo(&mut self) {
        let id = match TWIST {
            UNDO_TAKES_THE_OLDEST if !self.undoable.is_empty() => Some(self.undoable.remove(0)),
            UNDO_TAKES_A_PEERS_CHANGE if self.delivered.last() > self.undoable.last() => {
                self.delivered.last().copied()
            }
            _ => self.undoable.pop(),
        };
        self.toggle(id);
        self.redoable.extend(id);
    }

    fn redo(&mut self) {
        let id = self.redoable.pop();
        self.toggle(id);
        self.undoable.extend(id);
    }

    fn version(&self) -> Box<dyn Any> {
        Box::new(self.changes.clone())
    }

    fn checkout(&mut self, at: &dyn Any) -> Value {
        self.value(if TWIST == CHECKOUT_GIVES_THE_PRESENT { &self.changes } else { version(at) })
    }

    fn patch(&mut self, from: &dyn Any, to: &dyn Any) -> Value {
        let mut changes = version(from).clone();
        changes.retain(|id, _| TWIST == PATCH_ONLY_ADDS || version(to).contains_key(id));
        changes.extend(version(to).clone());
        self.value(&changes)
    }

    fn view(&self, _: &str) -> Value {
        let mut changes = self.changes.clone();
        changes.retain(|id, _| TWIST != VIEW_MISSES_MESSAGES || !self.delivered.contains(id));
        self.value(&changes)
    }
}
