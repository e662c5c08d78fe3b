//! States that are hard to tell apart, or too large or symmetric for any search of all bijections.

use std::collections::HashSet;

use super::{assert_verdict, rng, shuffled};
use crate::equivalence::canonical;
use crate::equivalence::numbering::Numbering;
use crate::{Cell, Isolation, Lid, Local, Rid, State, Store, Term};

fn store(cells: impl IntoIterator<Item = (u32, Term)>) -> Store {
    cells.into_iter().map(|(l, value)| (Lid(l), Cell::new(Isolation::Versioned, value))).collect()
}

fn loc(l: u32) -> Term {
    Term::loc(Lid(l))
}

fn revisions(locals: impl IntoIterator<Item = Local>) -> State {
    (1..).map(Rid).zip(locals).collect()
}

fn finished(store: Store) -> Local {
    Local::new(Store::new(), store, Term::UNIT)
}

fn garbage(store: Store) -> State {
    revisions([finished(store)])
}

fn rings(lengths: impl IntoIterator<Item = u32>) -> Store {
    let mut cells = Vec::new();
    for length in lengths {
        let first = cells.len() as u32;
        cells.extend((0..length).map(|at| (first + at, loc(first + (at + 1) % length))));
    }
    store(cells)
}

/// An undirected graph: a location a vertex, and a revision that holds both ends for each edge.
fn graph(vertices: u32, adjacent: impl Fn(u32, u32) -> bool) -> State {
    let pairs = (0..vertices).flat_map(|a| (0..a).map(move |b| (a, b)));
    let edges = pairs.filter(|&(a, b)| adjacent(a, b));
    revisions(edges.map(|(a, b)| finished(store([(a, Term::UNIT), (b, Term::UNIT)]))))
}

/// Checks that each state is equivalent to its own renamings, and not to those of the others.
#[track_caller]
fn assert_distinct(states: &[State]) {
    let rng = &mut rng(1);
    for (at, state) in states.iter().enumerate() {
        for (other_at, other) in states.iter().enumerate().skip(at) {
            assert_verdict(state, &shuffled(other, rng), at == other_at);
        }
    }
}

#[test]
fn rings_of_garbage_differ_by_their_lengths() {
    let lengths: [&[u32]; 6] = [&[6], &[3, 3], &[2, 2, 2], &[4, 2], &[5, 1], &[1; 6]];
    assert_distinct(&lengths.map(|lengths| garbage(rings(lengths.iter().copied()))));
}

#[test]
fn rings_of_revisions_differ_by_their_lengths() {
    let waiting = |next: [u32; 6]| {
        let join = |r| Local::new(Store::new(), Store::new(), Term::join(Term::rev(Rid(r))));
        revisions(next.map(join))
    };
    assert_distinct(&[[2, 3, 4, 5, 6, 1], [2, 3, 1, 5, 6, 4], [2, 1, 4, 3, 6, 5]].map(waiting));
}

/// The number of classes among all functions on `n` points, and among all graphs.
fn classes(n: u32) -> (usize, usize) {
    let function = |code: u32| garbage(store((0..n).map(|l| (l, loc(code / n.pow(l) % n)))));
    let functions: HashSet<_> = (0..n.pow(n)).map(|code| canonical(&function(code))).collect();
    let of_edges = |code: u32| graph(n, |a, b| code >> (a * (a - 1) / 2 + b) & 1 == 1);
    let codes = 0..1 << (n * (n - 1) / 2);
    let graphs: HashSet<_> = codes.map(|code| canonical(&of_edges(code))).collect();
    (functions.len(), graphs.len())
}

#[test]
fn classes_are_as_many_as_the_unlabelled_structures() {
    assert_eq!(classes(5), (47, 34));
}

#[test]
#[ignore = "long"]
fn classes_are_as_many_as_the_larger_unlabelled_structures() {
    assert_eq!(classes(6), (130, 156));
}

