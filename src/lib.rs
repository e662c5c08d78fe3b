//! Tests the semantics of concurrent revisions.
