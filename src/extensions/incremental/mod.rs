//! Incremental revisions: `record` and `repeat`. docs/incremental.md is the guide.
//!
//! While `record f` runs `f unit`, each revision that takes part keeps a [`recording`] of what it
//! reads, writes, forks and joins. When the revision ends, its recording becomes a [`summary`],
//! which holds the summaries of its children in turn. The computation that `record` gives is `f`
//! itself, and its summary is kept in a [`table`]. The [`rules`] of `repeat` and `rfork` then
//! replay each summary whose reads still hold, and run the other revisions again.
//!
//! Recordings, summaries and tables are terms in the notes of revisions, so renaming, ≈ and the
//! printer see them. Their lists are in the order in which things happened. An order by identifier
//! would depend on the schedule, and so would break determinacy.

mod from_scratch;
mod list;
mod mutants;
mod recording;
mod rules;
mod summary;
mod table;

pub(super) use from_scratch::from_scratch;
pub(super) use mutants::MUTANTS;
use revcheck_semantics::Semantics;
pub(super) use rules::{is_reuse, runs_again};

pub(super) fn add_to(semantics: Semantics) -> Semantics {
    rules::Policy::SOUND.add_to(semantics)
}
