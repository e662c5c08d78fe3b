//! The oracles accept a sound use of each extension point, and see a mistake made with it.

use revcheck::semantics::syntax;
use revcheck::{
    Cell, Check, Conclusion, Expr, Isolation, IsolationType, Local, Primitive, Rule, Semantics,
    Site, Store, Term, Type,
};

/// The oracle that fails on some schedule of `program`, or `pass`.
fn verdict(semantics: &Semantics, program: &str) -> String {
    let program = syntax::parse(program, semantics).unwrap().program().clone();
    let check = Check::new(semantics.clone()).program("program", program).without_shrinking();
    let report = check.run().unwrap();
    match report.failures().first() {
        Some(failure) => failure.oracle().into(),
        None if report.verdict() == Conclusion::Pass => "pass".into(),
        None => report.to_string(),
    }
}

/// `both a b` forks two revisions in one step, and `twins v` makes two locations in one step.
fn with_several_identifiers() -> Semantics {
    let both = Primitive::new("both", [Type::Unit, Type::Unit], Type::Unit, |at| {
        let (first, second) = (at.fresh_revision(), at.another_revision());
        let child =
            |index| Local::new(at.local().visible(), Store::new(), at.operand(index).clone());
        let joins = Term::seq(Term::join(Term::rev(first)), Term::join(Term::rev(second)));
        Some(at.reduce_to(joins).fork(first, child(0)).fork(second, child(1)))
    });
    let twins = Primitive::new("twins", [Type::Int], Type::location(Type::Int), |at| {
        let (first, second) = (at.another_location(), at.another_location());
        let cell = || Cell::new(Isolation::Versioned, at.operand(0).clone());
        Some(at.reduce_to(Term::loc(second)).allocate(first, cell()).allocate(second, cell()))
    });
    Semantics::new().with_primitive(both.lazy()).with_primitive(twins)
}

#[test]
#[ignore = "long"]
fn a_step_may_take_several_fresh_identifiers() {
    let semantics = with_several_identifiers();
    let program =
        "let x = twins 0 in rfork (both (x := 1) (twins 2)); both (both 1 2) (x := 3); !x";
    assert_eq!(verdict(&semantics, program), "pass");
    Check::new(semantics).seed(1).cases(150).assert_holds();
}

#[test]
fn the_oracles_see_notes_and_the_shared_part() {
    fn number(at: &Site<'_>) -> Term {
        Term::int(at.revision().0.into())
    }
    fn itself(at: &Site<'_>) -> Term {
        Term::rev(at.revision())
    }
    let on_set = |hook: fn(&Site<'_>, revcheck::Effect) -> revcheck::Effect| {
        verdict(
            &Semantics::new().with_hook(Rule::Set, hook),
            "let x = ref 0 in rfork (x := 1); x := 2; 3",
        )
    };
    assert_eq!(on_set(|at, effect| effect.note("writer", itself(at))), "pass");
    assert_eq!(on_set(|at, effect| effect.note_shared("cell", at.operand(0).clone())), "pass");
    assert_eq!(on_set(|at, effect| effect.note("writer", number(at))), "mimicking");
    assert_eq!(on_set(|at, effect| effect.note_shared("writer", number(at))), "mimicking");
    let last_writer = on_set(|at, effect| effect.note_shared("writer", itself(at)));
    assert_eq!(last_writer, "strong-local-confluence");
}

#[test]
fn reading_or_writing_a_shared_location_as_a_plain_one_is_stuck_and_no_violation() {
    let semantics =
        Semantics::new().with_primitive(Primitive::new("share", [], Type::named("shared"), |at| {
            let l = at.fresh_location();
            Some(at.reduce_to(Term::loc(l)).allocate_shared(l, Term::UNIT))
        }));
    assert_eq!(verdict(&semantics, "let l = share in rfork !l; l := 1"), "pass");
}

#[test]
fn the_diagram_oracles_know_what_a_fork_does_to_a_location() {
    let sum = IsolationType::new("sum", Type::Int, |merge| {
        Term::int(merge.integers().map_or(0, |(base, ours, theirs)| 100 * base + ours + theirs))
    });
    let semantics = Semantics::new().with_isolation_type(sum.on_fork(|_| Term::int(0)));
    let program =
        "let x = ref[sum] 5 in let r = rfork (x := 1) in x := 2; rjoin r; rjoin (rfork (x := 1))";
    assert_eq!(verdict(&semantics, program), "pass");

    let forgetful = semantics.with_rule(Rule::Fork, |at| {
        let local = Local::new(at.local().visible(), Store::new(), at.operand(0).clone());
        Some(at.reduce_to(Term::rev(at.fresh_revision())).fork(at.fresh_revision(), local))
    });
    let program = syntax::parse_term(program, &forgetful).unwrap();
    for oracle in ["reference", "gca-is-fork-point", "diagram-merge"] {
        let check = Check::new(forgetful.clone()).program("program", program.clone());
        let report = check.only([oracle]).without_shrinking().run().unwrap();
        assert_eq!(report.verdict(), Conclusion::Violation, "{report}");
    }
}

/// A child that would only write a value starts finished. `count` gives its count of writes.
fn with_finished_children(count: fn(&Cell) -> u64) -> Semantics {
    Semantics::new().with_special_case(Rule::Fork, "shortcut", move |at| {
        let Expr::Set(target, value) = at.operand(0).view() else { return None };
        let l = target.as_loc().filter(|_| value.is_value())?;
        let cell = at.assigned(l, value)?.with_writes(count(at.local().read(l)?));
        let (child, local) =
            (at.fresh_revision(), Local::new(at.local().visible(), Store::new(), Term::UNIT));
        Some(at.reduce_to(Term::rev(child)).fork_with_writes(child, &local, [(l, cell)]))
    })
}

#[test]
fn a_child_that_starts_finished_must_restore_what_the_conflict_test_sees() {
    let program = "let x = ref[cumulative] 0 in
        let a = rfork (x := 1) in let b = rfork (x := 2) in rjoin a; rjoin b; !x";
    assert_eq!(verdict(&with_finished_children(|old| old.writes() + 1), program), "pass");
    assert_eq!(verdict(&with_finished_children(Cell::writes), program), "diagram-merge");
}
