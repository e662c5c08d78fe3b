//! States to text and back.

use proptest::collection::vec;
use proptest::prelude::*;
use revcheck_semantics::syntax::{abbreviate, parse_state, print_state};
use revcheck_semantics::{Cell, Isolation, Lid, Local, Rid, State, Store, Term};

use super::terms::{any_term, isolation};
use super::{extended, for_all, term};

fn any_state() -> impl Strategy<Value = State> {
    let cell = (isolation(), any_term(), 0..3_u64)
        .prop_map(|(isolation, value, writes)| Cell::new(isolation, value).with_writes(writes));
    let store = vec(((0..100_u32).prop_map(Lid), cell), 0..3).prop_map(Store::from_iter);
    let local = (store.clone(), store, any_term())
        .prop_map(|(snapshot, store, expr)| Local::new(snapshot, store, expr));
    vec(((0..100_u32).prop_map(Rid), local), 0..4).prop_map(State::from_iter)
}

#[test]
#[ignore = "long"]
fn printed_states_parse_back() {
    let semantics = extended();
    for_all(500, (any_state(), 0..200_usize), |(state, width)| {
        for text in [state.to_string(), print_state(&state, width)] {
            assert_eq!(parse_state(&text, &semantics).as_ref(), Ok(&state), "{text}");
        }
    });
}

#[test]
fn states_read_as_in_the_paper() {
    let counter = Cell::new(Isolation::Cumulative, Term::int(-3));
    let flag = Cell::new(Isolation::Versioned, Term::bool(true));
    let snapshot = Store::from_iter([(Lid(1), counter.clone()), (Lid(2), flag)]);
    let store = Store::from_iter([(Lid(1), counter.with_writes(2))]);
    let state = State::from_iter([
        (Rid(1), Local::new(Store::default(), Store::default(), term("rjoin @r2"))),
        (Rid(2), Local::new(snapshot, store, term("@l2 := false; !@l1"))),
    ]);
    assert_eq!(
        state.to_string(),
        "{@r1 ↦ ⟨ε, ε, rjoin @r2⟩, @r2 ↦ ⟨{@l1 ↦ (-3) [cumulative], @l2 ↦ true}, \
         {@l1 ↦ (-3) [cumulative, 2 writes]}, @l2 := false; !@l1⟩}"
    );
    insta::assert_snapshot!(print_state(&state, 60), @r"
    @r1 ↦ ⟨ε, ε, rjoin @r2⟩
    @r2 ↦ ⟨
      {@l1 ↦ (-3) [cumulative], @l2 ↦ true},
      {@l1 ↦ (-3) [cumulative, 2 writes]},
      @l2 := false; !@l1
    ⟩
    ");
    assert_eq!(abbreviate(&state, 20), "{@r1 ↦ ⟨ε, ε, rjoin…");
    assert_eq!(State::default().to_string(), "ε");
    assert_eq!("{}".parse(), Ok(State::default()));
    assert_eq!("@r1 -> ⟨{}, {}, ε⟩".parse::<State>().unwrap().to_string(), "{@r1 ↦ ⟨ε, ε, ε⟩}");
}

#[test]
fn malformed_states_are_refused() {
    let refusals = [
        ("", "there is no state"),
        ("ε ε", "expected the end of the input"),
        ("unit", "expected a revision"),
        ("{@r1 ↦ ⟨ε, ε, unit⟩", "expected a revision"),
        ("@r1 ↦ ⟨ε, unit⟩", "expected a store"),
        ("@r1 ↦ ⟨ε, ε, (unit⟩", "this `(` is never closed"),
        ("@r1 ↦ ⟨ε, ε, 1⟩ @r1 ↦ ⟨ε, ε, 2⟩", "`@r1` is mapped twice"),
        ("@r1 ↦ ⟨{@l1 ↦ 1, @l1 ↦ 2}, ε, 1⟩", "`@l1` is mapped twice"),
        ("@r1 ↦ ⟨{@r1 ↦ 1}, ε, 1⟩", "expected a location"),
        ("@r1 ↦ ⟨{@l1 ↦ 1 [most]}, ε, 1⟩", "unknown isolation type"),
        ("@r1 ↦ ⟨{@l1 ↦ 1 [max, 2]}, ε, 1⟩", "expected `writes`"),
        ("@r1 ↦ ⟨{@l1 ↦ 1 [max, 9223372036854775808 writes]}, ε, 1⟩", "writes are counted up to"),
        ("@r4294967295 ↦ ⟨ε, ε, 1⟩", "identifiers are numbered up to"),
    ];
    for (text, cause) in refusals {
        let error = text.parse::<State>().unwrap_err();
        assert!(error.message().starts_with(cause), "{text}: {error}");
    }
}
