//! Tests the semantics of concurrent revisions.

pub mod conform;
pub mod html;
pub mod picture;
