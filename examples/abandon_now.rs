//! `abandon r`: discard the revision `r` at once, finished or not.
//!
//! This is not determinate. What `r` wrote goes with it, but a fork or a join that it has already
//! made stays made.
//!
//! ```sh
//! cargo run --release --example abandon_now -- check
//! ```

use revcheck::{Effect, Primitive, Semantics, Term, Type};

/// The paper's calculus with an `abandon` that does not wait.
pub fn calculus() -> Semantics {
    let abandon = Primitive::new("abandon", [Type::Handle], Type::Unit, |at| {
        let r = at.operand(0).as_rev()?;
        Some(match at.lookup(r) {
            None => Effect::collapse(r),
            Some(_) => at.reduce_to(Term::UNIT).discard(r),
        })
    });
    Semantics::new().with_primitive(abandon)
}

fn main() -> std::process::ExitCode {
    revcheck::cli::main(calculus())
}
