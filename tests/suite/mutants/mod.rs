//! Tests: mutants.
