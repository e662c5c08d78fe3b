use super::{assert_steps, result};
use crate::{Name, Semantics, Term, substitution};

#[track_caller]
fn steps(from: &str, expected: &[(&str, &str)]) {
    assert_steps(&Semantics::new(), from, expected);
}

#[test]
fn pure_rules_change_only_the_redex() {
    for (from, rule, to) in [
        (r"(\x. x x) y", "apply", "y y"),
        ("true ? 1 : 2", "if-true", "1"),
        ("false ? 1 : 2", "if-false", "2"),
        ("7 + 2", "arith", "9"),
        ("7 - 2", "arith", "5"),
        ("7 * 2", "arith", "14"),
        ("7 == 2", "arith", "false"),
        ("2 == 2", "arith", "true"),
        ("2 < 7", "arith", "true"),
        ("2 < 2", "arith", "false"),
        ("7 < 2", "arith", "false"),
        ("9223372036854775807 * 2", "arith", "(-2)"),
    ] {
        let within = |e| format!("@r1 ↦ ⟨{{@l1 ↦ 1}}, {{@l2 ↦ 2}}, f ({e}) (1 + 1)⟩");
        steps(&within(from), &[(rule, &within(to))]);
    }
}

#[test]
fn evaluation_goes_left_to_right_and_only_where_the_grammar_says() {
    let main = |e: &str| format!("@r1 ↦ ⟨ε, ε, {e}⟩");
    for context in [
        "□ (3 + 4)",
        "f □",
        "□ ? 3 + 4 : 5 + 6",
        "ref □",
        "!□",
        "□ := 3 + 4",
        "@l1 := □",
        "rjoin □",
        "□ + (3 + 4)",
        "x + □",
    ] {
        let [from, to] = ["(1 + 1)", "2"].map(|e| main(&context.replace('□', e)));
        steps(&from, &[("arith", &to)]);
    }
    for stuck in [
        r"\x. 1 + 1",
        "x ? 1 + 1 : 2",
        "x := 1 + 1",
        "x y (1 + 1)",
        "(x y) + (1 + 1)",
        "!x",
        "rjoin x",
        "x + 1",
        "1 + x",
    ] {
        steps(&main(stuck), &[]);
    }
}

#[test]
fn new_takes_a_location_that_occurs_nowhere() {
    steps("@r1 ↦ ⟨ε, ε, ref (\\x. @l1)⟩", &[("new", "@r1 ↦ ⟨ε, {@l2 ↦ \\x. @l1}, @l2⟩")]);
    steps("@r1 ↦ ⟨ε, ε, ref[max] 1⟩", &[("new", "@r1 ↦ ⟨ε, {@l1 ↦ 1 [max]}, @l1⟩")]);
    steps("@r1 ↦ ⟨ε, ε, ref[max] true⟩", &[]);
}

#[test]
fn get_and_set_see_the_local_store_over_the_snapshot() {
    let with = |e| format!("@r1 ↦ ⟨{{@l1 ↦ 1, @l2 ↦ 2}}, {{@l2 ↦ 3}}, {e}⟩");
    steps(&with("!@l1"), &[("get", &with("1"))]);
    steps(&with("!@l2"), &[("get", &with("3"))]);
    let written = "@r1 ↦ ⟨{@l1 ↦ 1, @l2 ↦ 2}, {@l1 ↦ 9, @l2 ↦ 3}, unit⟩";
    steps(&with("@l1 := 9"), &[("set", written)]);
    steps(&with("!@l3"), &[]);
    steps(&with("@l3 := 9"), &[]);
    steps("@r1 ↦ ⟨{@l1 ↦ 1 [min]}, ε, @l1 := unit⟩", &[]);
}

#[test]
fn fork_hands_on_what_is_visible_and_does_not_evaluate() {
    let stores = "{@l1 ↦ 1, @l2 ↦ 2}, {@l2 ↦ 3}";
    let to = format!("@r1 ↦ ⟨{stores}, @r2⟩\n@r2 ↦ ⟨{{@l1 ↦ 1, @l2 ↦ 3}}, ε, 1 + 1⟩");
    steps(&format!("@r1 ↦ ⟨{stores}, rfork (1 + 1)⟩"), &[("fork", &to)]);
}

#[test]
fn join_waits_then_takes_the_local_store_and_not_the_snapshot() {
    let joiner = "@r1 ↦ ⟨ε, {@l1 ↦ 1, @l2 ↦ 2}, rjoin @r2⟩";
    let joinee = |e| format!("{joiner}\n@r2 ↦ ⟨{{@l1 ↦ 0, @l2 ↦ 0}}, {{@l2 ↦ 5, @l3 ↦ 6}}, {e}⟩");
    steps(&joinee("7"), &[("join", "@r1 ↦ ⟨ε, {@l1 ↦ 1, @l2 ↦ 5, @l3 ↦ 6}, unit⟩")]);
    steps(&joinee("x y"), &[]);
}

#[test]
fn joining_what_is_gone_collapses_everything() {
    steps("@r1 ↦ ⟨ε, ε, 1⟩\n@r2 ↦ ⟨ε, ε, rjoin @r3⟩", &[("join-error", "ε")]);
    assert_eq!(result(&Semantics::new(), "let r = rfork 1 in rjoin r; rjoin r"), "collapsed");
}

#[test]
fn substitution_renames_a_binder_only_when_it_must() {
    let term = |text: &str| text.parse::<Term>().unwrap();
    type Substitute = fn(&Term, Name, &Term) -> Term;
    let cases: [(Substitute, _, _, _, _); 9] = [
        (substitution::avoiding, "1", "x", r"x (\x. x) (\y. x)", r"1 (\x. x) (\y. 1)"),
        (substitution::avoiding, "y", "x", r"\y. x y", r"\y'. y y'"),
        (substitution::avoiding, "y", "x", r"\y. x y y'", r"\y''. y y'' y'"),
        (substitution::avoiding, "y", "x", r"x (\y. y)", r"y (\y. y)"),
        (substitution::paper, "d", "b", r"b (\a. a b) (\b. b)", r"d (\e. e d) (\b. b)"),
        (substitution::paper, "unit", "a", r"\b. \z. b", r"\z0. \z1. z0"),
        (substitution::paper, "unit", "x", r"\y. unit", r"\a. unit"),
        // The renamed binder is the variable that is being replaced.
        (substitution::paper, "unit", "b", r"\a. a", r"\b. unit"),
        (substitution::constant, "1", "x", "x + x", "unit"),
    ];
    for (substitute, v, x, e, expected) in cases {
        assert_eq!(substitute(&term(v), Name::new(x), &term(e)), term(expected), "[{v}/{x}]{e}");
    }
}
