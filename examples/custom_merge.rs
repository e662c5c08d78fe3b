//! `ref[any] false`: a flag that stays raised if either side of a conflict raised it.
//!
//! The metatheory holds, as for any merge function that looks at no identifier.
//!
//! ```sh
//! cargo run --release --example custom_merge -- check
//! ```

use revcheck::{IsolationType, Semantics, Term, Type};

/// The paper's calculus with the isolation type `any`.
pub fn calculus() -> Semantics {
    let any = IsolationType::new("any", Type::Bool, |merge| {
        let raised = |value: &Term| value.as_bool() == Some(true);
        Term::bool(raised(merge.joiner()) || raised(merge.joinee()))
    });
    Semantics::new().with_isolation_type(any)
}

fn main() -> std::process::ExitCode {
    revcheck::cli::main(calculus())
}
