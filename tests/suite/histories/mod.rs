//! Histories and replicated types, where they meet the calculus.

mod diagrams;
mod isolation_type;
