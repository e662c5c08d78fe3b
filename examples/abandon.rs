//! `abandon r`: wait for the revision `r`, then discard it and all that it wrote.
//!
//! No oracle objects. `abandon_now.rs` is the version that does not wait.
//!
//! ```sh
//! cargo run --release --example abandon -- check
//! ```

use revcheck::{Effect, Primitive, Semantics, Term, Type};

/// The paper's calculus with an `abandon` that waits.
pub fn calculus() -> Semantics {
    let abandon = Primitive::new("abandon", [Type::Handle], Type::Unit, |at| {
        let r = at.operand(0).as_rev()?;
        match at.lookup(r) {
            // Like a second join. Otherwise the loser of a race for `r` would show who won.
            None => Some(Effect::collapse(r)),
            Some(other) if other.expr().is_value() => Some(at.reduce_to(Term::UNIT).discard(r)),
            Some(_) => None,
        }
    });
    Semantics::new().with_primitive(abandon)
}

fn main() -> std::process::ExitCode {
    revcheck::cli::main(calculus())
}
