//! The threaded runtime against the semantics: as an oracle, and through its adapter.

mod adapter;
mod interpreter;
mod oracle;
