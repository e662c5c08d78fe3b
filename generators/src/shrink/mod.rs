//! Making a failing program, case or anything else [`Shrinkable`] small.
//!
//! Shrinking is deterministic and bounded. It never leaves a bound variable without its binder, so
//! a closed program stays closed, and it brings no integer into a program without one. The result
//! is a local minimum: a smaller failure may exist.

mod case;
mod edits;
mod locations;
pub(crate) mod names;
pub(crate) mod schedules;
mod search;
mod sensible;
mod sequences;
mod sideways;
mod state;

use revcheck_harness::shrink::Search;
use revcheck_semantics::Term;

pub use case::shrink_case;
use search::Wrapped;
pub use search::{Judge, Judgement, Shrinkable, Shrunk, descend, minimise};

/// Terms that are simpler than `term`, boldest first: fewer nodes, or as many with plainer
/// constants. Moving from a term to one of its candidates again and again always comes to an end.
pub fn term_candidates(term: &Term) -> impl Iterator<Item = Term> + use<> {
    search::simpler(term.clone())
}

/// A small term for which `fails` still holds, found with at most `budget` calls of it. `fails` is
/// taken to hold for `term`, and is never asked about one term twice.
pub fn shrink_term(term: Term, budget: usize, fails: impl FnMut(&Term) -> bool) -> Term {
    // The last calls are kept for renaming the variables.
    let kept = (budget / 8).min(names::ATTEMPTS);
    let mut judge = Counted { fails, left: budget - kept };
    let mut judge = Wrapped(&mut judge);
    let mut search = Search::new(Wrapped(term), &mut judge);
    search.minimise();
    search.judge().0.left += kept;
    search.tidy();
    search.finish().0
}

struct Counted<F> {
    fails: F,
    left: usize,
}

impl<F: FnMut(&Term) -> bool> Judge<Term> for Counted<F> {
    fn judge(&mut self, candidate: &Term) -> Judgement {
        let Some(left) = self.left.checked_sub(1) else { return Judgement::OutOfBudget };
        self.left = left;
        if (self.fails)(candidate) { Judgement::Fails } else { Judgement::Passes }
    }
}

impl Shrinkable for Term {
    const PASSES: usize = edits::PASSES.len();

    fn size(&self) -> usize {
        Term::size(self)
    }

    fn oddity(&self) -> u128 {
        edits::oddity(self)
    }

    fn places(&self) -> usize {
        self.size()
    }

    fn edited(&self, pass: usize, place: usize) -> Vec<Self> {
        edits::apply(self, place, edits::PASSES[pass])
    }

    fn sideways(&self, place: usize) -> Vec<Self> {
        edits::apply(self, place, sideways::SIDEWAYS)
    }

    fn tidied(&self) -> Vec<Self> {
        names::tidied(self).into()
    }
}
