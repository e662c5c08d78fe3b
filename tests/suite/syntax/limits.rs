//! Long and deep programs, on a small stack.

use revcheck_semantics::syntax::{self, MAX_BYTES, MAX_NESTING, MAX_NODES, print};
use revcheck_semantics::{Semantics, Term};

use super::{error, term};

fn on_a_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(256 << 10).spawn(test).unwrap().join().unwrap();
}

/// Programs that repeat `before` and `after` around `x`.
const SHAPES: &[(&str, &str)] = &[
    ("x := !x + 1;\n", ""),
    ("let x = x in\n", ""),
    ("# a comment\n", ""),
    ("", " + x"),
    ("", " x"),
    ("if x then x else ", ""),
    ("if x then ", " else x"),
    ("if ", " then x else x"),
    ("let x = ", " in x"),
    ("x := ", ""),
    ("λx. ", ""),
    ("x λx. ", ""),
    ("!", ""),
    ("rfork (x; ", ")"),
    ("(", "; x)"),
    ("x + (", ")"),
];

fn long_programs_round_trip(length: usize) {
    on_a_small_stack(move || {
        for (before, after) in SHAPES {
            let text = format!("let x = 1 in {}x{}", before.repeat(length), after.repeat(length));
            let parsed = syntax::parse(&text, &Semantics::new()).unwrap();
            assert_eq!(parsed.warnings(), []);
            let program = parsed.program();
            let printed = print(program, 100);
            assert!(printed.len() < 250 * length, "{before}x{after} is not linear");
            assert!(term(&printed) == *program, "{before}x{after}");
            assert!(term(&program.to_string()) == *program, "{before}x{after}");
        }
    });
}

#[test]
#[ignore = "long"]
fn twenty_thousand_of_anything_is_ordinary() {
    long_programs_round_trip(20_000);
}

#[test]
#[ignore = "long"]
fn programs_at_the_nesting_limit_round_trip() {
    long_programs_round_trip(MAX_NESTING);
}

#[test]
fn brackets_nest_up_to_the_limit() {
    on_a_small_stack(|| {
        let nested = |depth| format!("{}1{}", "(".repeat(depth), ")".repeat(depth));
        assert_eq!(term(&nested(MAX_NESTING)), Term::int(1));
        for text in [nested(MAX_NESTING + 1), "(".repeat(1_000_000)] {
            let error = error(&text);
            assert_eq!(error.message(), "brackets nest deeper than the limit of 100000");
            assert_eq!(error.column(), MAX_NESTING + 1);
            assert!(error.render("f", &text, false).len() < 400);
        }
    });
}

#[test]
fn a_program_that_would_print_past_a_limit_is_refused() {
    let deep = error(&format!("{}-1", "rfork ".repeat(MAX_NESTING + 1)));
    assert!(deep.message().starts_with("written out in full, the text nests brackets"), "{deep}");
}

#[test]
#[ignore = "long"]
fn nodes_and_bytes_are_limited() {
    on_a_small_stack(|| {
        assert_eq!(term(&format!("{}1", "!".repeat(MAX_NODES - 1))).size(), MAX_NODES);
        for opening in ["!", "if ", "1;", "let x=", "1?", "λx.", "fun "] {
            let error = error(&format!("{}1", opening.repeat(MAX_NODES)));
            assert_eq!(error.message(), "the text holds more than the limit of 2000000 nodes");
        }
        let long = error(&" ".repeat(MAX_BYTES + 1));
        assert_eq!(long.message(), "the text is longer than the limit of 16 MiB");

        let name = "x".repeat(100);
        let grows = error(&format!("{}1", format!("{name}?1:").repeat(MAX_BYTES / 104)));
        assert!(grows.message().starts_with("written out in full, the text is longer"), "{grows}");

        let indented = format!("{}{}1{}", "!(1;".repeat(30), "1;".repeat(500_000), ")".repeat(30));
        assert!(term(&print(&term(&indented), 100)) == term(&indented));
    });
}

#[test]
fn warnings_are_capped() {
    let text: String =
        (0..5000).map(|n| format!("let a{n} = b{n} in\n")).chain(["1".into()]).collect();
    let parsed = syntax::parse(&text, &Semantics::new()).unwrap();
    assert_eq!(parsed.warnings().len(), 21);
    assert_eq!(
        parsed.warnings()[20].to_string(),
        "line 21, column 11: further warnings from here on are left out: 4980"
    );
}
