//! What revcheck's three jobs share. It knows no program and no history.
//!
//! This crate is internal. Only the items that `revcheck` and its other crates re-export are
//! promised to stay.

#![allow(missing_docs)]

mod choices;
mod conclusion;
pub mod document;
mod error;
pub mod files;
pub mod guard;
pub mod input;
pub mod numbers;
pub mod page;
pub mod picture;
pub mod report;
pub mod shrink;
pub mod subject;
pub mod text;
pub mod triage;

pub use choices::Choices;
pub use conclusion::Conclusion;
pub use error::Error;
