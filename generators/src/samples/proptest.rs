//! Strategies for proptest.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use proptest::arbitrary::Arbitrary;
use proptest::strategy::{NewTree, Strategy, ValueTree};
use proptest::test_runner::TestRunner;
use revcheck_semantics::Semantics;

use super::{AnyHistory, Program, Reachable, Sample, Scheduled, standard};
use crate::{Choices, Config};

/// A strategy for a [`Program`], a [`Scheduled`] one or a [`Reachable`] state of `semantics`.
///
/// proptest gives up shrinking after four tries for each case that it was to run. Raise its
/// `max_shrink_iters` to some thousands to get to the bottom.
pub fn strategy<T: Sample>(semantics: Semantics, config: Config) -> SampleStrategy<T> {
    SampleStrategy { semantics: Arc::new(semantics), config, sample: PhantomData }
}

/// What [`strategy`] gives.
#[derive(Clone, Debug)]
#[must_use = "a strategy does nothing until a test uses it"]
pub struct SampleStrategy<T> {
    semantics: Arc<Semantics>,
    config: Config,
    sample: PhantomData<fn() -> T>,
}

impl<T: Sample> Strategy for SampleStrategy<T> {
    type Tree = SampleTree<T>;
    type Value = T;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        let seed = proptest::num::u64::ANY.new_tree(runner)?.current();
        let failing = T::generate(&self.semantics, &self.config, &mut Choices::seeded(seed, 0));
        Ok(SampleTree { untried: failing.simpler(), failing, trial: None })
    }
}

/// The shrinking state of a [`SampleStrategy`].
pub struct SampleTree<T> {
    /// The simplest that is known to fail.
    failing: T,
    trial: Option<T>,
    /// The candidates of `failing` that are left.
    untried: Box<dyn Iterator<Item = T>>,
}

impl<T: Sample> ValueTree for SampleTree<T> {
    type Value = T;

    fn current(&self) -> T {
        self.trial.as_ref().unwrap_or(&self.failing).clone()
    }

    fn simplify(&mut self) -> bool {
        if let Some(failing) = self.trial.take() {
            self.untried = failing.simpler();
            self.failing = failing;
        }
        self.trial = self.untried.next();
        self.trial.is_some()
    }

    /// Going back to `failing` counts as a change, so that a tuple goes on to shrink its next part.
    fn complicate(&mut self) -> bool {
        let on_trial = self.trial.is_some();
        if on_trial {
            self.trial = self.untried.next();
        }
        on_trial
    }
}

impl<T: fmt::Debug> fmt::Debug for SampleTree<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut tree = f.debug_struct("SampleTree");
        tree.field("failing", &self.failing).field("trial", &self.trial).finish_non_exhaustive()
    }
}

macro_rules! arbitrary {
    ($($sample:ty),*) => {$(
        impl Arbitrary for $sample {
            type Parameters = Config;
            type Strategy = SampleStrategy<Self>;

            fn arbitrary_with(config: Config) -> Self::Strategy {
                SampleStrategy { semantics: standard().clone(), config, sample: PhantomData }
            }
        }
    )*};
}

arbitrary!(Program, Scheduled, Reachable, AnyHistory);
