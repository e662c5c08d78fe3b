//! The revision calculus, executable.
//!
//! This crate follows Overbeek, *Formalizing Determinacy of Concurrent Revisions* (CPP 2020).
//! A [`State`] maps revisions to a snapshot, a local store and a [`Term`]; a [`Semantics`] says
//! which [`Step`]s lead from it. Figure 1 of the paper is the module [`rules`]. There is no
//! randomness and no I/O here.
//!
//! ```
//! use revcheck_semantics::{Limits, Machine, Outcome, Semantics, Term};
//!
//! let program: Term = "let l = ref 3 in let r = rfork (l := 2) in l := 7; rjoin r; !l".parse()?;
//! let semantics = Semantics::new();
//! let outcome = Machine::new(&semantics, program, Limits::LONG).run();
//! assert_eq!(outcome, Outcome::Finished(Term::int(2)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bindings;
mod calculus;
mod context;
pub mod diagram;
pub mod equivalence;
mod execution;
pub mod explore;
mod id;
mod lexer;
mod local;
mod map;
mod name;
mod notes;
mod renaming;
mod shared;
mod state;
mod store;
pub mod substitution;
pub mod syntax;
mod term;

pub use calculus::{
    Access, Action, Conflict, Effect, Event, ForkFresh, Fresh, IsolationType, Merge, NewFresh,
    Primitive, Rule, Semantics, SettingError, Settings, Site, Step, Subst, Type, rules,
};
pub use context::Context;
pub use execution::{
    Case, Execution, Limit, Limits, Machine, Move, Outcome, Recipe, Schedule, Start, Trace, Visit,
};
pub use id::{Id, IdSet, Lid, Rid};
pub use local::Local;
pub use name::Name;
pub use renaming::Renaming;
pub use shared::Shared;
pub use state::State;
pub use store::{Cell, Store};
pub use term::{Expr, Head, Isolation, Op, Term, deep};

/// Histories for testing a merge. They belong to the crate `revcheck-laws`.
pub mod history {
    pub use revcheck_laws::released::history::*;
}
