//! Ready oracles for what an extension of the calculus claims.
//!
//! The paper's theorem is that every execution of a program ends in the same state. An extension
//! may claim less than that:
//!
//! - [`result_determinacy`]: only the main revision's result is always the same.
//! - [`quasi_determinism`]: the final state is always the same, unless an error is raised.
//!
//! Each of these takes the place of the oracles that test the full theorem, and a report names
//! those. An extension usually also claims something that the paper does not speak of:
//!
//! - [`specification`]: a location's value follows from the operations that a revision has seen.
//! - [`agreement`]: programs behave as they do in a second, simpler semantics.
//! - [`progress`]: a well-typed program is never stuck, or blocked for ever.

mod agreement;
mod determinacy;
mod observation;
mod progress;
mod specification;
#[cfg(test)]
mod tests;

pub use agreement::agreement;
pub use determinacy::{quasi_determinism, result_determinacy};
pub use observation::Observation;
pub use progress::progress;
pub use specification::{Operation, specification};
