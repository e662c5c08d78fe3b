//! Division, held to `progress`: a well-typed program ends, or errs as the calculus allows.
//!
//! `div m 0` is an error. The revision notes that it has failed, and goes no further.

use revcheck::oracles::claims;
use revcheck::{Check, Primitive, Semantics, State, Term, Type};

/// The paper's calculus with `div`.
pub fn sound() -> Semantics {
    let div = Primitive::new("div", [Type::Int, Type::Int], Type::Int, |at| {
        let dividend = at.operand(0).as_int()?;
        let has_failed = at.local().has_notes();
        match at.operand(1).as_int()? {
            0 => (!has_failed).then(|| at.unchanged().note("failed", Term::bool(true))),
            divisor => Some(at.reduce_to(Term::int(dividend.wrapping_div(divisor)))),
        }
    });
    Semantics::new().with_primitive(div)
}

/// `div m 0` has no rule, so it blocks for ever. That breaks none of the paper's lemmas.
pub fn faulty() -> Semantics {
    let div = Primitive::new("div", [Type::Int, Type::Int], Type::Int, |at| {
        let quotient = at.operand(0).as_int()?.checked_div(at.operand(1).as_int()?)?;
        Some(at.reduce_to(Term::int(quotient)))
    });
    Semantics::new().with_primitive(div)
}

fn has_failed(end: &State) -> bool {
    end.iter().any(|(_, local)| *local.note("failed") != Term::UNIT)
}

/// A campaign that asks `progress` beside the other oracles.
pub fn check(semantics: Semantics) -> Check {
    Check::new(semantics).oracle(claims::progress(has_failed))
}
