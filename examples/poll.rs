//! `poll r`: has the revision `r` finished?
//!
//! The answer depends on the schedule, so the calculus is no longer determinate.
//!
//! ```sh
//! cargo run --release --example poll -- check
//! ```

use revcheck::{Primitive, Semantics, Term, Type};

/// The paper's calculus with `poll`.
pub fn calculus() -> Semantics {
    // The types only guide the generators. A rule that gives `None` does not fire.
    let poll = Primitive::new("poll", [Type::Handle], Type::Bool, |at| {
        let other = at.lookup(at.operand(0).as_rev()?)?;
        Some(at.reduce_to(Term::bool(other.expr().is_value())))
    });
    Semantics::new().with_primitive(poll)
}

fn main() -> std::process::ExitCode {
    revcheck::cli::main(calculus())
}
