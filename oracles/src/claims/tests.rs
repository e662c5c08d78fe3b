//! Each claim on small programs: when it holds, when it cannot tell, and what it says when it fails.

use revcheck_semantics::{
    Conflict, Expr, IsolationType, Merge, Primitive, Semantics, State, Term, Type,
};

use super::{Observation, agreement, quasi_determinism, result_determinacy, specification};
use crate::tests::case;
use crate::{Answer, Inquiry, Oracle};

fn answer(oracle: Oracle, semantics: &Semantics, program: &str) -> String {
    let (case, oracles) = (case(semantics, program), [oracle]);
    let mut inquiry = Inquiry::new(semantics, case.renaming(), true);
    match inquiry.about_case(&oracles, &case).next().unwrap().1 {
        Answer::Held => "held".into(),
        Answer::GaveUp(reason) => format!("gave up on {reason}"),
        Answer::Violated(violation) => violation.message().into(),
        _ => "not applicable".into(),
    }
}

const ENDLESS: &str = r"(\x. x x) (\x. x x)";

/// `swap n` stores `n` in a note that all revisions share, and gives what was there.
fn with_swap() -> Semantics {
    Semantics::new().with_primitive(Primitive::new("swap", [Type::Int], Type::Int, |at| {
        let old = at.shared().note("last").as_int().unwrap_or(0);
        Some(at.reduce_to(Term::int(old)).note_shared("last", at.operand(0).clone()))
    }))
}

#[test]
fn result_determinacy_looks_only_at_the_main_revision() {
    let ask = |program| answer(result_determinacy(), &with_swap(), program);
    assert_eq!(ask("rfork (swap 1); swap 2; 7"), "held");
    assert_eq!(ask("rfork (ref 1); ref 2"), "held");
    assert_eq!(
        ask("rfork (swap 1); swap 2"),
        "One execution of the program finishes with `0`, and another finishes with `1`."
    );
    assert!(ask("rfork (swap 1); swap 2 == 0 ? unit : !unit").contains("another gets stuck"));
    assert_eq!(ask(ENDLESS), "gave up on an execution that a limit cut off");
}

#[test]
fn quasi_determinism_excuses_errors_and_nothing_else() {
    let is_error = |state: &State| state.shared().note("last").as_int() == Some(-1);
    let ask = |program| answer(quasi_determinism(is_error), &with_swap(), program);
    assert_eq!(ask("rfork (swap 1; unit); swap 1; unit"), "held");
    assert_eq!(ask("rfork (swap (-1)); swap 2"), "not applicable");
    assert!(ask("rfork (swap 1); swap 2; 7").contains("raise no error, and end in states"));
    assert_eq!(ask(ENDLESS), "gave up on an execution that a limit cut off");
}

#[test]
fn a_weaker_claim_replaces_oracles_that_exist() {
    for name in result_determinacy().replaces() {
        assert!(crate::all().iter().any(|oracle| oracle.name() == *name), "{name}");
    }
}

