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
//!
//! # Small histories
//!
//! A small history has no pulls or reloads, forks at least once, and ends when its last revision has
//! been joined. It starts from nothing or from one or two elements, uses two keys, and adds only 1,
//! -1 or 0 to a counter. Histories that differ only in their names, or in the order of independent
//! steps, count as one. Every order of the writing revisions' actors is tried. A plan goes through
//! them size by size, until a size has more than 20,000, and [`Plan::covered`] says how far it got.

mod draft;
mod guess;
mod operations;
mod plan;
mod random;
mod shrink;
mod small;
#[cfg(test)]
mod tests;
mod values;
mod words;

pub use plan::Plan;
pub use shrink::{candidates, shrink, shrink_with};
