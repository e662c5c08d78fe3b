//! The revision calculus, executable: terms, rules, renaming equivalence and state spaces.
