//! What parses, and to what.

use std::cell::Cell;
use std::fs;
use std::path::Path;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use revcheck_semantics::syntax::{self, is_name};
use revcheck_semantics::{Isolation, Lid, Name, Op, Rid, Semantics, Term};

use super::terms::any_term;
use super::{error, extended, for_all, strict, term};

#[test]
fn each_form_has_its_term() {
    let (x, y) = (Term::var("x"), Term::var("y"));
    let forms = [
        ("unit", Term::UNIT),
        ("false", Term::bool(false)),
        ("007", Term::int(7)),
        ("9223372036854775807", Term::int(i64::MAX)),
        ("(-9223372036854775808)", Term::int(i64::MIN)),
        ("@l3", Term::loc(Lid(3))),
        ("@r1000000000", Term::rev(Rid(syntax::MAX_IDENTIFIER))),
        ("λx. y", Term::lam("x", y.clone())),
        ("x; y", Term::app(Term::lam(Name::WILDCARD, y.clone()), x.clone())),
        ("let x = y in x", Term::app(Term::lam("x", x.clone()), y.clone())),
        ("x ? y : unit", Term::ite(x.clone(), y.clone(), Term::UNIT)),
        ("ref[versioned] x", Term::new_ref(Isolation::Versioned, x.clone())),
        ("ref[latest] x", Term::new_ref(Isolation::named("latest"), x.clone())),
        ("x := !y", Term::set(x.clone(), Term::get(y.clone()))),
        ("x -1", Term::op(Op::Sub, x.clone(), Term::int(1))),
        ("rjoin x • rfork y", Term::app(Term::join(x.clone()), Term::fork(y.clone()))),
        ("swap x y x", Term::app(Term::prim("swap", [x.clone(), y]), x)),
    ];
    for (text, expected) in forms {
        assert_eq!(term(text), expected, "{text}");
    }
    assert_eq!(term(r"(\x. rjoin x (rfork x)) (rfork unit)").size(), 9);
}

#[test]
fn lenient_forms_read_as_their_strict_ones() {
    let pairs = [
        ("a; b;", "a; b"),
        ("a;; (b;);;", "a; b"),
        ("let x = a; in b", "let x = a in b"),
        ("if a then b; else c;", "if a then b else c"),
        ("x := -5", "x := (-5)"),
        ("3 - -5 * -2", "3 - (-5) * (-2)"),
        ("ref -9223372036854775808", "ref (-9223372036854775808)"),
        ("swap 1 -2", "swap 1 (-2)"),
        (r"f \x. x y", r"f (\x. x y)"),
        (r"rfork \x. x", r"rfork (\x. x)"),
        (r"\x y _. e", r"\x. \y. \_. e"),
        ("fun x y -> e", r"\x. \y. e"),
        ("f fun () => e", r"f (\_. e)"),
        (r"\x -> e", r"\x. e"),
        ("let fun = a in fun x", r"(\fun. fun x) a"),
        ("f ( )", "f unit"),
        ("let f x y = e in f", r"let f = \x. \y. e in f"),
        ("let () = a in b", "a; b"),
        ("1 + if a then b else c + 2; d", "1 + (if a then b else c + 2); d"),
        ("x := let y = a in y", "x := (let y = a in y)"),
        ("if a then b; c else d; e", "if a then (b; c) else d; e"),
        ("a ? let x = b in x : c", "a ? (let x = b in x) : c"),
        ("(𝜆x. x) ∙ 1 − 2 × 3", r"(\x. x) 1 - 2 * 3"),
        ("x ≔ (−1)", "x := (-1)"),
        ("fλx. λy → x", r"f (\x. \y. x)"),
        ("r′ r’", "r' r'"),
    ];
    for (lenient, strict) in pairs {
        let expected = strict::parse(&strict::tokens(strict)).expect(strict);
        assert_eq!(term(lenient), expected, "{lenient}");
    }
}

