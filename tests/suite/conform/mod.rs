//! Tests: conform.
