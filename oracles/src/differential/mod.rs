//! Oracles that compare the semantics with a second implementation. They are needed because many
//! wrong semantics, such as one whose join drops every write, still satisfy all the lemmas.

mod big_step;
mod figure_1;
mod nameless;
pub(crate) mod reference;
pub(crate) mod steps;
pub(crate) mod substitution;
