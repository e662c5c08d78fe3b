//! Tests that `==` and ≈ notice every difference. Every oracle relies on one of them, so a
//! difference that they overlooked would make campaigns pass wrongly.

use revcheck::semantics::equivalence::equivalent;
use revcheck::semantics::{Lid, Op, Rid};
use revcheck::{Cell, Isolation, Local, State, Store, Term};

/// Terms without identifiers, all different, and each as like some other as can be.
fn look_alikes() -> Vec<Term> {
    let texts = "unit, true, false, 0, x, y, \\x. x, \\y. x, \\y. y, x y, y x, x := y, !x, \
                 rfork x, rjoin x, x ? x : x, x ? x : y, x ? y : x, y ? x : x";
    let parsed = texts.split(',').map(|text| text.parse().unwrap());
    let bits = (0..64).map(|bit| Term::int(1 << bit));
    let ops = Op::ALL.iter().map(|&op| Term::op(op, Term::var("x"), Term::var("y")));
    let refs = Isolation::STANDARD.iter().map(|&it| Term::new_ref(it, Term::var("x")));
    parsed.chain(bits).chain(ops).chain(refs).collect()
}

fn assert_all_differ<T: std::fmt::Debug>(all: &[T], same: impl Fn(&T, &T) -> bool) {
    for (at, a) in all.iter().enumerate() {
        all[..at].iter().for_each(|b| assert!(!same(a, b), "{a:?} and {b:?}"));
    }
}

#[test]
fn terms_differ_in_any_one_place() {
    let identifiers = (0..32).flat_map(|bit| [Term::loc(Lid(1 << bit)), Term::rev(Rid(1 << bit))]);
    let terms: Vec<Term> = look_alikes().into_iter().chain(identifiers).collect();
    assert_all_differ(&terms, Term::eq);
    assert_all_differ(&terms, |a, b| Term::fork(a.clone()) == Term::fork(b.clone()));
}

#[test]
fn states_differ_in_any_one_place() {
    let plain = |value| Cell::new(Isolation::Versioned, value);
    let values = look_alikes().into_iter().filter(Term::is_value).map(plain);
    let counters = [Isolation::Cumulative, Isolation::Max, Isolation::Min]
        .into_iter()
        .flat_map(|it| [0, 1, 1 << 32].map(|n| Cell::new(it, Term::int(0)).with_writes(n)));
    let stores = values.chain(counters).map(|cell| Store::from_iter([(Lid(1), cell)]));
    let locals = stores.flat_map(|store| {
        [(store.clone(), Store::new()), (Store::new(), store)]
            .map(|(snapshot, store)| Local::new(snapshot, store, Term::UNIT))
    });
    let states = locals.map(|local| State::from_iter([(Rid::MAIN, local)]));
    let states: Vec<State> = states.chain(look_alikes().into_iter().map(State::initial)).collect();
    assert_all_differ(&states, |a, b| a == b || equivalent(a, b));
}
