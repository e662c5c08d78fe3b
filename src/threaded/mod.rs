//! The [threaded runtime](crate::runtime) as a library under test, and as an oracle.
//!
//! ```
//! use revcheck::{Check, Isolation, Semantics};
//!
//! // A `max` location that keeps the joiner's value breaks no lemma, but it is not what runs.
//! let changed = Semantics::new().with_merge_function(Isolation::Max, |at| at.joiner().clone());
//! let program = "let x = ref[max] 0 in let r = rfork (x := 2) in x := 1; rjoin r; !x".parse()?;
//! let report = Check::new(changed).only(["runtime"]).program("max", program).run()?;
//! assert_eq!(report.failures()[0].oracle(), "runtime");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod library;
mod oracle;

pub use library::Threaded;
pub use oracle::oracle;
