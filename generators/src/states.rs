//! Arbitrary states, which no program need reach, for the lemmas that speak of every state.
//!
//! The paper's invariant has two parts. `S_G` says that a revision's stores have every location that
//! it mentions. `A_G` says that they also have those in the snapshot of any revision whose handle it
//! holds. A random state hardly ever satisfies both, and then cannot show whether a step preserves
//! them. So most states are repaired until they satisfy one or both, and some then lose a cell again.

use revcheck_semantics::{
    Cell, IdSet, Isolation, Lid, Local, Name, Rid, Semantics, Start, State, Store, Term, Type,
};

use crate::programs::data::mentions;
use crate::programs::untyped::Untyped;
use crate::programs::vocabulary::{Vocabulary, versioned};
use crate::{Choices, Config, Generator};

pub(crate) fn state(semantics: &Semantics, config: &Config, choices: &mut Choices) -> State {
    let size = config.pick_size(choices, Generator::States);
    let vocabulary = Vocabulary::new(semantics, config, choices);
    let revisions = choices.one_of([1, 2, 2, 2, 3, 3, 4, 5]).min(size.div_ceil(2));
    let locations = choices.one_of([1, 2, 2, 3, 3, 4]);
    // A location has one isolation type throughout, as it would have been given at its `new`.
    let kinds = (0..locations).map(|_| {
        let isolated = choices.pick(&vocabulary.isolations).filter(|_| choices.chance(1, 3));
        // Only a primitive can make a value of a named type, so no cell can be made up for one.
        let isolated = isolated.filter(|(_, ty)| !mentions(ty, &|it| matches!(it, Type::Named(_))));
        isolated.map_or((Isolation::Versioned, &Type::Unit), |&kind| kind)
    });
    let kinds = kinds.collect();
    let mut terms = Untyped::new(&vocabulary, choices);
    // One revision identifier more than there are revisions, so that some dangle.
    let handles = (1..=revisions as u32 + 1).map(|r| Term::rev(Rid(r)));
    terms.atoms = (1..=locations).map(|l| Term::loc(Lid(l))).chain(handles).collect();
    let mut builder = Builder { terms, kinds, revisions };
    let mut state = State::new();
    for r in 1..=revisions as u32 {
        state.insert(Rid(r), builder.local(size / revisions));
    }
    builder.mend(&mut state);
    let fits = |state: &State| Start::State(state.clone()).size() <= config.size();
    while !fits(&state) {
        match state.iter().last() {
            Some((last, _)) if state.len() > 1 => state.remove(last),
            _ => state = State::initial(Term::UNIT),
        }
    }
    state
}

struct Builder<'a> {
    terms: Untyped<'a>,
    /// The isolation type of each location from `@l1` on, with what it holds.
    kinds: Vec<(Isolation, &'a Type)>,
    revisions: usize,
}

