//! A join that gives the joinee's value, where the paper's gives `unit`.
//!
//! The metatheory holds: whatever the value names comes along with the joinee's store.
//!
//! ```sh
//! cargo run --release --example join_value -- check
//! ```

use revcheck::{Check, Rule, Semantics, rules};

/// The paper's calculus with the changed join.
pub fn calculus() -> Semantics {
    Semantics::new().with_rule(Rule::Join, |at| {
        let joinee = at.lookup(at.operand(0).as_rev()?)?;
        Some(rules::join(at)?.with_result(joinee.expr().clone()))
    })
}

fn main() -> std::process::ExitCode {
    // The oracles that compare with Figure 1 would only report the change itself.
    revcheck::cli::main(Check::new(calculus()).metatheory_only())
}
