//! Tests: threaded.
