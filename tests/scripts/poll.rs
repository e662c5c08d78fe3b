//! A user's test. It is meant to fail, with a counterexample.

use revcheck::{Check, Primitive, Semantics, Term, Type};

#[test]
fn poll_is_determinate() {
    let poll = Primitive::new("poll", [Type::Handle], Type::Bool, |at| {
        let other = at.lookup(at.operand(0).as_rev()?)?;
        Some(at.reduce_to(Term::bool(other.expr().is_value())))
    });
    Check::new(Semantics::new().with_primitive(poll)).assert_holds();
}
