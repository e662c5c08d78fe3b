//! Histories for testing a merge: every small one, random ones, and shrinking.
//!
//! A [`Plan`] gives the history at each index of a campaign, and [`shrink()`] makes a failing one
//! small. Nothing here runs a history or knows a law.
//!
//! ```
//! use revcheck_laws::released::histories::{Plan, shrink};
//! use revcheck_laws::released::history::{Data, Features, History, Step};
//!
//! let plan = Plan::new(&[Data::List], Features::default(), &[]);
//! let joins_in_a_child =
//!     |history: &History| history.steps().iter().any(|it| matches!(it, Step::Join { rev: 1.., .. }));
//! let found = (0..).map(|index| plan.history(1, index)).find(joins_in_a_child).unwrap();
//! assert_eq!(shrink(&found, joins_in_a_child).size(), 3);
//! ```

mod draft;
mod guesses;
mod plan;
mod random;
mod shrink;
mod small;
#[cfg(test)]
mod tests;

pub use plan::Plan;
pub(crate) use shrink::shrink_for;
pub use shrink::{candidates, shrink, shrink_with};
