//! Tests a library of concurrent revisions against the semantics.

pub(crate) mod interpreter;
mod library;
#[allow(dead_code)]
pub mod protocol;
mod value;

pub use self::library::{Body, Isolation, Library, Refused, serve};
pub use self::value::Value;