/// `ref[log] unit` is an empty list, and `append l n` adds to its end.
fn with_log(merge: fn(&Merge<'_>) -> Term) -> Semantics {
    let log = IsolationType::new("log", Type::list(Type::Int), merge).opaque(Term::nil());
    let append =
        Primitive::new("append", [Type::location_of("log"), Type::Int], Type::Unit, |at| {
            let l = at.operand(0).as_loc()?;
            let longer = items(at.local().read(l)?.value()).chain([at.operand(1).clone()]);
            Some(at.reduce_to(Term::UNIT).write(l, at.assigned(l, &Term::list(longer))?))
        });
    Semantics::new().with_isolation_type(log).with_primitive(append)
}

fn items(list: &Term) -> impl Iterator<Item = Term> {
    list.as_list().unwrap().into_iter().cloned()
}

fn concatenate(merge: &Merge<'_>) -> Term {
    Term::list(items(merge.joiner()).chain(items(merge.joinee()).skip(items(merge.base()).count())))
}

#[test]
fn a_specification_gets_the_operations_seen_in_the_order_of_the_joins() {
    let appends = || {
        specification("log", Term::clone, |seen| {
            let appends = seen.iter().filter(|operation| operation.name() == "append");
            Term::list(appends.map(|operation| operation.operand(1).clone()))
        })
    };
    let program =
        "let x = ref[log] unit in append x 0; let r = rfork (append x 1) in append x 2; rjoin r";
    let passed_on = "let x = ref[log] unit in let h = ref unit in
        rjoin (rfork (append x 1; h := rfork (append x 2); append x 3)); append x 4; rjoin !h";
    assert_eq!(answer(appends(), &with_log(concatenate), program), "held");
    assert_eq!(answer(appends(), &with_log(concatenate), passed_on), "held");
    assert_eq!(answer(appends(), &with_log(concatenate), "ref[log] unit"), "not applicable");

    let ignoring_the_base = with_log(|it| Term::list(items(it.joiner()).chain(items(it.joinee()))));
    assert_eq!(
        answer(appends(), &ignoring_the_base, program),
        "After @r1's join, @r1 sees `[0, 2, 0, 1]` at @l1, but should see `[0, 2, 1]`. It has seen \
         `ref[log] unit`, `append @l1 0`, `append @l1 2`, `append @l1 1`."
    );
}

#[test]
fn an_operation_knows_which_others_it_saw() {
    let none_concurrent = || {
        specification(
            "log",
            |_| Term::bool(true),
            |seen| Term::bool(seen.windows(2).all(|two| two[1].saw(two[0]) && !two[0].saw(two[1]))),
        )
    };
    let ask = |rest| {
        let program = format!("let x = ref[log] unit in let r = rfork (append x 1) in {rest}");
        answer(none_concurrent(), &with_log(concatenate), &program)
    };
    assert_eq!(ask("rjoin r; append x 2"), "held");
    assert!(ask("append x 2; rjoin r").contains("should see `false`"));
}

/// `twice f` is meant to be `f unit; f unit`. This one calls `f` so many `times`.
fn with_twice(times: usize) -> Semantics {
    let function = Type::function(Type::Unit, Type::Unit);
    Semantics::new().with_primitive(Primitive::new("twice", [function], Type::Unit, move |at| {
        let calls = (0..times).map(|_| Term::app(at.operand(0).clone(), Term::UNIT));
        Some(at.reduce_to(calls.reduce(Term::seq)?))
    }))
}

fn expand(term: &Term) -> Term {
    match term.view() {
        Expr::Prim(_, [f]) => Term::app(r"\f. f unit; f unit".parse().unwrap(), expand(f)),
        _ => term.map_children(|_, child| expand(child)),
    }
}

#[test]
fn agreement_compares_with_a_run_of_the_translation() {
    let translate = |program: &Term| Some(expand(program)).filter(|expanded| expanded != program);
    let stores = |state: &State| Observation::stores(state).without_functions();
    let ask = |times, program| {
        answer(
            agreement("expansion", "", Semantics::from, translate, stores),
            &with_twice(times),
            program,
        )
    };
    let program = r"let x = ref 0 in twice (\u. x := !x + 1); \f. twice f";
    assert_eq!(ask(2, program), "held");
    assert_eq!(ask(2, "ref 0"), "not applicable");
    let said = ask(1, program);
    assert!(
        said.contains("{@l1 ↦ 1}") && said.contains("ends with `{@r1 ↦ ⟨ε, {@l1 ↦ 2}"),
        "{said}"
    );

    assert_eq!(
        ask(1, r"let x = ref 0 in twice (\u. x := !x + 1); !x"),
        "The main revision ends with `1`, but in the second semantics it ends with `2`."
    );

    let endless = agreement("endless", "", Semantics::from, |_| ENDLESS.parse().ok(), stores);
    assert!(answer(endless, &Semantics::new(), "1").starts_with("gave up on a run of the second"));
}

#[test]
fn the_second_semantics_gets_the_settings_of_the_first() {
    let whole = |state: &State| Observation::whole(state.clone());
    let itself = agreement("itself", "", Semantics::from, |it| Some(it.clone()), whole);
    let always = Semantics::new().with_settings(|s| s.conflict = Conflict::Always);
    assert_eq!(answer(itself, &always, "let x = ref[max] 5 in rjoin (rfork (x := 1)); !x"), "held");
}

#[test]
fn observations_tell_apart_what_they_should() {
    let state = |text: &str| text.parse::<State>().unwrap();
    let (a, b) =
        (state("@r1 ↦ ⟨ε, ε, 1⟩ @r2 ↦ ⟨ε, ε, 2⟩"), state("@r1 ↦ ⟨ε, ε, 2⟩ @r2 ↦ ⟨ε, ε, 1⟩"));
    assert_ne!(Observation::stores(&a), Observation::stores(&b));
    assert_ne!(Observation::of(Term::UNIT), Observation::stores(&State::new()));
    let of = |text: &str| Observation::of(text.parse().unwrap());
    assert_eq!(of("(@r1, @l1, @l2)"), of("(@r2, @l2, @l1)"));
    assert_ne!(of("(@l1, @l1)"), of("(@l1, @l2)"));
    assert_eq!(of(r"[1, \x. x]").without_functions().to_string(), "[1, 'function(unit)]");
}
