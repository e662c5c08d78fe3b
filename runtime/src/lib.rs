//! Concurrent revisions on real threads.
//!
//! A [`Revision`] is a task with its own view of every [`Variable`]. A [fork](Revision::fork)
//! starts a new revision on a *snapshot* of the forker's view. From then on neither sees what the
//! other writes, until a [join](Revision::join) merges the *joinee's* writes into the *joiner's*
//! view. There are no locks to take, and the result does not depend on the schedule.
//!
//! ```
//! use revcheck_runtime::{Error, Runtime};
//!
//! Runtime::new().run(|main| {
//!     let title = main.versioned("draft");
//!     let words = main.cumulative(100);
//!     let longest = main.with_merge(7, |_snapshot, joiner, joinee| *joiner.max(joinee));
//!
//!     let (t, w, l) = (title.clone(), words.clone(), longest.clone());
//!     let editor = main.fork(move |child| {
//!         child.set(&t, "edited");
//!         child.set(&w, child.get(&w) + 20);
//!         child.set(&l, 9);
//!     })?;
//!     main.set(&title, "mine");
//!     main.set(&words, main.get(&words) + 3);
//!     main.set(&longest, 12);
//!     assert_eq!(*main.get(&words), 103); // however far the editor has come
//!
//!     main.join(&editor)?;
//!     assert_eq!(*main.get(&title), "edited"); // the joinee wins
//!     assert_eq!(*main.get(&words), 123); // both changes count
//!     assert_eq!(*main.get(&longest), 12); // the merge function decides
//!
//!     assert!(matches!(main.join(&editor), Err(Error::AlreadyJoined)));
//!     Ok::<(), Error>(())
//! })?;
//! # Ok::<(), Error>(())
//! ```
//!
//! # Passing handles on
//!
//! A [`Handle`] is a value like any other. Capture it in a later fork, store it in a variable or
//! return it from a revision, and a sibling or a grandparent can do the join. The same goes for
//! variables made in a child, which the joiner sees from the join on.
//!
//! Results are determinate as long as revisions communicate in these ways *only*. A channel, a
//! mutex or a value with interior mutability bypasses the isolation.
//!
//! # What things cost
//!
//! A view is a chain of *segments*, each holding the versions written between two forks. A fork
//! seals the newest segment and shares the chain with the child. A segment that is no longer shared
//! is folded into its successor, which frees the versions that were overwritten.
//!
//! | operation | cost |
//! |---|---|
//! | read or write | a hash lookup a segment; the chain is logarithmic in the number of variables |
//! | fork | amortised over the writes since the last fork; it does not copy the store |
//! | join | a read and a write for each variable that the joinee wrote |
//!
//! The versions of a variable are freed some time after its last clone is dropped. As with
//! [`Arc`](std::sync::Arc), a variable whose value refers back to it stays, here until the run ends.
//!
//! # Threads
//!
//! Every fork is assured of a thread, an idle one if there is one. A joiner that finds its joinee
//! not yet started runs it on the spot instead of waiting, so a revision should not rely on
//! thread-local state.

mod conflict;
mod error;
mod handle;
mod pool;
mod revision;
mod runtime;
mod segment;
mod store;
#[cfg(test)]
mod tests;
mod variable;

pub use conflict::Conflict;
pub use error::Error;
pub use handle::Handle;
pub use revision::Revision;
pub use runtime::Runtime;
pub use variable::Variable;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
