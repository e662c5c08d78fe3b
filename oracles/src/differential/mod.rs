//! Comparisons with second implementations. Many wrong semantics are still confluent.

mod big_step;
mod figure_1;
mod nameless;
pub(crate) mod reference;
pub(crate) mod steps;
pub(crate) mod substitution;
