//! Histories for testing a merge: every small one, random ones, and shrinking.
//!
//! A [`Plan`] gives the history at each index of a campaign, and [`shrink()`] makes a failing one
//! small. Nothing here runs a history or knows a law.
//!
//! ```
//! use revcheck_generators::histories::{Plan, shrink};
//! use revcheck_semantics::history::{Data, Features, History, Step};
//!
//! let plan = Plan::new(&[Data::List], Features::default(), &[]);
//! let joins_in_a_child =
//!     |history: &History| history.steps().iter().any(|it| matches!(it, Step::Join { rev: 1.., .. }));
//! let found = (0..).map(|index| plan.history(1, index)).find(joins_in_a_child).unwrap();
//! assert_eq!(shrink(&found, joins_in_a_child).size(), 3);
//! ```
//!
//! # Small histories
//!
//! A small history has no pulls or reloads, forks at least once, and ends when its last revision has
//! been joined. It starts from nothing or from one or two elements, uses two keys, and adds only 1,
//! -1 or 0 to a counter. Histories that differ only in their names, or in the order of independent
//! steps, count as one. Every order of the writing revisions' actors is tried. A plan goes through
//! them size by size, until a size has more than 20,000, and [`Plan::covered`] says how far it got.
//!
//! # In your own property tests
//!
//! [`AnyHistory`] is a [`Sample`], and has proptest's and arbitrary's `Arbitrary`. For other
//! kinds of data or other features, feed [`Plan::random`].

mod draft;
mod guess;
mod operations;
mod plan;
mod random;
mod shrink;
mod small;
mod words;

use std::fmt;
use std::sync::Arc;

use revcheck_semantics::Semantics;
use revcheck_semantics::history::{Data, Features, History};

use crate::samples::Sample;
use crate::{Choices, Config};
pub use plan::Plan;
pub use shrink::{shrink, shrink_with};

/// A random history on a map, a list, a text or a counter, which needs no feature of its subject.
/// `Debug` prints its text.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct AnyHistory(History);

impl AnyHistory {
    /// The history.
    pub fn history(&self) -> &History {
        &self.0
    }
}

impl fmt::Debug for AnyHistory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

impl Sample for AnyHistory {
    fn generate(_: &Arc<Semantics>, _: &Config, choices: &mut Choices) -> Self {
        let data = choices.one_of([Data::Map, Data::List, Data::Text, Data::Counter]);
        Self(random::generate(data, Features::default(), &[], choices))
    }

    fn simpler(&self) -> Box<dyn Iterator<Item = Self>> {
        Box::new(shrink::candidates(&self.0).map(Self))
    }
}
