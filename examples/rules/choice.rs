//! Nondeterministic choice: rules with several outcomes.
//!
//! `either a b` goes on as `a` or as `b`. `share l` gives `l` itself or a new copy of it.
//! `local-determinism` reports both, unless the campaign is told that the choice is meant.

use revcheck::{Cell, Check, Effect, Primitive, Rule, Semantics, Site, Term, Type};

/// The paper's calculus with `either` and `share`.
pub fn sound() -> Semantics {
    let either = Primitive::new("either", [Type::Int, Type::Int], Type::Int, |at| {
        Some(at.reduce_to(at.choose(at.redex().children())?.clone()))
    });
    let counter = || Type::location(Type::Int);
    let share = Primitive::new("share", [counter()], counter(), share);
    Semantics::new().with_primitive(either.lazy()).with_primitive(share)
}

fn share(at: &Site<'_>) -> Option<Effect> {
    let cell = at.local().read(at.operand(0).as_loc()?)?;
    let copies = at.choose([false, true])?;
    if !copies {
        return Some(at.reduce_to(at.operand(0).clone()));
    }
    let l = at.fresh_location();
    Some(at.reduce_to(Term::loc(l)).allocate(l, Cell::new(cell.isolation(), cell.value().clone())))
}

/// The second outcome of `share` gives a location that it never stores.
pub fn faulty() -> Semantics {
    sound().with_rule(Rule::named("share"), |at| {
        Some(share(at)?.with_store(at.local().store().clone()))
    })
}

/// A campaign that allows the choice.
pub fn check(semantics: Semantics) -> Check {
    Check::new(semantics).without_determinacy()
}
