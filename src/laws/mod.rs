//! Tests a merge function, a Git merge driver or a replicated type against laws that any merge obeys.
//!
//! This is the crate [`revcheck_laws`], which can be used alone. [`with_merge`] and
//! [`with_replica`] also make such a type an isolation type of the calculus.

mod isolation_type;

// A glob would also bring in that crate's hidden modules.
pub use revcheck_laws::{
    Actor, Conclusion, Conflict, Counts, Data, Error, Features, Finding, History, Key, Law, Laws,
    Op, Operand, Replica, Report, Tester, ThreeWayMerge, Unit, Value,
};

pub use self::isolation_type::{with_merge, with_replica};
