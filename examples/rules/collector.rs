//! A garbage collector: a step with no redex, which may fire at any time.
//!
//! `collect` drops from a revision's stores every location that the revision no longer needs.

use revcheck::semantics::{IdSet, Lid};
use revcheck::{Effect, Semantics, Site, Store, Term};

/// The paper's calculus with the collector.
pub fn sound() -> Semantics {
    Semantics::new().with_background_rule("collect", |at| Some(collect(at, usize::MAX)))
}

/// The collector follows references only one level deep.
pub fn faulty() -> Semantics {
    Semantics::new().with_background_rule("collect", |at| Some(collect(at, 1)))
}

fn collect(at: &Site<'_>, depth: usize) -> Effect {
    let snapshot = at.local().snapshot();
    let store = at.local().store();
    // A write to an inherited location is needed by whoever joins this revision.
    let written = store.iter().map(|(l, _)| l).filter(|&l| snapshot.get(l).is_some());
    let mut live = needed_by(at, at.local().expr());
    live.extend(written);
    for _ in 0..depth {
        let cells = live.iter().flat_map(|l| [snapshot.get(l), store.get(l)]).flatten();
        let reached = cells.fold(live.clone(), |all, cell| all.union(&needed_by(at, cell.value())));
        if reached == live {
            break;
        }
        live = reached;
    }
    // If nothing is dropped, this effect changes nothing, and so is no step.
    at.unchanged().with_snapshot(only(&live, snapshot)).with_store(only(&live, store))
}

/// The locations in `term`, and those that a join of one of its handles could bring back.
fn needed_by(at: &Site<'_>, term: &Term) -> IdSet<Lid> {
    let handles = term.revisions();
    let joinees = handles.iter().filter_map(|r| at.lookup(r));
    joinees.fold(term.locations(), |all, joinee| all.union(&joinee.snapshot().locations()))
}

fn only(live: &IdSet<Lid>, store: &Store) -> Store {
    let kept = store.iter().filter(|(l, _)| live.contains(*l));
    kept.map(|(l, cell)| (l, cell.clone())).collect()
}
