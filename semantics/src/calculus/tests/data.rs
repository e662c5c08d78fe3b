//! Tuples, lists and tagged values: how they are written, evaluated and typed.

use super::result;
use crate::syntax::{self, print, print_marked};
use crate::{Cell, Isolation, Lid, Local, Rid, Semantics, State, Store, Term, Type};

fn term(text: &str) -> Term {
    text.parse().unwrap_or_else(|error| panic!("{text}: {error}"))
}

/// Every term of `size` nodes, from a few forms that could be confused with data in a text.
fn terms(size: usize) -> Vec<Term> {
    if size == 1 {
        return vec![Term::UNIT, Term::int(-1), Term::var("max"), Term::nil()];
    }
    let mut all = Vec::new();
    for inner in terms(size - 1) {
        all.push(Term::tagged("in", inner.clone()));
        all.push(Term::lam("x", inner.clone()));
        all.push(Term::new_ref(Isolation::Versioned, inner));
    }
    for left in 1..size - 1 {
        for (a, rights) in terms(left).into_iter().map(|a| (a, terms(size - 1 - left))) {
            for b in rights {
                all.extend([Term::pair, Term::cons, Term::app].map(|f| f(a.clone(), b.clone())));
            }
        }
    }
    all
}

#[test]
fn every_small_term_with_data_parses_back_alone_and_in_a_cell() {
    for original in (1..=5).flat_map(terms) {
        assert_eq!(term(&original.to_string()), original, "{original}");
        assert_eq!(term(&print(&original, 1)), original, "{original}");
        for (index, part) in original.children().iter().enumerate() {
            let (text, marked) = print_marked(&original, &[index], 80);
            assert_eq!((&term(&text), &term(&text[marked.unwrap()])), (&original, part), "{text}");
        }
        for isolation in [Isolation::Versioned, Isolation::Max] {
            let store = Store::from_iter([(Lid(1), Cell::new(isolation, original.clone()))]);
            let local = Local::new(Store::new(), store, original.clone());
            let state = State::from_iter([(Rid::MAIN, local.with_note("it", original.clone()))]);
            assert_eq!(state.to_string().parse(), Ok(state.clone()), "{state}");
        }
    }
}

#[test]
fn data_is_printed_as_it_is_usually_written() {
    for (text, printed) in [
        ("(1, (2, 3))", "(1, 2, 3)"),
        ("((1, 2), 3)", "((1, 2), 3)"),
        ("[1 | [2 | []]]", "[1, 2]"),
        ("[1, 2 | rest]", "[1, 2 | rest]"),
        ("'none()", "'none(unit)"),
        ("'add((1, 2))", "'add(1, 2)"),
        ("f 'none (1 + 2) [x]", "f 'none(unit) (1 + 2) [x]"),
        ("ref [1]; ref [x, y]; ref ([x])", "ref [1]; ref [x, y]; ref ([x])"),
        ("ref [max] 0", "ref[max] 0"),
    ] {
        assert_eq!(term(text).to_string(), printed);
    }
}

#[test]
fn a_program_holds_data_only_in_a_calculus_with_additions() {
    let extended = Semantics::new().with_read_events();
    for text in ["(1, 2)", "[1]", "'none", "ref []"] {
        assert!(syntax::parse(text, &Semantics::new()).is_err(), "{text}");
        assert_eq!(syntax::parse(text, &extended).unwrap().program(), &term(text));
    }
    for (text, words) in [
        ("[1, 2", "this `[` is never closed"),
        ("(1, 2]", "unexpected `]`"),
        ("[(1, 2]", "this `(` is never closed"),
        ("[1 | x, 2]", "unexpected `,`"),
        ("(1, )", "expected an expression after `,`"),
        ("'a'", "expected an expression"),
        ("ref[] 1", "expected an isolation type"),
        ("ref[max 0", "expected `]`"),
    ] {
        let error = syntax::parse(text, &extended).unwrap_err().to_string();
        assert!(error.contains(words), "{text}: {error}");
    }
}

#[test]
fn parts_are_evaluated_from_left_to_right() {
    let program = r"let x = ref 0 in ((x := 1; !x), [!x, (x := 2; !x)], 'some(!x + 1, x, \y. y))";
    assert_eq!(result(&Semantics::new(), program), "(1, [1, 2], 'some(3, <loc>, <fun>))");
}

#[test]
fn a_long_list_is_evaluated_to_its_end() {
    let sums = (0..3_000).map(|n| Term::op(crate::Op::Add, Term::int(n), Term::int(1)));
    let program = Term::let_in("x", Term::list(sums), Term::tagged("all", Term::var("x")));
    let expected = Term::tagged("all", Term::list((1..=3_000).map(Term::int)));
    assert_eq!(result(&Semantics::new(), &program.to_string()), expected.to_string());
}

#[test]
fn a_type_admits_data_by_its_parts() {
    let option = Type::tagged([("none", Type::Unit), ("some", Type::Int)]);
    let of = Type::tuple([Type::Bool, Type::list(option), Type::named("any")]);
    assert!(of.admits(&term("(true, ['none, 'some(1)], 1, 2)")));
    for wrong in ["(1, [], 1)", "(true, [])", "(true, ['some], 1)", "(true, ['none | 1], 1)"] {
        assert!(!of.admits(&term(wrong)), "{wrong}");
    }
}