impl Builder<'_> {
    fn local(&mut self, size: usize) -> Local {
        let [snapshot, store] = [(); 2].map(|()| self.store());
        Local::new(snapshot, store, self.expr(size))
    }

    fn store(&mut self) -> Store {
        let density = self.terms.choices.one_of([0, 1, 2, 3]);
        let mut store = Store::new();
        for l in (1..=self.kinds.len() as u32).map(Lid) {
            if self.terms.choices.chance(density, 4) {
                store.insert(l, self.cell(l, false));
            }
        }
        store
    }

    /// With `plain`, its value holds no location.
    fn cell(&mut self, l: Lid, plain: bool) -> Cell {
        let (isolation, ty) = self.kinds[l.0 as usize - 1];
        let value = if isolation == Isolation::Versioned && !plain {
            let size = self.terms.choices.one_of([1, 1, 1, 1, 2, 3]);
            self.terms.value(size)
        } else {
            self.value(ty, l, 5)
        };
        let counted = self.terms.vocabulary.semantics.counts_writes(isolation);
        let writes = if counted { self.terms.choices.below(3) } else { 0 };
        Cell::new(isolation, value).with_writes(writes as u64)
    }

    /// A value of type `ty` that holds no location but `l`.
    fn value(&mut self, ty: &Type, l: Lid, room: usize) -> Term {
        match ty {
            Type::Bool => Term::bool(self.terms.choices.chance(1, 2)),
            Type::Int => self.terms.vocabulary.integer(self.terms.choices),
            Type::Handle => self.handle(),
            Type::Location(_) | Type::LocationOf(_) => Term::loc(l),
            Type::Function(..) => Term::lam(Name::WILDCARD, Term::UNIT),
            _ => match self.terms.vocabulary.outline(ty, self.terms.choices, room) {
                Some(outline) => outline.fill(room, |part, room| self.value(part, l, room)),
                None => Term::UNIT,
            },
        }
    }

    fn handle(&mut self) -> Term {
        let dangling = usize::from(self.terms.choices.chance(1, 4));
        Term::rev(Rid(self.terms.choices.between(1, self.revisions + dangling) as u32))
    }

    fn location(&mut self) -> Term {
        Term::loc(Lid(self.terms.choices.between(1, self.kinds.len()) as u32))
    }

    /// Mostly a value, ready to be joined, or a redex with more to follow.
    fn expr(&mut self, size: usize) -> Term {
        let some = self.terms.choices.between(1, size.min(4));
        let redex = match self.terms.choices.weighted(&[
            (5, 0),
            (6, 1),
            (1, 2),
            (1, 3),
            (1, 4),
            (1, 5),
            (2, 6),
        ]) {
            0 => return self.terms.value(some),
            1 => Term::join(self.handle()),
            2 => Term::get(self.location()),
            3 => Term::set(self.location(), self.terms.leaf()),
            4 => versioned(self.terms.leaf()),
            5 => Term::fork(self.terms.term(some)),
            _ => return self.terms.term(size),
        };
        match size.checked_sub(redex.size() + 2) {
            Some(rest @ 1..) if self.terms.choices.chance(3, 4) => {
                Term::seq(redex, revcheck_semantics::deep(|| self.expr(rest)))
            }
            _ => redex,
        }
    }

    fn mend(&mut self, state: &mut State) {
        let aims = [(1, (false, false)), (3, (true, false)), (5, (true, true)), (1, (false, true))];
        let (subsumption, accessibility) = self.terms.choices.weighted(&aims);
        // Mending one revision's snapshot can break `A_G` for another, until all is mended.
        loop {
            let lack = state.iter().find_map(|(r, local)| {
                let mut needed = if subsumption { local.locations() } else { IdSet::new() };
                if accessibility {
                    let handles = local.revisions();
                    let accessible = handles.iter().filter_map(|other| state.get(other));
                    needed =
                        accessible.fold(needed, |all, it| all.union(&it.snapshot().locations()));
                }
                let lacking = needed.difference(&local.domains()).iter().next()?;
                Some((r, local.clone(), lacking))
            });
            let Some((r, local, l)) = lack else { break };
            let cell = self.cell(l, true);
            state.insert(r, self.edit_a_store(&local, |store| store.insert(l, cell)));
        }
        if self.terms.choices.chance(1, 5) {
            let r = Rid(self.terms.choices.between(1, self.revisions) as u32);
            if let (Some(local), Some(l)) = (state.get(r), self.location().as_loc()) {
                state.insert(r, self.edit_a_store(local, |store| store.remove(l)));
            }
        }
    }

    fn edit_a_store(&mut self, local: &Local, edit: impl FnOnce(&mut Store)) -> Local {
        let mut stores = [local.snapshot().clone(), local.store().clone()];
        edit(&mut stores[self.terms.choices.below(2)]);
        let [snapshot, store] = stores;
        Local::new(snapshot, store, local.expr().clone())
    }
}
