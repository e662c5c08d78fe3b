//! Tests a library of concurrent revisions against the semantics.

#[allow(dead_code)]
pub mod protocol;
