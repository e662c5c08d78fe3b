//! State spaces up to ≈.
