//! Random forks, joins and writes on stores, against a model that copies everything and keeps
//! each variable's whole history.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::POLICIES;
use crate::store::Store;
use crate::variable::value;
use crate::{Conflict, Variable};

/// A value and the events that wrote it, by variable.
type View = BTreeMap<usize, (u64, BTreeSet<usize>)>;

#[derive(Default)]
struct Modelled {
    store: Store,
    snapshot: View,
    view: View,
    written: BTreeSet<usize>,
    /// The revisions whose handles have reached this one.
    handles: BTreeSet<usize>,
}

/// Tells its arguments apart, and has few results so that equal values are common.
fn merge(snapshot: &u64, joiner: &u64, joinee: &u64) -> u64 {
    (snapshot + 2 * joiner + 3 * joinee + 1) % 5
}

fn is_versioned(variable: usize) -> bool {
    variable.is_multiple_of(3)
}

impl Modelled {
    fn set(&mut self, index: usize, variable: &Variable<u64>, value: u64, event: usize) {
        match self.store.get_unshared(&variable.declaration) {
            Some(unshared) => *unshared = value,
            None => self.store.set(&variable.declaration, Arc::new(value)),
        }
        let cell = self.view.entry(index).or_default();
        cell.0 = value;
        cell.1.insert(event);
        self.written.insert(index);
    }

    fn fork(&mut self, child: usize) -> Self {
        let (snapshot, view, handles) =
            (self.view.clone(), self.view.clone(), self.handles.clone());
        self.handles.insert(child);
        Self { store: self.store.fork(), snapshot, view, written: BTreeSet::new(), handles }
    }

    fn join(&mut self, joinee: Self, policy: Conflict, event: usize) {
        self.store.join(joinee.store.into_writes(), policy);
        for &index in &joinee.written {
            let (c, joinee_events) = &joinee.view[&index];
            let (b, events) = self.view.entry(index).or_default();
            let conflict = joinee.snapshot.get(&index).filter(|(a, fork_events)| match policy {
                Conflict::Written | Conflict::Touched => !events.is_subset(fork_events),
                Conflict::Changed => a != b,
                Conflict::Always => true,
            });
            *b = conflict.filter(|_| !is_versioned(index)).map_or(*c, |(a, _)| merge(a, b, c));
            events.extend(joinee_events);
            events.extend((policy == Conflict::Touched).then_some(event));
        }
        self.written.extend(joinee.written);
        self.handles.extend(joinee.handles);
    }
}

/// Returns the longest chain met.
fn play(seed: u64, policy: Conflict) -> usize {
    let mut state = seed;
    let mut below = |bound: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % bound
    };
    let mut revisions = BTreeMap::from([(0, Modelled::default())]);
    let mut variables = Vec::new();
    let mut longest = 0;
    for event in 1..400 {
        // Favouring the youngest revision builds chains deep enough to copy inherited segments.
        let deep = seed.is_multiple_of(2) && event < 200;
        let age = if deep { 0 } else { below(revisions.len()) };
        let id = *revisions.keys().nth_back(age).unwrap();
        let mut actor = revisions.remove(&id).unwrap();
        match below(10) {
            0..2 => drop(revisions.insert(event, actor.fork(event))),
            2..5 if !deep => {
                let live: Vec<_> =
                    actor.handles.iter().filter(|id| revisions.contains_key(id)).collect();
                if !live.is_empty() {
                    let joinee = revisions.remove(live[below(live.len())]).unwrap();
                    actor.join(joinee, policy, event);
                }
            }
            choice if choice == 5 || actor.view.is_empty() => {
                let index = variables.len();
                let versioned = is_versioned(index);
                variables.push(if versioned {
                    Variable::versioned()
                } else {
                    Variable::with_merge(merge)
                });
                actor.set(index, &variables[index], 0, event);
            }
            _ => {
                let index = *actor.view.keys().nth(below(actor.view.len())).unwrap();
                actor.set(index, &variables[index], below(3) as u64, event);
            }
        }
        for (index, variable) in variables.iter().enumerate() {
            let got = actor.store.get(&variable.declaration).map(value::<u64>);
            let right = actor.view.get(&index).map(|cell| &cell.0);
            assert_eq!(got, right, "{policy:?}, seed {seed}, event {event}, variable {index}");
        }
        longest = longest.max(actor.store.footprint().0);
        revisions.insert(id, actor);
    }
    longest
}

#[test]
#[ignore = "long"]
fn stores_agree_with_whole_histories() {
    for policy in POLICIES {
        let longest = (0..60).map(|seed| play(seed, policy)).max();
        assert!(longest > Some(10), "no chain was deep enough to be shortened");
    }
}
