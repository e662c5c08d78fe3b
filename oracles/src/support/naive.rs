//! Finds and renames identifiers by walking every node. The oracles compare revcheck's own code with
//! this, so it uses none of the summaries that terms and stores keep about themselves.

use revcheck_semantics::{Head, IdSet, Lid, Local, Renaming, Rid, State, Store, Term};

use crate::Answer;
use crate::memo::Memo;

/// The most nodes in a state that the naive oracles walk. On a larger one they give up, since a
/// walk of the whole state at every step would take time quadratic in the program.
const MOST_NODES: usize = 20_000;

/// The answer for a state or a term that is too large to walk.
pub(crate) const TOO_LARGE: Answer = Answer::GaveUp("a state of over 20,000 nodes");

/// Whether `state` is small enough to walk.
pub(crate) fn is_small(state: &State) -> bool {
    let mut nodes = 0_usize;
    state.iter().flat_map(|(_, local)| terms(local)).chain(shared_terms(state)).all(|term| {
        nodes = nodes.saturating_add(term.size());
        nodes <= MOST_NODES
    })
}

/// [`is_small`], with the size of each local state remembered.
pub(crate) fn is_small_by(memo: &mut Memo, state: &State) -> bool {
    let nodes = |(r, local)| {
        *memo.entry(r, local).nodes.get_or_insert_with(|| terms(local).map(Term::size).sum())
    };
    let sizes = state.iter().map(nodes).chain(shared_terms(state).map(Term::size));
    sizes.sum::<usize>() <= MOST_NODES
}

/// Whether `term` is small enough to walk.
pub(crate) fn is_small_term(term: &Term) -> bool {
    term.size() <= MOST_NODES
}

/// The expression, and then every stored value and note.
pub(crate) fn terms(local: &Local) -> impl Iterator<Item = &Term> {
    let cells = local.snapshot().iter().chain(local.store().iter());
    let notes = local.notes().map(|(_, note)| note);
    std::iter::once(local.expr()).chain(cells.map(|(_, cell)| cell.value())).chain(notes)
}

/// Every value and note of the state's shared part.
fn shared_terms(state: &State) -> impl Iterator<Item = &Term> {
    let notes = state.shared().notes().map(|(_, note)| note);
    state.shared().iter().map(|(_, value)| value).chain(notes)
}

/// `LID` and `RID` of whatever has been added.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Identifiers {
    pub(crate) locations: IdSet<Lid>,
    pub(crate) revisions: IdSet<Rid>,
}

impl Identifiers {
    pub(crate) fn of(state: &State) -> Self {
        let mut found = Self::in_stores(state);
        state.iter().for_each(|(_, local)| found.add(local.expr()));
        found
    }

    /// Those of `dom s` and of the stores, without the expressions.
    pub(crate) fn in_stores(state: &State) -> Self {
        let mut found = Self::in_domains(state);
        for (_, local) in state.iter() {
            terms(local).skip(1).for_each(|value| found.add(value));
        }
        shared_terms(state).for_each(|value| found.add(value));
        found
    }

    /// Those of `dom s` and of the domains of the stores.
    pub(crate) fn in_domains(state: &State) -> Self {
        let mut found = Self::default();
        for (r, local) in state.iter() {
            found.revisions.insert(r);
            found.locations.extend(local.snapshot().iter().map(|(l, _)| l));
            found.locations.extend(local.store().iter().map(|(l, _)| l));
        }
        found.locations.extend(state.shared().iter().map(|(l, _)| l));
        found
    }

    pub(crate) fn add(&mut self, term: &Term) {
        match term.head() {
            Head::Loc(l) => self.locations.insert(l),
            Head::Rev(r) => self.revisions.insert(r),
            _ => term.descend(|| term.children().iter().for_each(|child| self.add(child))),
        }
    }
}

/// `R α β s`, rebuilding every node.
pub(crate) fn rename(renaming: &Renaming, state: &State) -> State {
    let store = |store: &Store| -> Store {
        let cells = store.iter();
        cells
            .map(|(l, cell)| {
                (renaming.location(l), cell.with_value(rename_term(renaming, cell.value())))
            })
            .collect()
    };
    let local = |local: &Local| {
        let expr = rename_term(renaming, local.expr());
        let renamed = local.with_stores(store(local.snapshot()), store(local.store()));
        renamed.with_expr(expr).map_notes(|note| rename_term(renaming, note))
    };
    let shared = state.shared().map(|l| renaming.location(l), |term| rename_term(renaming, term));
    let locals = state.iter().map(|(r, of)| (renaming.revision(r), local(of)));
    locals.collect::<State>().with_shared(shared)
}

fn rename_term(renaming: &Renaming, term: &Term) -> Term {
    match term.head() {
        Head::Loc(l) => Term::loc(renaming.location(l)),
        Head::Rev(r) => Term::rev(renaming.revision(r)),
        _ => term.map_children(|_, child| rename_term(renaming, child)),
    }
}
