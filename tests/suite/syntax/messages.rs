//! Errors and warnings as the user sees them.

use proptest::prelude::*;
use proptest::sample::select;
use revcheck_semantics::syntax;

use super::{error, extended, for_all};

fn reports(text: &str) -> Vec<String> {
    match syntax::parse(text, &extended()) {
        Ok(parsed) => parsed.warnings().iter().map(|w| w.render("f.rev", text, false)).collect(),
        Err(error) => vec![error.render("f.rev", text, false)],
    }
}

/// The reports on texts that must each earn one.
fn all(texts: &[&str]) -> String {
    let each = texts.iter().map(|text| reports(text));
    each.inspect(|reports| assert!(!reports.is_empty())).flatten().collect::<Vec<_>>().join("\n\n")
}

#[test]
fn unbound_variables() {
    insta::assert_snapshot!(all(&[
        "let flag = ref True in\n!flag",
        "let r = fork (unit) in\njoin r",
        "let count = 1 in\nlet total = 2 in\ncuont + Total + sum + cuont",
        "rfrok unit; swpa",
        "(let inner = 1 in inner) + inner",
        "let loop = \\n. loop n in loop 1",
        "let 名前 = 1 in\n\t名前 + 名称",
    ]));
}

#[test]
fn legal_but_unlikely() {
    insta::assert_snapshot!(all(&[
        "let x = ref 0 in\nx := 1\nrjoin (rfork unit)",
        "let x = ref 0 in x := \\y. y; !x",
        "if true then 1 else let y = 2 in y; 3",
        "0x10",
        "let x = ref 0 in\nlet r = rfork (fun () -> x := 1) in\nrjoin r",
    ]));
}

#[test]
fn sound_programs_earn_no_warning() {
    let texts = [
        "let fork = 1 in let True = 2 in fork + True",
        "let f = \\x. x in\nf\n  1\n  2",
        "let f = \\x. x in\nf\n• 1",
        "let f = \\x. x; x in f (\\y. y; y); f \\z. z",
        "let f = \\x. x in (f \\y. y); f 1;",
        "let x = 1 in (\\x. x) x; x",
        "rfork (let x = 1 in x); rfork (unit; 1); rfork (\\x. x)",
    ];
    for text in texts {
        assert_eq!(reports(text), [""; 0]);
    }
}

#[test]
fn a_double_minus_keeps_its_meaning_and_earns_a_warning() {
    for text in ["let x = 1 in x -- 1", "let x = 1 in x--1", "let x = 1 in x −− 1"] {
        let parsed = syntax::parse(text, &extended()).unwrap();
        assert_eq!(parsed.program().to_string(), "let x = 1 in x - (-1)");
        assert!(reports(text).concat().contains("so this adds"), "{text}");
    }
    assert_eq!(reports("3 - -1; 3 - (-1)"), [""; 0]);
}

#[test]
fn the_hint_for_a_dollar_depends_on_where_it_stands() {
    for (text, hint) in [
        (r"(\x -> x + 1) $ 2", "as `f (a b)`"),
        (r"(\x. x) $ (\y. y) $ 2", "as `f (a b)`"),
        ("let x = 1 in $x + $x", "names do not start with `$`"),
        (r"$\lambda x. x$", "TeX"),
        ("$rfork unit$", "TeX"),
        ("$$\nrfork unit\n$$", "TeX"),
    ] {
        let report = reports(text).concat();
        assert!(report.contains(hint) && report.matches("help:").count() == 1, "{report}");
    }
}

#[test]
fn no_hint_is_given_twice() {
    for text in ["fn x => x", "lambda x -> x", "function x => x", "var x = 1"] {
        let report = reports(text).concat();
        let hints: Vec<&str> = report.lines().filter(|line| line.contains("help:")).collect();
        assert!(!hints.is_empty() && hints.windows(2).all(|two| two[0] != two[1]), "{report}");
    }
}

#[test]
fn missing_parts() {
    insta::assert_snapshot!(all(&[
        "let x = ref 0\nx := 1;\n!x",
        "let x = ref 0;\nx := 1",
        "let x = ref 0 x := 1; !x",
        "let x = 1\nlet y = 2 in x + y",
        "let f = \\x.\n  x;\n  x\nf 1",
        "let x = 1 in",
        "let x = ref 1 in\nx := 2\nlet y = 3 in y",
        "let x = ref 0 in\nif true then x := 1;\n!x",
        "if true 1 else 2",
        "true ? 1",
        "\\x (x)",
        "cas 1 2; 3",
        "",
        "# nothing yet\n",
    ]));
}