#[test]
fn texts_without_one_reading_are_refused() {
    let texts = r"; ¦ ;a ¦ a; ) ¦ (;) ¦ a == b == c ¦ a < b == c ¦ x <- 5 ¦ -x ¦ --5 ¦ _ ¦ \x. ¦ \. x ¦ f •
        ¦ • f ¦ f let x = a in b ¦ ref[] 1 ¦ ref[max 1 ¦ cas a b ¦ cas a \x. x ¦ \swap. 1 ¦ @l1 ¦ @r1
        ¦ 9223372036854775808 ¦ (-9223372036854775809) ¦ 1 -9223372036854775808 ¦ a : b ¦ a ? b else c";
    for text in texts.split('¦') {
        assert!(error(text).span().end <= text.len());
    }
    assert!("@l1000000001".parse::<Term>().is_err());
    assert!("ref[latest] 1".parse::<Term>().is_err());
    assert_eq!("yield".parse(), Ok(Term::var("yield")));
}

#[test]
fn names_may_be_in_any_script_and_spelling() {
    for name in ["x'", "_1", "größe", "счёт", "μεταβλητή", "名前", "संख्या", "عدد", "ค่า", "r₁", "𝑥"]
    {
        assert!(is_name(name), "{name}");
        assert_eq!(term(&format!("λ{name}. {name}")), Term::lam(name, Term::var(name)));
    }
    for other in ["", "_", "in", "1x", "a b", "a-b", "a·b", "λx", " x", "x#", "e\u{301}"] {
        assert!(!is_name(other), "{other}");
    }
    let decomposed = "let caf\u{E9} = 1 in cafe\u{301} + \u{1112}\u{1161}\u{11AB}";
    assert_eq!(term(decomposed), term("let café = 1 in café + 한"));
}

#[test]
#[ignore = "long"]
fn every_name_that_parses_prints_as_itself() {
    let mut names = 0;
    for text in ('\0'..=char::MAX).flat_map(|c| [format!("{c}"), format!("a{c}")]) {
        if let Ok(parsed) = text.parse::<Term>() {
            assert_eq!(parsed.to_string().parse(), Ok(parsed));
            names += 1;
        }
    }
    assert!(names > 200_000);
}

#[test]
fn the_cases_and_benchmarks_parse_as_the_strict_grammar_has_it() {
    let read = |folder: &str| {
        let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
        entries.map(|entry| fs::read_to_string(entry.unwrap().path()).unwrap()).collect::<Vec<_>>()
    };
    let mut programs = read("benches/programs");
    for line in read("tests/cases").iter().flat_map(|file| file.lines()) {
        let case: serde_json::Value = serde_json::from_str(line).unwrap();
        programs.push(case["program"].as_str().unwrap().into());
    }
    assert!(programs.len() > 200);
    for text in programs {
        let parsed = syntax::parse(&text, &Semantics::new()).unwrap();
        assert_eq!(parsed.warnings(), [], "{text}");
        let code: Vec<_> = text.lines().filter(|line| !line.starts_with('#')).collect();
        let code = code.join(" ").replace('λ', "\\");
        assert_eq!(strict::parse(&strict::tokens(&code)).as_ref(), Some(parsed.program()));
    }
}

const TOKENS: &str =
    "let in if then else ref rfork ! x 1 ( ) ; ? : := = == < + - * • \\ . swap fun ->";

/// Valid texts with a few tokens dropped, replaced or added lie on both sides of the grammar's edge.
#[test]
#[ignore = "long"]
fn near_misses_agree_with_the_strict_grammar_or_get_a_report() {
    let (semantics, valid, invalid) = (extended(), Cell::new(0), Cell::new(0));
    let edit = (any::<Index>(), 0..4, select(TOKENS.split(' ').collect::<Vec<_>>()));
    for_all(5000, (any_term(), prop::collection::vec(edit, 1..3)), |(start, edits)| {
        let printed = start.to_string();
        let mut tokens = strict::tokens(&printed);
        for (place, edit, token) in edits {
            let at = place.index(tokens.len());
            match edit {
                0 => tokens[at] = token,
                1 => tokens.insert(at, token),
                2 if tokens.len() > 1 => drop(tokens.remove(at)),
                _ => tokens.retain(|token| start.size() == 1 || !["(", ")"].contains(token)),
            }
        }
        let text = tokens.join(" ");
        let known_types =
            tokens.windows(2).all(|pair| pair[0] != "[" || pair[1].len() > 1 && pair[1] != "fun");
        match (syntax::parse_term(&text, &semantics), strict::parse(&tokens)) {
            (parsed, Some(expected)) if known_types => {
                assert_eq!(parsed, Ok(expected), "{text}");
                valid.set(valid.get() + 1);
            }
            (Ok(lenient), _) => assert_eq!(term(&lenient.to_string()), lenient, "{text}"),
            (Err(error), _) => {
                assert!(error.render("f", &text, false).contains('^'), "{text}");
                invalid.set(invalid.get() + 1);
            }
        }
    });
    assert!(valid.get() > 300 && invalid.get() > 300, "{valid:?} {invalid:?}");
}