#[test]
#[ignore = "long"]
fn strongly_regular_graphs_that_refinement_cannot_tell_apart() {
    let rook = |a: u32, b: u32| a / 4 == b / 4 || a % 4 == b % 4;
    let shrikhande = |a: u32, b: u32| {
        let apart = ((4 + a / 4 - b / 4) % 4, (4 + a % 4 - b % 4) % 4);
        matches!(apart, (0, 1 | 3) | (1 | 3, 0) | (1, 1) | (3, 3))
    };
    // Two of them side by side, and the complement, which is connected but has no one orbit.
    let both = |first: &dyn Fn(u32, u32) -> bool, second: &dyn Fn(u32, u32) -> bool, edge: bool| {
        graph(32, |a, b| match (a / 16, b / 16) {
            (0, 0) => first(a, b) == edge,
            (1, 1) => second(a - 16, b - 16) == edge,
            _ => !edge,
        })
    };
    assert_distinct(&[graph(16, rook), graph(16, shrikhande)]);
    for edge in [true, false] {
        let mixed = both(&rook, &shrikhande, edge);
        assert_verdict(&mixed, &both(&shrikhande, &rook, edge), true);
        assert_distinct(&[both(&rook, &rook, edge), mixed]);
    }
}

#[test]
fn highly_symmetric_states_take_no_factorial_time() {
    assert_distinct(&[graph(16, |_, _| true), graph(64, |a, b| (a ^ b).is_power_of_two())]);
    // Each revision holds every location but its own.
    let all_but = |own| finished(store((0..24).filter(|&l| l != own).map(|l| (l, Term::UNIT))));
    assert_distinct(&[
        revisions((0..24).map(all_but)),
        revisions((0..24).map(|r| all_but(r.max(1)))),
    ]);
    // Twins with a ring each, over a snapshot of identical rings.
    let twins = |snapshot: Store| {
        let ring = |r: u32| store([(1000 + r, loc(2000 + r)), (2000 + r, loc(1000 + r))]);
        revisions((0..40).map(|r| Local::new(snapshot.clone(), ring(r), Term::UNIT)))
    };
    assert_distinct(&[twins(rings([2; 30])), twins(rings([3; 20]))]);
}

#[test]
fn ten_thousand_locations() {
    const N: u32 = 10_000;
    let leading_to = |next: fn(u32) -> u32| garbage(store((1..=N).map(|l| (l, loc(next(l))))));
    assert_distinct(&[garbage(store((0..N).map(|l| (l, Term::UNIT))))]);
    assert_distinct(&[leading_to(|l| l + 1)]);
    assert_distinct(&[leading_to(|l| l / 2)]);
    assert_distinct(&[garbage(rings([N])), garbage(rings([4; N as usize / 4]))]);
}

#[test]
fn ten_thousand_revisions() {
    let shared = store([(0, Term::UNIT)]);
    let twin = |r| Local::new(shared.clone(), store([(r, loc(0))]), Term::get(loc(r)));
    assert_distinct(&[revisions((1..=10_000).map(twin))]);
    let waiting =
        |r: u32| Local::new(Store::new(), Store::new(), Term::join(Term::rev(Rid(r + 1))));
    assert_distinct(&[revisions((1..=10_000).map(waiting))]);
}

#[test]
fn terms_a_hundred_thousand_deep() {
    let deep = |innermost| {
        let term = (0..100_000).fold(loc(innermost), |rest, at| Term::app(loc(at % 3), rest));
        State::initial(term)
    };
    assert_distinct(&[deep(0), deep(1)]);
}

#[test]
fn variables_are_not_renamed_and_the_kinds_of_identifier_stay_apart() {
    let identity = |x| Term::lam(x, Term::var(x));
    let terms = [identity("x"), identity("y"), loc(1), Term::rev(Rid(1)), Term::rev(Rid(2))];
    assert_distinct(&terms.map(State::initial));
    assert_distinct(&[State::new(), State::initial(Term::UNIT)]);
}

#[test]
fn a_term_that_both_states_share_in_memory_pins_its_identifiers() {
    for id in [loc, |r| Term::rev(Rid(r))] {
        let shared = Term::get(id(5));
        let state = |other: Term| State::initial(Term::app(shared.clone(), other));
        assert_verdict(&state(id(5)), &state(id(6)), false);
        assert_verdict(&state(id(6)), &state(id(5)), false);
        assert_verdict(&state(id(6)), &state(id(7)), true);
    }
}

#[test]
fn numbering_stops_at_the_depth_that_it_is_given() {
    let mut numbering = Numbering::new();
    numbering.add_within(&Term::app(Term::get(loc(1)), loc(2)), 1);
    assert_eq!(numbering.locations.ids(), [Lid(2)]);
}