#[test]
fn unbalanced_brackets() {
    insta::assert_snapshot!(all(&[
        "let x = ref 0 in\nrfork (x := 1;\nx := 2;\n!x\n",
        "let r = rfork (1 +\n2 +\n3 +\n4 in r",
        "rfork unit)",
        "ref[max 0",
        &format!("({}1", "\n".repeat(20_000)),
    ]));
}

#[test]
fn habits_from_other_languages() {
    insta::assert_snapshot!(all(&[
        "let x = ref 0 in\nx = 1;\n!x",
        "if 1 = 0 then 1 else 2",
        "let x := 1 in x",
        "Let x = 1 in x",
        "fork { unit }",
        "let rec f n = n in f",
        "let x = ref 0 in x <- 1",
        "1 > 2",
        "1 < 2 < 3",
        "let x = 1 in -x",
        "1.5",
        "// note\nunit",
        "-- note\nunit",
        "\\(x, y). x",
    ]));
}

#[test]
fn names_numbers_and_types() {
    insta::assert_snapshot!(all(&[
        "ref[cumulatve] 0",
        "ref[maximum] 0",
        "ref[sum] 0",
        "ref<max> 0",
        "(-9223372036854775809)",
        "\\_. _",
        "let unit = 1 in 2",
        "let swap = 1 in 2",
        "let λόγος = 1 in 2",
        "rjoin @r2",
    ]));
}

#[test]
fn pasted_text() {
    insta::assert_snapshot!(all(&[
        "(λx. x)·unit",
        "3 – 1",
        "\\lambda x \\ldotp x",
        "\\rfork \\ \\unit",
        "```\nunit\n```",
        "{r ↦ ⟨ε, ε, unit⟩}",
    ]));
}

#[test]
#[ignore = "long"]
fn long_lines_and_control_characters() {
    let sum = "1 + ".repeat(250_000);
    insta::assert_snapshot!(all(&[
        &format!("{sum}= {sum}"),
        &format!("({sum}1"),
        &"n".repeat(1_000_000),
        "unit \u{1B}[31m # \u{7} \u{9B}",
        "unit \u{202E}tinu",
    ]));
    assert!(error("(").render("\u{1B}[2J.rev", "(", false).contains("␛[2J.rev:1:2"));
}

#[test]
fn places_are_the_same_for_every_line_end() {
    let text = "let é = (1 +\n# note\n\té é\n";
    for line_end in ["\r\n", "\r"] {
        assert_eq!(reports(&format!("\u{FEFF}{}", text.replace('\n', line_end))), reports(text));
    }
    let error = error("let é = 1 in\r\né = 2");
    assert_eq!((error.line(), error.column(), error.span()), (2, 3, 18..19));
    assert_eq!(error.help(), Some("write `:=` to assign to a location, or `==` to compare"));
}

#[test]
fn colour_is_on_request() {
    let (error, escape) = (error("1 +"), "\u{1B}[");
    assert!(error.render("f", "1 +", true).contains(escape));
    assert!(!error.render("f", "1 +", false).contains(escape));
}

/// Also against the wrong text, which a caller may pass by mistake.
#[test]
#[ignore = "long"]
fn any_text_gets_a_short_harmless_report() {
    let words = "let |in |if |then |(|)|x|=|;|\\|λ|.|#|1|-|\n|\r|\t| |名|\u{301}|\u{200B}|\u{FEFF}|\u{1B}|\u{202E}|😀";
    let word = prop_oneof![9 => select(words.split('|').collect::<Vec<_>>()).prop_map(String::from), 1 => "(?s)."];
    let repeated =
        (word, prop_oneof![9 => Just(1), 1 => 0..200_usize]).prop_map(|(word, n)| word.repeat(n));
    let text = prop::collection::vec(repeated, 0..12).prop_map(|words| words.concat());
    let semantics = extended();
    for_all(4000, (text.clone(), text), |(text, other)| {
        let mut reports = reports(&text);
        reports
            .extend(syntax::parse(&text, &semantics).err().map(|e| e.render("f", &other, false)));
        for report in reports {
            assert!(report.chars().count() < 4000, "{report}");
            assert!(!report.contains(|c: char| c != '\n' && c.is_control() || c == '\u{202E}'));
        }
    });
}
