//! Renaming equivalence (≈).
