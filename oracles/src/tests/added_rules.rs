//! No oracle blames a standard rule for what a user's rule did.

use revcheck_semantics::{
    Cell, Effect, Isolation, Local, Primitive, Semantics, Site, Store, Term, Type, rules,
};

use super::{case, verdict};

fn with(operand: Type, rule: fn(&Site<'_>) -> Option<Effect>) -> Semantics {
    Semantics::new().with_primitive(Primitive::new("extra", [operand], Type::Unit, rule))
}

/// Asserts that no oracle fails, and gives the verdicts of `gca-is-fork-point` and `diagram-merge`.
fn diagram_verdicts(semantics: &Semantics, program: &str) -> [String; 2] {
    let case = case(semantics, program);
    for oracle in crate::all() {
        let violation = oracle.find_violation(semantics, &case);
        assert!(violation.is_none(), "{oracle:?}: {violation:?}");
    }
    ["gca-is-fork-point", "diagram-merge"].map(|name| verdict(name, semantics, program))
}

#[test]
fn rules_that_write_fork_and_join_as_usual_are_judged() {
    let program = "let l = ref 1 in rfork 0; rjoin (rfork (extra l)); !l";
    let writing = with(Type::Unit, |at| {
        let l = at.operand(0).as_loc()?;
        Some(at.reduce_to(Term::UNIT).write(l, at.assigned(l, &Term::int(2))?))
    });
    assert_eq!(diagram_verdicts(&writing, program), ["held", "held"]);
    assert_eq!(diagram_verdicts(&with(Type::Unit, rules::fork), program), ["held", "held"]);
    let program = "let l = ref 1 in extra (rfork (l := 2)); !l";
    assert_eq!(diagram_verdicts(&with(Type::Handle, rules::join), program), ["held", "held"]);
}

#[test]
fn a_rule_that_takes_two_identifiers_is_judged() {
    let both = with(Type::Unit, |at| {
        let cell = Cell::new(Isolation::Versioned, Term::UNIT);
        Some(rules::fork(at)?.allocate(at.fresh_location(), cell))
    });
    let program = "let r = rfork (extra 1) in rjoin (extra 2); rjoin r";
    assert_eq!(diagram_verdicts(&both, program), ["held", "held"]);
}

#[test]
fn merges_are_not_judged_after_an_unmarked_change_of_store() {
    let unjudged = ["held", "not applicable"];
    let join_without_merge =
        with(Type::Handle, |at| Some(rules::join(at)?.with_store(at.local().store().clone())));
    let program = "let l = ref 1 in extra (rfork (l := 2)); !l";
    assert_eq!(diagram_verdicts(&join_without_merge, program), unjudged);

    let undo = with(Type::Unit, |at| {
        let mut store = at.local().store().clone();
        store.remove(at.operand(0).as_loc()?);
        Some(at.reduce_to(Term::UNIT).with_store(store))
    });
    let program = "let l = ref 1 in let r = rfork (l := 2; extra l) in l := 3; rjoin r";
    assert_eq!(diagram_verdicts(&undo, program), unjudged);
}

#[test]
fn diagrams_are_not_judged_after_an_unmarked_fork_or_allocation() {
    let spawn = with(Type::Unit, |at| {
        let (child, local) =
            (at.fresh_revision(), Local::new(at.local().visible(), Store::new(), Term::UNIT));
        Some(at.reduce_to(Term::rev(child)).update(child, local))
    });
    assert_eq!(diagram_verdicts(&spawn, "rjoin (extra 1)"), ["not applicable"; 2]);

    let allocate = with(Type::Unit, |at| {
        let (l, mut store) = (at.fresh_location(), at.local().store().clone());
        store.insert(l, Cell::new(Isolation::Versioned, Term::UNIT));
        Some(at.reduce_to(Term::loc(l)).with_store(store))
    });
    let program = "let r = rfork (extra 1 := 2) in extra 3 := 4; rjoin r";
    assert_eq!(diagram_verdicts(&allocate, program), ["not applicable"; 2]);
}
