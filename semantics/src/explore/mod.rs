//! State spaces: every state that a program can reach, up to a renaming of identifiers (≈).
//!
//! The search follows every step of every revision, with no partial-order reduction, and takes two
//! states for one only when it has a renaming between them. It assumes only that the rules are pure
//! and ignore how identifiers are named. If it sees a changed rule that depends on names, it ends
//! with [`Limit::Names`].
//!
//! ```
//! use revcheck_semantics::explore::Explorer;
//! use revcheck_semantics::{ForkFresh, Semantics, Term};
//!
//! let program: Term = r"(\x. rjoin x (rfork x)) (rfork unit)".parse()?;
//! let found = Explorer::new(&Semantics::new()).explore(&program);
//! assert_eq!((found.states(), found.finals(), found.is_complete()), (5, 1, true));
//!
//! let weak = Semantics::new().with_settings(|s| s.fork_fresh = ForkFresh::Stores);
//! assert_eq!(Explorer::new(&weak).explore(&program).finals(), 2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// How the search works, in the order in which to read the files:
//
// - `pieces` numbers each distinct `r ↦ ⟨σ, τ, e⟩`, so that a state is a short list of numbers.
// - `step_cache` runs the rules on a piece and remembers the change that they make.
// - `bfs` is the main loop. For each batch of states, `successors` applies the cached changes, and
//   `deduplicate` looks the results up in `visited`, which is built on `hash_table`.
// - `fingerprint` hashes a state, from the hashes that `piece_hash` makes of each piece, and
//   `equivalence` decides whether two states with one hash really are equivalent.
// - `lookahead` and `renaming_check` find reasons why a search cannot be complete.
// - `graph` is a separate, plain search for drawing small state spaces.
mod bfs;
mod deduplicate;
mod equivalence;
mod fingerprint;
mod graph;
mod hash_table;
mod lookahead;
mod piece_hash;
mod pieces;
mod renaming_check;
mod step_cache;
mod successors;
mod visited;

use std::fmt;
use std::sync::atomic::AtomicBool;

pub use graph::StateGraph;

use crate::{Limit, Move, Schedule, Semantics, State, Term};

/// A breadth-first search of all the states of a program.
///
/// Its results are the same for any number of [`jobs`](Explorer::jobs), even when a limit ends it.
#[derive(Clone)]
#[must_use]
pub struct Explorer<'a> {
    semantics: &'a Semantics,
    max_states: usize,
    max_memory: u64,
    max_term_size: usize,
    max_revisions: usize,
    jobs: usize,
    stop: Option<&'a AtomicBool>,
    progress: Option<&'a (dyn Fn(usize) + Sync)>,
}

impl<'a> Explorer<'a> {
    /// The default for [`Explorer::max_memory`]: 2 GiB.
    pub const DEFAULT_MEMORY: u64 = 2 << 30;

    /// A search by the rules of `semantics`, on the calling thread.
    pub fn new(semantics: &'a Semantics) -> Self {
        Self {
            semantics,
            max_states: usize::MAX,
            max_memory: Self::DEFAULT_MEMORY,
            max_term_size: crate::Limits::LONG.term_size,
            max_revisions: 1_000,
            jobs: 1,
            stop: None,
            progress: None,
        }
    }

    /// Stops if there are more states than this. The first always counts. The default is no limit.
    pub fn max_states(self, max_states: usize) -> Self {
        Self { max_states: max_states.max(1), ..self }
    }

    /// Stops once the search holds more bytes than this, by its own count. That leaves out the
    /// allocator's slack and some 20 MiB of buffers.
    pub fn max_memory(self, max_memory: u64) -> Self {
        Self { max_memory, ..self }
    }

    /// Stops at a term of more nodes than this. The default is that of [`Limits::LONG`].
    ///
    /// [`Limits::LONG`]: crate::Limits::LONG
    pub fn max_term_size(self, max_term_size: usize) -> Self {
        Self { max_term_size, ..self }
    }

    /// Stops at a state of more revisions than this. The default is 1,000.
    pub fn max_revisions(self, max_revisions: usize) -> Self {
        Self { max_revisions, ..self }
    }

    /// Searches on this many threads, at most 32; 0 means one for each core. If threads cannot be
    /// started, the calling one does the work.
    pub fn jobs(self, jobs: usize) -> Self {
        Self { jobs, ..self }
    }

    /// Stops soon after `flag` is set.
    pub fn stop_on(self, flag: &'a AtomicBool) -> Self {
        Self { stop: Some(flag), ..self }
    }

    /// Calls `report` with the number of states found, after every few thousand.
    pub fn on_progress(self, report: &'a (dyn Fn(usize) + Sync)) -> Self {
        Self { progress: Some(report), ..self }
    }

    /// Searches from the initial state of `program`.
    pub fn explore(&self, program: &Term) -> Exploration {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let threads = if self.jobs == 0 { cores() } else { self.jobs }.min(visited::SHARDS);
        let pool = || rayon::ThreadPoolBuilder::new().num_threads(threads).build().ok();
        match (threads > 1).then(pool).flatten() {
            Some(pool) => pool.install(|| bfs::run(self, program, threads)),
            None => bfs::run(self, program, 1),
        }
    }
}

impl fmt::Debug for Explorer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Explorer").field("semantics", self.semantics).finish_non_exhaustive()
    }
}

/// What an [`Explorer`] found. Unless it is complete, the counts are lower bounds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Exploration {
    states: usize,
    steps: u64,
    finals: usize,
    first_finals: Vec<Final>,
    limit: Option<Limit>,
}

impl Exploration {
    /// The number of classes under ≈, those of the first state and of `ε` included.
    pub fn states(&self) -> usize {
        self.states
    }

    /// The number of steps followed: all those of one member of each class.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The number of classes without a step. More than one refutes determinacy, complete or not.
    pub fn finals(&self) -> usize {
        self.finals
    }

    /// The two final states nearest to the start, or as many as there are.
    pub fn first_finals(&self) -> &[Final] {
        &self.first_finals
    }

    /// Whether every state was found.
    pub fn is_complete(&self) -> bool {
        self.limit.is_none()
    }

    /// Why the search is not complete.
    pub fn limit(&self) -> Option<Limit> {
        self.limit
    }
}

/// A state without a step, and a shortest way to it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Final {
    state: State,
    schedule: Schedule,
}

impl Final {
    /// The state.
    pub fn state(&self) -> &State {
        &self.state
    }

    /// The moves from the initial state, for [`Execution::replay`](crate::Execution::replay).
    pub fn schedule(&self) -> &[Move] {
        &self.schedule
    }
}
