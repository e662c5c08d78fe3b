//! Terms to text.

use proptest::prelude::*;
use proptest::sample::Index;
use revcheck_semantics::syntax::{self, abbreviate, print, print_marked};
use revcheck_semantics::{Expr, Head, Term};

use super::terms::any_term;
use super::{extended, for_all, strict, term};

fn round_trips(cases: u32) {
    let semantics = extended();
    for_all(cases, (any_term(), 0..100_usize), |(term, width)| {
        let (line, broken) = (term.to_string(), print(&term, width));
        assert_eq!(print(&term, usize::MAX), line);
        assert_eq!(strict::tokens(&broken), strict::tokens(&line));
        assert_eq!(strict::parse(&strict::tokens(&line)).as_ref(), Some(&term), "{line}");
        assert_eq!(syntax::parse_term(&line, &semantics).as_ref(), Ok(&term), "{line}");
        assert_eq!(syntax::parse_term(&broken, &semantics).as_ref(), Ok(&term), "{broken}");
        assert!(
            broken.split('\n').all(|line| !line.is_empty() && !line.ends_with(' ')),
            "{broken}"
        );

        let program = broken.replace('@', "_");
        let parsed = syntax::parse(&program, &semantics).unwrap();
        let about_layout = |text: &str| text.contains("next line") || text.contains("goes on past");
        assert!(
            !parsed.warnings().iter().any(|warning| about_layout(warning.message())),
            "{broken}"
        );
    });
}

#[test]
#[ignore = "long"]
fn printed_terms_parse_back_in_the_strict_grammar() {
    round_trips(3000);
}

#[test]
#[ignore = "long"]
fn many_printed_terms_parse_back() {
    round_trips(40_000);
}

#[test]
#[ignore = "long"]
fn brackets_are_needed_unless_they_set_off_a_keyword_form_or_a_let_in_a_let() {
    for_all(1000, any_term(), |term| {
        let line = term.to_string();
        let tokens = strict::tokens(&line);
        let mut opened = Vec::new();
        for (at, &token) in tokens.iter().enumerate() {
            opened.extend((token == "(").then_some(at));
            let Some(open) = opened.pop_if(|_| token == ")") else { continue };
            let (before, inside) = (&tokens[..open], &tokens[open + 1..at]);
            if strict::parse(&[before, inside, &tokens[at + 1..]].concat()).as_ref() == Some(&term)
            {
                let head = strict::parse(inside).unwrap().head();
                let nested_let = before.last() == Some(&"=") && inside[0] == "let";
                assert!(
                    nested_let
                        || matches!(head, Head::Ref(_) | Head::Fork | Head::Join | Head::Prim(_)),
                    "{line}"
                );
            }
        }
    });
}

#[test]
fn sugar_is_folded_back() {
    let pairs = [
        (r"(\x. rjoin x rfork x) rfork unit", "let x = rfork unit in rjoin x (rfork x)"),
        (r"(\_. b) ((\_. c) a)", "(a; c); b"),
        ("(c ? (x := 1) : (d ? 2 : 3))", "if c then x := 1 else if d then 2 else 3"),
        ("((1 + 2) + (3 * 4)) - (5 - -6)", "1 + 2 + 3 * 4 - (5 - (-6))"),
        ("rfork (!(!x)) (ref[versioned] (!y))", "rfork !!x (ref !y)"),
        ("cas (yield) (!x) (incr y)", "cas yield !x (incr y)"),
    ];
    for (text, expected) in pairs {
        assert_eq!(term(text).to_string(), expected);
    }
    assert_eq!(format!("{:>8}|{:<4}|", term("!x"), term("1")), "      !x|1   |");
}

#[test]
#[ignore = "long"]
fn one_let_never_runs_into_another() {
    let calls = term(r"(\x. x) ((\x. x) ((\x. x) unit))");
    assert_eq!(calls.to_string(), r"(\x. x) ((\x. x) (let x = unit in x))");
    let long_body = "let a = (let b = 1 in b) in a + a + a";
    assert_eq!(term(long_body).to_string(), long_body);
    for_all(1000, any_term(), |term| assert!(!term.to_string().contains("= let "), "{term}"));
}

#[test]
fn long_lines_are_broken() {
    let program = term(
        r"let total = ref[cumulative] 0 in
          let repeat = \self n body. if n == 0 then unit else (body n; total := !total + 1; self self (n - 1) body) in
          let r = rfork (let inner = rfork (total := 7) in repeat repeat 1000000 (\i. total := !total + i * i * i); rjoin inner) in
          let sign = if !total < 0 then -1 else if !total == 0 then 0 else 1 in
          rjoin r;
          !total * 1000000000 + sign * 1000000 + (!total - sign) * 1000 + repeat repeat 0 unit",
    );
    let text = print(&program, 48);
    assert!(text.lines().all(|line| line.len() <= 48));
    insta::assert_snapshot!(text);
}

#[test]
#[ignore = "long"]
fn the_marked_range_shows_the_subterm_at_the_path() {
    let turns = prop::collection::vec(any::<Index>(), 0..6);
    for_all(2000, (any_term(), turns, 0..100_usize), |(whole, turns, width)| {
        let (mut part, mut path) = (&whole, Vec::new());
        for turn in turns {
            if !part.children().is_empty() {
                path.push(turn.index(part.children().len()));
                part = &part.children()[path[path.len() - 1]];
            }
        }
        let (text, marked) = print_marked(&whole, &path, width);
        let marked = marked.unwrap();
        assert_eq!(term(&text), whole);
        assert_eq!(&term(&text[marked.clone()]), part);

        // An equal subterm elsewhere would pass so far, but not once this one is replaced.
        let holed = term(&format!("{}(hole){}", &text[..marked.start], &text[marked.end..]));
        let found = path.iter().fold(&holed, |term, &index| &term.children()[index]);
        assert!(matches!(found.view(), Expr::Var(name) if name.as_str() == "hole"));
    });
}

#[test]
fn a_marked_function_is_shown_and_a_wrong_path_marks_nothing() {
    let program = term("let x = 1 in x");
    assert_eq!(print_marked(&program, &[0], 80), (r"(\x. x) 1".into(), Some(1..6)));
    assert_eq!(print_marked(&program, &[0, 0], 80), ("let x = 1 in x".into(), Some(13..14)));
    assert_eq!(print_marked(&program, &[1, 0], 80), ("let x = 1 in x".into(), None));
}

#[test]
fn abbreviations_are_capped_and_cut_between_words() {
    let program = term("let größe = 123456 in größe");
    assert_eq!(abbreviate(&program, 27), "let größe = 123456 in größe");
    assert_eq!(abbreviate(&program, 26), "let größe = 123456 in …");
    assert_eq!(abbreviate(&program, 19), "let größe = 123456…");
    assert_eq!(abbreviate(&program, 16), "let größe = …");
    assert!((0..30).all(|cap| abbreviate(&program, cap).chars().count() <= cap));

    let doubled = (0..200).fold(Term::var("x"), |half, _| Term::app(half.clone(), half));
    assert_eq!(abbreviate(&doubled, 12), "x x (x x) …");
}
