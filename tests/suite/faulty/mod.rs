//! Tests: faulty.
