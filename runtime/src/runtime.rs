//! Settings, and the start and end of a run.

use std::sync::Arc;

use crate::pool::{self, Pool, Stack, Ticket};
use crate::store::Store;
use crate::{Conflict, Revision};

/// The settings under which a main revision and its descendants run.
#[derive(Clone, Debug)]
#[must_use]
pub struct Runtime {
    conflict: Conflict,
    max_threads: usize,
    pub(crate) stack: usize,
}

impl Runtime {
    /// A runtime with [`Conflict::Written`] and at most 12,000 threads.
    pub fn new() -> Self {
        // A thread takes four of the 65,530 memory mappings that Linux allows by default, and the
        // standard library aborts if a new thread cannot get the last two.
        Self { conflict: Conflict::default(), max_threads: 12_000, stack: pool::STACK }
    }

    /// Sets when merge functions are called.
    pub fn conflict(self, conflict: Conflict) -> Self {
        Self { conflict, ..self }
    }

    /// Sets how many threads a run may start. A fork that needs one more fails.
    ///
    /// A revision needs a thread from its fork to its end, and none while it waits to be joined.
    pub fn max_threads(self, max_threads: usize) -> Self {
        Self { max_threads, ..self }
    }

    /// Runs `main` as the main revision, on this thread.
    ///
    /// Returns, or passes on a panic of `main`, once *every* revision has ended, joined or not. No
    /// thread outlives the call. The writes, result or panic of an unjoined revision are discarded.
    pub fn run<T>(&self, main: impl FnOnce(&mut Revision) -> T) -> T {
        struct CloseOnDrop(Arc<Pool>);
        impl Drop for CloseOnDrop {
            fn drop(&mut self) {
                self.0.close();
            }
        }

        let pool = CloseOnDrop(Pool::new(self.max_threads, self.stack));
        let mut revision = Revision {
            store: Store::default(),
            pool: Arc::clone(&pool.0),
            conflict: self.conflict,
            ticket: Ticket::default(),
            stack: Stack::here(),
        };
        main(&mut revision)
    }
}

impl Default for Runtime {
    fn default() -> Self {
        Self::new()
    }
}
