//! Programs for testing a library of concurrent revisions against the semantics.

mod feature;

pub use self::feature::{Feature, Features};
