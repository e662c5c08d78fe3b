//! Small random states, made of few kinds of part so that many are symmetric or nearly equivalent.

use rand::Rng;

use super::{assert_verdict, rng, shuffled};
use crate::equivalence::{shape, walk};
use crate::{Cell, Id, IdSet, Isolation, Lid, Local, Renaming, Rid, State, Store, Term};

fn bijections<I: Id>(from: &IdSet<I>, to: &IdSet<I>) -> Vec<Vec<(I, I)>> {
    let mut all = if from.len() == to.len() { vec![Vec::new()] } else { Vec::new() };
    for id in from.iter() {
        let extend = |pairs: &Vec<(I, I)>| {
            let free = to.iter().filter(|image| pairs.iter().all(|pair| pair.1 != *image));
            free.map(|image| [&pairs[..], &[(id, image)]].concat()).collect::<Vec<_>>()
        };
        all = all.iter().flat_map(extend).collect();
    }
    all
}

fn by_definition(a: &State, b: &State) -> bool {
    let betas = bijections(&a.locations(), &b.locations());
    bijections(&a.revisions(), &b.revisions()).into_iter().any(|alpha| {
        betas.iter().any(|beta| Renaming::new(alpha.clone(), beta.clone()).unwrap().state(a) == *b)
    })
}

#[derive(Clone, Copy)]
struct Mix {
    revisions: u32,
    locations: u32,
    /// How many of the forms of term below are used.
    forms: u32,
}

impl Mix {
    fn term(self, rng: &mut impl Rng) -> Term {
        match rng.random_range(0..self.forms) {
            0 => Term::loc(self.location(rng)),
            1 | 2 => Term::UNIT,
            3 => Term::rev(Rid(rng.random_range(1..=self.revisions + 1))),
            4 => Term::lam("x", Self { forms: 5, ..self }.term(rng)),
            _ => {
                Term::app(Self { forms: 4, ..self }.term(rng), Self { forms: 5, ..self }.term(rng))
            }
        }
    }

    fn location(self, rng: &mut impl Rng) -> Lid {
        Lid(rng.random_range(1..=self.locations))
    }

    fn cell(self, rng: &mut impl Rng) -> Cell {
        let rare = self.forms > 4 && rng.random_ratio(1, 6);
        let isolation = if rare && rng.random() { Isolation::Max } else { Isolation::Versioned };
        Cell::new(isolation, self.term(rng)).with_writes((rare && rng.random()).into())
    }

    fn store(self, rng: &mut impl Rng) -> Store {
        let chance = rng.random_range(0..=2);
        let domain: Vec<u32> =
            (1..=self.locations).filter(|_| rng.random_ratio(chance, 2)).collect();
        domain.into_iter().map(|l| (Lid(l), self.cell(rng))).collect()
    }

    fn state(self, rng: &mut impl Rng) -> State {
        let mut local = Local::new(Store::new(), Store::new(), Term::UNIT);
        let mut next = |r| {
            local = match rng.random_range(0..4) {
                0 => local.clone(),
                1 => Local::new(local.visible(), self.store(rng), Term::UNIT),
                _ => Local::new(self.store(rng), self.store(rng), self.term(rng)),
            };
            (Rid(r), local.clone())
        };
        (1..=self.revisions).map(&mut next).collect()
    }

    /// `state` with one small change, which most often keeps every shape.
    fn near_miss(self, state: &State, rng: &mut impl Rng) -> State {
        let r = Rid(rng.random_range(1..=self.revisions));
        let local = state.get(r).unwrap();
        let swap = match rng.random_range(0..4) {
            0 => Renaming::swap_revisions(r, Rid(rng.random_range(1..=self.revisions + 1))),
            _ => Renaming::swap_locations(self.location(rng), self.location(rng)),
        };
        let (mut snapshot, mut store) = (local.snapshot().clone(), local.store().clone());
        let (mut expr, l) = (local.expr().clone(), self.location(rng));
        match (rng.random_range(0..7), local.store().get(l)) {
            (0, _) => expr = swap.term(&expr),
            (1, _) => snapshot = swap.store(&snapshot),
            (2, _) => (snapshot, store) = (store, snapshot),
            (3, _) => store.insert(l, self.cell(rng)),
            (4 | 5, Some(cell)) => store.insert(l, cell.with_value(swap.term(cell.value()))),
            _ => store = swap.store(&store),
        }
        let mut changed = state.clone();
        changed.insert(r, Local::new(snapshot, store, expr));
        changed
    }
}

fn compare_with_definition(seed: u64, rounds: usize) {
    let rng = &mut rng(seed);
    let (mut renamed, mut misses, mut symmetric) = (0, 0, 0);
    for _ in 0..rounds {
        let revisions = rng.random_range(1..=3);
        let locations = rng.random_range(1..=6 - revisions);
        let mix = Mix { revisions, locations, forms: rng.random_range(1..=6) };
        let state = mix.state(rng);
        assert_verdict(&state, &shuffled(&state, rng), true);
        let near = mix.near_miss(&state, rng);
        let expected = by_definition(&state, &near);
        assert_verdict(&state, &near, expected);
        assert_verdict(&shuffled(&near, rng), &state, expected);
        renamed += usize::from(expected && near != state);
        misses += usize::from(!expected && shape::of_state(&near) == shape::of_state(&state));
        symmetric += usize::from(walk::numbering(&state).is_none());
    }
    // The comparison shows little unless each hard kind of case comes up.
    assert!(renamed.min(misses).min(symmetric) > rounds / 200, "{renamed} {misses} {symmetric}");
}

#[test]
fn agrees_with_trying_all_bijections() {
    compare_with_definition(1, 4_000);
}

#[test]
#[ignore = "long"]
fn agrees_with_trying_all_bijections_at_length() {
    compare_with_definition(2, 150_000);
}

#[test]
fn larger_states_equal_their_renamings() {
    let rng = &mut rng(3);
    for _ in 0..600 {
        let (revisions, locations) = (rng.random_range(1..=12), rng.random_range(1..=14));
        let state = Mix { revisions, locations, forms: rng.random_range(1..=6) }.state(rng);
        assert_verdict(&shuffled(&state, rng), &shuffled(&state, rng), true);
    }
}

#[test]
fn a_collision_of_hashes_is_not_taken_for_equality() {
    let mut seen = std::collections::HashMap::new();
    let rng = &mut rng(4);
    let (a, b) = std::iter::repeat_with(|| Term::int(rng.random()))
        .find_map(|term| Some((seen.insert(shape::of_term(&term), term.clone())?, term)))
        .unwrap();
    let garbage = |first: &Term, second: &Term| {
        let cell = |l, value: &Term| (Lid(l), Cell::new(Isolation::Versioned, value.clone()));
        let store = Store::from_iter([cell(1, first), cell(2, second)]);
        State::from_iter([(Rid(1), Local::new(Store::new(), store, Term::UNIT))])
    };
    assert_verdict(&garbage(&a, &b), &garbage(&b, &a), true);
    assert_verdict(&garbage(&a, &b), &garbage(&a, &a), false);
    assert_verdict(&State::initial(a), &State::initial(b), false);
}
