//! Running single executions far ahead of the search, to see whether it could ever finish.
//!
//! A loop that forks for ever has so many interleavings that a breadth-first search would run for
//! hours before any state passed a limit on size. One execution gets there in a moment, and shows
//! that the search would meet the limit too.

use super::Explorer;
use super::piece_hash::{Identifier, describe};
use crate::{Limit, Limits, Local, Machine, Outcome, Rid, Term};

/// The most steps of one execution.
const FUEL: u64 = 250_000;

/// A piece takes time and memory in proportion to the locations that it can reach, and it takes as
/// many pieces to allocate those. So a search would need gigabytes to get past this number.
const MOST_LOCATIONS: usize = 12_000;

/// How many steps a revision makes in a row, in each of the two executions. Short turns find growth
/// to which many revisions add, and long turns find growth that one revision makes alone.
const TURNS: [u64; 2] = [1, 4_096];

/// A limit on size that some reachable state is past, if one is found.
pub(super) fn limit_ahead(explorer: &Explorer<'_>, program: &Term) -> Option<Limit> {
    let limits = Limits::LONG
        .with_steps(FUEL)
        .with_term_size(explorer.max_term_size)
        .with_revisions(explorer.max_revisions);
    TURNS.into_iter().find_map(|turn| {
        let mut machine = Machine::new(explorer.semantics, program.clone(), limits);
        loop {
            // The revision that stepped last is last in line.
            let next = if machine.steps().is_multiple_of(turn) { 0 } else { usize::MAX };
            if machine.step(|_| next).is_none() {
                break;
            }
        }
        match machine.outcome() {
            Outcome::OutOfFuel(limit @ (Limit::Revisions(_) | Limit::TermSize(_))) => Some(limit),
            _ => (machine.state().iter().any(reaches_too_many))
                .then_some(Limit::Locations(MOST_LOCATIONS)),
        }
    })
}

fn reaches_too_many((r, local): (Rid, &Local)) -> bool {
    let is_location = |(id, _): &&(Identifier, u32)| matches!(id, Identifier::Location(_));
    local.snapshot().len() + local.store().len() > MOST_LOCATIONS
        && describe(r, local).roles.iter().filter(is_location).count() > MOST_LOCATIONS
}
