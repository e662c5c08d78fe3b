//! The second implementations agree with the true rules under every setting, and each finds a
//! wrong rule by itself.

use revcheck_semantics::{
    Access, Cell, Conflict, ForkFresh, Isolation, Local, NewFresh, Rule, Semantics, Store, Subst,
    Term, rules,
};

use super::{case, fires, in_words, oracle, verdict};

/// Between them they take every rule, get stuck in every way, and merge in every way.
const PROGRAMS: &[&str] = &[
    r"(\x. \x. x) 1 2",
    r"(\x. \y. x y y') y z",
    r"(\f. (\x. f 0) 2) (\y. x)",
    "if 1 < 2 then (if 2 < 2 then 1 else 2 == 2) else 3",
    "ref (7 - 2); ref (7 * 2); ref (7 == 2); ref (7 < 2); 9223372036854775807 + 2",
    "if unit then 1 else 2",
    "1 + true",
    "1 (ref 2)",
    "!1",
    "1 := ref 2",
    "rjoin 1",
    "ref[max] true",
    "ref[min] 1 := true",
    "(ref 1) := (ref 2; 3)",
    "rjoin (rfork !1)",
    "rfork (ref 1); rfork !2; ref (rfork 3)",
    "let r = rfork 1 in rfork (rjoin r); rjoin r",
    "let l = ref 1 in rjoin (rfork (l := 2; rjoin (rfork (l := !l + 1; ref l)))); !l",
    "let l = ref 1 in let r = rfork (l := 2) in l := 3; rjoin r; !l",
    "let l = ref[cumulative] 3 in let r = rfork (l := 7) in l := 5; rjoin r; !l",
    "let l = ref[min] 5 in let r = rfork (l := 4) in l := 2; rjoin r; !l",
    "let l = ref[max] 5 in rjoin (rfork (l := 1)); !l",
    "let l = ref[max] 5 in l := 6; let r = rfork (l := 1) in ref 0 := 1; rjoin r; !l",
    "let l = ref[max] 5 in let r = rfork (l := 1) in l := 5; rjoin r; !l",
    "let l = ref[max] 0 in let r = rfork (l := 1) in rjoin (rfork (l := 2)); rjoin r; !l",
    "let l = ref[max] 0 in let r = rfork (l := 1; l := 2) in l := 3; l := 4; rjoin r; !l",
    "let l = ref[max] 0 in let h = ref 0 in rjoin (rfork (l := 5; h := rfork (l := 1))); rjoin !h",
    "let h = ref 0 in rjoin (rfork (let l = ref[max] 5 in h := rfork (l := 1))); rjoin !h",
];

fn outcome_verdict(semantics: &Semantics, program: &str) -> String {
    in_words(oracle("reference").judge_case(semantics, &case(semantics, program)))
}

#[test]
fn no_oracle_fails_on_the_true_rules_under_any_conflict_test() {
    for (program, &conflict) in
        PROGRAMS.iter().flat_map(|p| Conflict::ALL.iter().map(move |c| (p, c)))
    {
        let semantics = Semantics::new().with_settings(|s| s.conflict = conflict);
        let case = case(&semantics, program);
        for oracle in crate::all() {
            let violation = oracle.find_violation(&semantics, &case);
            assert!(violation.is_none(), "{oracle:?} on {program}, {conflict}: {violation:?}");
        }
        assert_eq!(outcome_verdict(&semantics, program), "held", "{program}, {conflict}");
    }
}

#[test]
fn the_reference_follows_the_other_settings() {
    let settings = [
        Semantics::new().with_settings(|s| s.fork_fresh = ForkFresh::Stores),
        Semantics::new().with_settings(|s| s.new_fresh = NewFresh::Stores),
        Semantics::new().with_settings(|s| s.new_fresh = NewFresh::Domains),
        Semantics::new().with_settings(|s| s.access = Access::Unchecked),
        Semantics::new().with_settings(|s| s.subst = Subst::Paper),
        Semantics::new().with_settings(|s| s.subst = Subst::Constant),
    ];
    // On these the settings differ from the default.
    let telling = [
        r"(\x. rjoin x; rfork 1; rjoin x) (rfork unit)",
        r"let l = ref (rfork 1) in rjoin !l; rfork 2",
        r"(\b. \a. a) 1 2",
        "(ref @l5) (ref 1) @l6",
        "!@l1",
        "@l1 := 2",
    ];
    for semantics in settings.iter().chain([&Semantics::new()]) {
        for program in PROGRAMS.iter().chain(&telling) {
            assert_eq!(
                verdict("reference", semantics, program),
                "held",
                "{program}, {semantics:?}"
            );
        }
    }
}

