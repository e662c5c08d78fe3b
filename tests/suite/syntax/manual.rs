//! What `docs/language.md` shows.

use revcheck_semantics::syntax::{self, MAX_BYTES, MAX_IDENTIFIER, MAX_NESTING, MAX_NODES};
use revcheck_semantics::{Limits, Machine, Outcome, Semantics, State, Term};

use super::{error, strict, term};

const PAGE: &str = include_str!("../../../docs/language.md");

fn between(start: &str, end: &str) -> &'static str {
    PAGE.split_once(start).and_then(|(_, rest)| rest.split_once(end)).expect(start).0
}

#[test]
fn the_examples_are_what_the_product_gives() {
    let program = term(between("```rev\n", "```"));
    let outcome = Machine::new(&Semantics::new(), program, Limits::LONG).run();
    assert_eq!(outcome, Outcome::Finished(Term::int(6)));

    for block in PAGE.split("```state\n").skip(1) {
        let state = block.split_once("\n```").unwrap().0;
        assert_eq!(syntax::print_state(&state.parse::<State>().unwrap(), 100), state);
    }

    let text = "let n = ref 0 in\nn = 1;\n!n";
    assert!(PAGE.contains(&error(text).render("counter.rev", text, false)));
}

#[test]
fn the_leniencies_are_read_as_listed() {
    let rows: Vec<_> = between("| read as |\n|---|---|\n", "\n\n").lines().collect();
    assert!(rows.len() > 10);
    for row in rows {
        let cells: Vec<_> = row.split('`').collect();
        assert_eq!(Some(term(cells[1])), strict::parse(&strict::tokens(cells[3])), "{row}");
    }
}

#[test]
fn the_limits_are_as_listed() {
    let limits = [
        ("MAX_BYTES", MAX_BYTES),
        ("MAX_NODES", MAX_NODES),
        ("MAX_NESTING", MAX_NESTING),
        ("MAX_IDENTIFIER", MAX_IDENTIFIER as usize),
    ];
    for (name, value) in limits {
        assert!(PAGE.replace(',', "").contains(&format!("| {value} | `{name}` |")), "{name}");
    }
}
