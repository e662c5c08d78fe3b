//! Programs, schedules, reachable states and histories as inputs of your own property tests.
//!
//! | feature | gives |
//! |---|---|
//! | `proptest` | `any::<Program>()` and the like, and `strategy` for your own semantics |
//! | `quickcheck` | `quickcheck::Arbitrary`; the `Gen`'s size is in nodes |
//! | `arbitrary` | `arbitrary::Arbitrary`, for fuzz targets |
//!
//! The three traits use the standard calculus. proptest and quickcheck shrink by
//! [`Sample::simpler`], so a shrunk state is still reachable and a shrunk schedule still fits its
//! program. `arbitrary` has no shrinking: call [`Sample::minimise`] on what a fuzzer found.
//!
//! ```
//! use revcheck_generators::samples::{Reachable, Sample};
//! use revcheck_generators::{Choices, Config};
//! use revcheck_semantics::Semantics;
//!
//! let (semantics, config) = (Semantics::new().into(), Config::new());
//! let crowded = |reached: &Reachable| reached.state().len() >= 3;
//! let mut all = (0..).map(|i| Reachable::generate(&semantics, &config, &mut Choices::seeded(1, i)));
//! let small = all.find(crowded).unwrap().minimise(crowded);
//! assert_eq!(small.state().len(), 3);
//! ```

#[cfg(feature = "arbitrary")]
mod arbitrary;
mod history;
#[cfg(feature = "proptest")]
mod proptest;
#[cfg(feature = "quickcheck")]
mod quickcheck;
mod runs;

use std::fmt;
use std::sync::Arc;

use revcheck_semantics::{Semantics, Term};

#[cfg(feature = "proptest")]
pub use self::proptest::{SampleStrategy, SampleTree, strategy};
use crate::shrink::term_candidates;
use crate::{Choices, Config, generate_program};
pub use history::AnyHistory;
pub use runs::{Reachable, Scheduled};

/// The most candidates that [`Sample::minimise`] tries.
const BUDGET: usize = 20_000;

/// Something that can be generated and shrunk.
pub trait Sample: Clone + fmt::Debug + 'static {
    /// One made from `choices`.
    fn generate(semantics: &Arc<Semantics>, config: &Config, choices: &mut Choices) -> Self;

    /// Simpler ones, boldest first. Moving to one of them again and again always comes to an end.
    fn simpler(&self) -> Box<dyn Iterator<Item = Self>>;

    /// Moves to simpler ones for as long as one `fails`, trying at most 20,000.
    #[must_use]
    fn minimise(mut self, mut fails: impl FnMut(&Self) -> bool) -> Self {
        let mut budget = 0..BUDGET;
        while let Some((_, next)) = budget.by_ref().zip(self.simpler()).find(|(_, it)| fails(it)) {
            self = next;
        }
        self
    }
}

/// A program from any of the generators, so perhaps open or stuck. `Debug` prints its source.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Program(Term);

impl Program {
    /// The program.
    pub fn term(&self) -> &Term {
        &self.0
    }
}

impl From<Term> for Program {
    fn from(term: Term) -> Self {
        Self(term)
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

impl Sample for Program {
    fn generate(semantics: &Arc<Semantics>, config: &Config, choices: &mut Choices) -> Self {
        Self(generate_program(semantics, config, choices))
    }

    fn simpler(&self) -> Box<dyn Iterator<Item = Self>> {
        Box::new(term_candidates(&self.0).map(Self))
    }
}

/// The calculus of the `Arbitrary` traits, which take no argument.
#[cfg(any(feature = "arbitrary", feature = "proptest", feature = "quickcheck"))]
fn standard() -> &'static Arc<Semantics> {
    static STANDARD: std::sync::LazyLock<Arc<Semantics>> = std::sync::LazyLock::new(Arc::default);
    &STANDARD
}