#[test]
fn figure_1_names_what_is_wrong_with_a_step() {
    let with = |rule, fire: fn(&revcheck_semantics::Site<'_>) -> Option<_>| {
        Semantics::new().with_rule(rule, fire)
    };
    let faults = [
        (with(Rule::Get, |_| None), "!(ref 1)", "take a step by get, which the semantics lacks"),
        (with(Rule::IfFalse, rules::if_true), "if false then 1 else 2", "of @r1 should be `2`"),
        (
            with(Rule::JoinError, |at| Some(at.reduce_to(Term::UNIT))),
            "rjoin (rfork (1; 2))",
            "does not allow @r1's join-error on `rjoin @r2`.",
        ),
        (with(Rule::JoinError, rules::join), "rjoin (rfork 1)", "the step there is by join"),
        (
            with(Rule::Fork, |at| Some(rules::fork(at)?.discard(at.fresh_revision()))),
            "rfork 1",
            "@r2 should be there",
        ),
        (
            with(Rule::Join, |at| Some(at.reduce_to(Term::UNIT))),
            "rjoin (rfork 1)",
            "@r2 should be gone",
        ),
        (
            with(Rule::Set, |at| Some(at.reduce_to(Term::UNIT))),
            "ref 1 := 2",
            "the local store of @r1 should map @l1 to `2`",
        ),
        (
            with(Rule::Set, |at| {
                let cell = Cell::new(Isolation::Min, at.operand(1).clone());
                Some(at.reduce_to(Term::UNIT).write(at.operand(0).as_loc()?, cell))
            }),
            "ref[max] 1 := 2",
            "should have @l1 as max",
        ),
        (
            with(Rule::Set, |at| {
                let cell = Cell::new(Isolation::Max, at.operand(1).clone());
                Some(at.reduce_to(Term::UNIT).write(at.operand(0).as_loc()?, cell))
            }),
            "ref[max] 1 := 2",
            "should have 1 as the count of writes to @l1",
        ),
        (
            with(Rule::Fork, |at| {
                let local = Local::new(at.local().visible(), at.local().visible(), Term::UNIT);
                Some(rules::fork(at)?.update(at.fresh_revision(), local))
            }),
            "ref 1; rfork unit",
            "the local store of @r2 should not map @l1",
        ),
        (
            with(Rule::Fork, |at| {
                let local = Local::new(Store::new(), Store::new(), Term::UNIT);
                Some(rules::fork(at)?.update(at.fresh_revision(), local))
            }),
            "ref 1; rfork unit",
            "the snapshot of @r2 should map @l1 to `1`",
        ),
        (
            Semantics::new().with_new_condition(|_, _, _| true),
            "ref (ref 1)",
            "does not allow @r1's new (taking @l1) on `ref @l1`",
        ),
    ];
    for (faulty, program, words) in faults {
        fires("reference", &faulty, program, words);
    }
}

#[test]
fn the_evaluator_names_what_is_wrong_with_an_outcome() {
    let negated = Semantics::new().with_rule(Rule::IfFalse, rules::if_true);
    for (first, second, words) in [
        ("1", "true", "main at `1`, but a big-step evaluation with main at `true`"),
        ("!1", "x", "main stuck, but a big-step evaluation with main at `x`"),
        ("ref 1", "rfork 1", "main at `<loc>`, but a big-step evaluation with main at `<rev>`"),
        ("unit", r"\x. x", "main at `unit`, but a big-step evaluation with main at `<fun>`"),
        ("ref 1", "ref 2", "main seeing the stored values [1], but"),
        ("ref[max] 1", "ref[min] 1", "some isolation types"),
        ("rfork 1; 1", "1", "1 unjoined besides main, but a big-step evaluation with 0"),
        ("rfork 1", "rfork 2", "a child at `1`, seeing the stored values []"),
        ("1", "let r = rfork 1 in rjoin r; rjoin r", "a collapse to ε"),
    ] {
        let said = outcome_verdict(&negated, &format!("if false then ({first}) else ({second})"));
        assert!(said.contains(words), "{said}");
    }
}

#[test]
fn substitution_finds_the_defect_of_nat_subst() {
    let paper = Semantics::new().with_settings(|s| s.subst = Subst::Paper);
    let program = r"(\b. \a. a) unit";
    fires("substitution", &paper, program, r"gives `\b. unit`. It should give `\a. a`");
    fires("substitution", &paper, program, "skip the oracle `substitution`");
    assert_eq!(verdict("substitution", &paper, r"(\a. \b. a b) unit"), "held");
    assert_eq!(verdict("substitution-laws", &paper, program), "held");
}

#[test]
fn a_faulty_substitution_is_not_excused() {
    let idle = Semantics::new().with_substitution(|_, _, e| e.clone());
    assert_eq!(
        verdict("substitution", &idle, r"(\x. x) 1"),
        "Substituting `1` for `x` in `x` gives `x`. It should give `1`, up to the names of bound \
         variables."
    );
}
