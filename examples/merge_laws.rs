//! A merge function and a replicated type, each tested by one call.
//!
//! `cargo test --example merge_laws` runs the tests, and `cargo run --example merge_laws` prints
//! the reports.

use std::collections::BTreeMap;

use revcheck::laws::{Actor, Conflict, Data, Key, Laws, Op, Replica, ThreeWayMerge, Value};

/// Merges maps key by key, and reports a conflict where the sides changed one key differently.
pub struct KeyByKey;

impl ThreeWayMerge for KeyByKey {
    const DATA: &[Data] = &[Data::Map];
    const FEATURES: &[&str] = &["symmetric"];

    fn merge(base: &Value, mine: &Value, theirs: &Value) -> Result<Value, Conflict> {
        let [base, mine, theirs] = [base, mine, theirs].map(|side| side.as_map().unwrap());
        let mut merged = BTreeMap::new();
        for key in mine.keys().chain(theirs.keys()) {
            let value = match (base.get(key), mine.get(key), theirs.get(key)) {
                (base, mine, theirs) if theirs == base || theirs == mine => mine,
                (base, mine, theirs) if mine == base => theirs,
                _ => return Err(Conflict),
            };
            merged.extend(value.map(|value| (key.clone(), value.clone())));
        }
        Ok(merged.into())
    }
}

/// When an element was inserted, and by whom.
type Id = (u64, Actor);

/// A replicated list in which each element remembers the one that it was inserted after.
#[derive(Clone)]
pub struct List {
    actor: Actor,
    /// Each element's predecessor, and its value unless it has been deleted.
    elements: BTreeMap<Id, (Option<Id>, Option<Value>)>,
}

impl List {
    /// The elements that are not deleted, in order. A later insertion comes first at its place.
    fn visible(&self) -> Vec<(Id, &Value)> {
        let mut order: Vec<Id> = Vec::new();
        for (&id, (after, _)) in &self.elements {
            let place = order.iter().position(|other| Some(*other) == *after);
            order.insert(place.map_or(0, |place| place + 1), id);
        }
        order.into_iter().filter_map(|id| Some((id, self.elements[&id].1.as_ref()?))).collect()
    }
}

impl Replica for List {
    const DATA: &[Data] = &[Data::List];
    const FEATURES: &[&str] = &["symmetric", "pull"];

    fn new(_: Data, actor: Actor) -> Self {
        List { actor, elements: BTreeMap::new() }
    }

    fn fork(&self, actor: Actor) -> Self {
        List { actor, ..self.clone() }
    }

    fn apply(&mut self, op: &Op) {
        let Some(Key::Index(index)) = op.path().map(|path| &path[0]) else { unreachable!() };
        if let Op::Insert(_, value) = op {
            let after = index.checked_sub(1).map(|before| self.visible()[before].0);
            let time = self.elements.keys().last().map_or(0, |(time, _)| time + 1);
            self.elements.insert((time, self.actor), (after, Some(value.clone())));
        } else {
            let id = self.visible()[*index].0;
            self.elements.entry(id).and_modify(|(_, value)| *value = None);
        }
    }

    fn join(&mut self, other: &Self, _base: Option<&Self>) -> Result<(), Conflict> {
        for (id, theirs) in &other.elements {
            if theirs.1.is_none() || !self.elements.contains_key(id) {
                self.elements.insert(*id, theirs.clone());
            }
        }
        Ok(())
    }

    fn read(&self) -> Value {
        self.visible().into_iter().map(|(_, value)| value.clone()).collect::<Vec<_>>().into()
    }
}

#[test]
fn the_merge_function_obeys_the_laws() {
    Laws::merge::<KeyByKey>().cases(1_000).assert();
}

#[test]
fn the_list_obeys_the_laws() {
    Laws::replica::<List>().cases(500).assert();
}

#[allow(dead_code, reason = "the test suite and the fuzz target include this file")]
fn main() -> Result<(), revcheck::Error> {
    println!("{}", Laws::merge::<KeyByKey>().run()?);
    println!("{}", Laws::replica::<List>().run()?);
    Ok(())
}
