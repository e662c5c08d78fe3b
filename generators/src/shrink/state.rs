//! Shrinking a state: its revisions, its cells, and every term in it.

use revcheck_semantics::{
    Cell, Id, IdSet, Isolation, Lid, Renaming, Rid, Semantics, Start, State, Store, Term,
};

use super::names::rebind;
use super::search::Shrinkable;

/// Where a term stands in a state.
#[derive(Clone, Copy)]
enum Slot {
    Expr(Rid),
    /// In store 0, the snapshot, or store 1, the local store.
    Cell(Rid, usize, Lid),
}

fn cells(state: &State) -> impl Iterator<Item = (Slot, &Cell)> {
    state.iter().flat_map(|(r, local)| {
        let stores = [local.snapshot(), local.store()].into_iter().enumerate();
        stores
            .flat_map(move |(at, store)| store.iter().map(move |(l, c)| (Slot::Cell(r, at, l), c)))
    })
}

fn terms(state: &State) -> impl Iterator<Item = (Slot, &Term)> {
    let exprs = state.iter().map(|(r, local)| (Slot::Expr(r), local.expr()));
    exprs.chain(cells(state).map(|(slot, cell)| (slot, cell.value())))
}

fn with_stores(state: &State, r: Rid, edit: impl FnOnce(&mut [Store; 2])) -> State {
    let mut edited = state.clone();
    if let Some(local) = state.get(r) {
        let mut stores = [local.snapshot().clone(), local.store().clone()];
        edit(&mut stores);
        let [snapshot, store] = stores;
        edited.insert(r, local.with_stores(snapshot, store));
    }
    edited
}

/// `state` with `term` in `slot`, unless a cell would hold what no rule could have put there.
fn with_term(state: &State, slot: Slot, term: Term) -> Option<State> {
    match slot {
        Slot::Expr(r) => {
            let mut edited = state.clone();
            edited.insert(r, state.get(r)?.with_expr(term));
            Some(edited)
        }
        Slot::Cell(r, at, l) => {
            let local = state.get(r)?;
            let cell = [local.snapshot(), local.store()][at].get(l)?;
            let kind = |term: &Term| std::mem::discriminant(&term.head());
            let admitted = cell.isolation() == Isolation::Versioned
                || kind(&term) == kind(cell.value())
                || (term.as_list().is_some() && cell.value().as_list().is_some());
            let put = |stores: &mut [Store; 2]| stores[at].insert(l, cell.with_value(term.clone()));
            (term.is_value() && admitted).then(|| with_stores(state, r, put))
        }
    }
}

/// `state` with each cell changed or dropped by `edit`.
fn map_cells(state: &State, edit: impl Fn(Lid, &Cell) -> Option<Cell>) -> State {
    let map =
        |store: &Store| store.iter().filter_map(|(l, cell)| Some((l, edit(l, cell)?))).collect();
    let locals =
        state.iter().map(|(r, it)| (r, it.with_stores(map(it.snapshot()), map(it.store()))));
    locals.collect::<State>().with_shared(state.shared().clone())
}

/// Drops a revision, a location or one cell, or makes a location's cells plainer.
fn restructured(state: &State) -> Vec<State> {
    let mut all = Vec::new();
    for (r, _) in state.iter().filter(|_| state.len() > 1) {
        let mut fewer = state.clone();
        fewer.remove(r);
        all.push(fewer);
    }
    for l in state.locations().iter() {
        all.push(map_cells(state, |at, cell| (at != l).then(|| cell.clone())));
        for isolated in [false, true] {
            all.push(map_cells(state, |at, cell| {
                let isolation = if isolated { cell.isolation() } else { Isolation::Versioned };
                Some(if at == l {
                    Cell::new(isolation, cell.value().clone())
                } else {
                    cell.clone()
                })
            }));
        }
    }
    for (slot, _) in cells(state) {
        if let Slot::Cell(r, at, l) = slot {
            all.push(with_stores(state, r, |stores| stores[at].remove(l)));
        }
    }
    all
}

/// `state` restructured if `place` is 0, and otherwise with a term changed at one node.
fn changed(state: &State, place: usize, change: impl Fn(&Term, usize) -> Vec<Term>) -> Vec<State> {
    let Some(mut place) = place.checked_sub(1) else { return restructured(state) };
    for (slot, term) in terms(state) {
        if place < term.size() {
            let changed = change(term, place).into_iter();
            return changed.filter_map(|term| with_term(state, slot, term)).collect();
        }
        place -= term.size();
    }
    Vec::new()
}

/// Whether each location of an added isolation type holds what that type admits.
pub(super) fn is_admitted(semantics: &Semantics, state: &State) -> bool {
    let mut added = cells(state).filter(|(_, it)| matches!(it.isolation(), Isolation::Custom(_)));
    added.all(|(_, cell)| semantics.admits(cell.isolation(), cell.value()))
}

/// Pairs that number `ids` from 1 in their order.
pub(super) fn compact<I: Id>(ids: &IdSet<I>) -> Vec<(I, I)> {
    ids.iter().zip((1..).map(I::from)).collect()
}

impl Shrinkable for State {
    const PASSES: usize = Term::PASSES;

    fn size(&self) -> usize {
        terms(self).map(|(_, term)| term.size()).sum()
    }

    fn oddity(&self) -> u128 {
        let odd = |cell: &Cell| {
            u128::from(cell.isolation() != Isolation::Versioned) + u128::from(cell.writes())
        };
        let in_cells: u128 = cells(self).map(|(_, cell)| odd(cell)).sum();
        in_cells + terms(self).map(|(_, term)| term.oddity()).sum::<u128>()
    }

    /// The state's structure, then each node of each term.
    fn places(&self) -> usize {
        1 + self.size()
    }

    fn edited(&self, pass: usize, place: usize) -> Vec<Self> {
        changed(self, place, |term, place| term.edited(pass, place))
    }

    fn sideways(&self, place: usize) -> Vec<Self> {
        changed(self, place, Term::sideways)
    }

    fn tidied(&self) -> Vec<Self> {
        let rebound = terms(self).fold(self.clone(), |state, (slot, term)| {
            with_term(&state, slot, rebind(term)).unwrap_or(state)
        });
        let numbering = Renaming::new(compact(&self.revisions()), compact(&self.locations()));
        let numbering = numbering.unwrap_or_default();
        vec![numbering.state(&rebound), numbering.state(self), rebound]
    }
}

impl Shrinkable for Start {
    const PASSES: usize = Term::PASSES;

    fn size(&self) -> usize {
        Start::size(self)
    }

    fn oddity(&self) -> u128 {
        match self {
            Start::Program(program) => program.oddity(),
            Start::State(state) => state.oddity(),
        }
    }

    fn places(&self) -> usize {
        match self {
            Start::Program(program) => program.places(),
            Start::State(state) => state.places(),
        }
    }

    fn edited(&self, pass: usize, place: usize) -> Vec<Self> {
        match self {
            Start::Program(it) => it.edited(pass, place).into_iter().map(Start::Program).collect(),
            Start::State(it) => it.edited(pass, place).into_iter().map(Start::State).collect(),
        }
    }

    fn sideways(&self, place: usize) -> Vec<Self> {
        match self {
            Start::Program(it) => it.sideways(place).into_iter().map(Start::Program).collect(),
            Start::State(it) => it.sideways(place).into_iter().map(Start::State).collect(),
        }
    }

    fn tidied(&self) -> Vec<Self> {
        match self {
            Start::Program(program) => program.tidied().into_iter().map(Start::Program).collect(),
            Start::State(state) => state.tidied().into_iter().map(Start::State).collect(),
        }
    }
}
