//! Making a failing program or case small.
//!
//! Shrinking is deterministic and bounded. It never frees a variable, so a closed program stays
//! closed, and it brings no integer into a program without one. The result is a local minimum: a
//! smaller failure may exist.

mod case;
mod edits;
mod locations;
pub(crate) mod names;
pub(crate) mod schedules;
mod search;
mod sideways;
mod state;

use revcheck_semantics::Term;

pub use case::shrink_case;
use search::{Judge, Shrinkable, Verdict};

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
    let mut search = search::Search::new(term, &mut judge);
    search.minimise();
    search.judge().left += kept;
    search.tidy();
    search.finish()
}

struct Counted<F> {
    fails: F,
    left: usize,
}

impl<F: FnMut(&Term) -> bool> Judge<Term> for Counted<F> {
    fn judge(&mut self, candidate: &Term) -> Verdict {
        let Some(left) = self.left.checked_sub(1) else { return Verdict::OutOfBudget };
        self.left = left;
        if (self.fails)(candidate) { Verdict::Fails } else { Verdict::Passes }
    }
}

impl Shrinkable for Term {
    fn size(&self) -> usize {
        Term::size(self)
    }

    fn complexity(&self) -> search::Complexity {
        edits::complexity(self)
    }

    fn places(&self) -> usize {
        self.size()
    }

    fn edited(&self, place: usize, edits: &[edits::Edit]) -> Vec<Self> {
        let (site, mut replacements) = (crate::terms::Site::at(self, place), Vec::new());
        edits.iter().for_each(|edit| edit(&site, &mut replacements));
        let mut seen = rustc_hash::FxHashSet::default();
        replacements.retain(|new| new != site.term && seen.insert(new.clone()));
        replacements.into_iter().filter_map(|new| site.plug(new)).collect()
    }

    fn tidied(&self) -> Vec<Self> {
        names::tidied(self).into()
    }
}
