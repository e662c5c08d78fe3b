//! Tests a library of concurrent revisions against the semantics.
//!
//! [`Conform`] sends programs to the library and compares each value with the right one. It goes
//! on after a failure, and its [`Report`] has a shrunk [`Finding`] for each kind of failure. A library
//! in any language is reached through an adapter that speaks the [`protocol`].
//!
//! A Rust library needs no adapter: implement [`Library`], and call [`assert_conforms`] from a
//! `#[test]`. Here is one that forgets to isolate its revisions:
//!
//! ```
//! use std::sync::Mutex;
//!
//! use revcheck::conform::protocol::Greeting;
//! use revcheck::conform::{Body, Conform, Isolation, Library, Refused, Value};
//!
//! struct Shared;
//!
//! impl Library for Shared {
//!     type Revision = ();
//!     type Location = Mutex<Value>;
//!     type Handle = ();
//!
//!     fn greeting(&self) -> Greeting {
//!         Greeting::new("shared")
//!     }
//!     fn main(&self, body: &mut dyn FnMut(&mut ())) {
//!         body(&mut ())
//!     }
//!     fn create(&self, _: &mut (), _: Isolation, value: Value) -> Mutex<Value> {
//!         Mutex::new(value)
//!     }
//!     fn get(&self, _: &mut (), location: &Mutex<Value>) -> Value {
//!         location.lock().unwrap().clone()
//!     }
//!     fn set(&self, _: &mut (), location: &Mutex<Value>, value: Value) {
//!         *location.lock().unwrap() = value
//!     }
//!     fn fork(&self, _: &mut (), body: Body<()>) {
//!         body(&mut ())
//!     }
//!     fn join(&self, _: &mut (), _: &()) -> Result<(), Refused> {
//!         Ok(())
//!     }
//! }
//!
//! let report = Conform::new().cases(60).library(|| Shared)?;
//! let finding = report.findings().next().unwrap();
//! assert_eq!(finding.kind(), "wrong-value");
//! assert!(finding.program().to_string().contains("rfork"), "{report}");
//! # Ok::<(), revcheck::Error>(())
//! ```

// Where a change goes: `plan` says which programs are sent and `budget` for how long, `model` knows
// their right answers, `run` sends them, and `tester` compares one answer. Processes are the
// business of `crate::subject`, and what becomes of a failure that of `crate::triage`.
mod budget;
pub(crate) mod calculus;
mod finding;
pub(crate) mod interpreter;
mod library;
mod model;
mod options;
mod plan;
pub mod protocol;
#[cfg(feature = "cli")]
pub(crate) mod replay;
mod report;
mod run;
mod serve;
mod shrink;
mod table;
mod tester;
mod value;

pub use self::finding::Finding;
pub use self::library::{Body, Isolation, Library, Refused, Returning};
pub use self::options::{Conform, assert_conforms};
pub use self::report::Report;
pub use self::serve::serve;
pub use self::value::Value;
