//! Tests a merge function, a Git merge driver or a replicated type against laws that any merge obeys.
//!
//! This is the crate [`revcheck_laws`], which can be used alone. [`with_merge`] and
//! [`with_replica`] also make such a type an isolation type of the calculus.

mod isolation_type;

pub use revcheck_laws::*;

pub use self::isolation_type::{with_merge, with_replica};
