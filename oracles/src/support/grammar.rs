//! Every way to read a term as `E[redex]`, straight from the grammar of contexts.
//!
//! This does not use the stepper's walk, and takes none of its short cuts: it looks inside values
//! and inside redexes whenever the grammar has a hole there.

use revcheck_semantics::{Semantics, Term};
use smallvec::SmallVec;

/// The child indices that lead to a subterm.
pub(crate) type Path = SmallVec<[usize; 8]>;

/// How many decompositions `term` has.
pub(crate) fn count(semantics: &Semantics, term: &Term) -> usize {
    count_if(semantics, term, |_| true)
}

/// How many decompositions of `term` have a redex that is `wanted`.
pub(crate) fn count_if(
    semantics: &Semantics,
    term: &Term,
    wanted: impl Fn(&Term) -> bool + Copy,
) -> usize {
    let mut found = usize::from(wanted(term) && semantics.is_redex(term));
    for (index, child) in term.children().iter().enumerate() {
        if semantics.is_hole(term, index) {
            found += child.descend(|| count_if(semantics, child, wanted));
        }
    }
    found
}

/// Each decomposition, as the path to its hole and the redex there, outermost and leftmost first.
pub(crate) fn decompositions<'t>(semantics: &Semantics, term: &'t Term) -> Vec<(Path, &'t Term)> {
    let mut found = Vec::new();
    collect(semantics, term, &mut Path::new(), &mut found);
    found
}

fn collect<'t>(
    semantics: &Semantics,
    term: &'t Term,
    path: &mut Path,
    found: &mut Vec<(Path, &'t Term)>,
) {
    if semantics.is_redex(term) {
        found.push((Path::from_slice(path), term));
    }
    for (index, child) in term.children().iter().enumerate() {
        if semantics.is_hole(term, index) {
            path.push(index);
            child.descend(|| collect(semantics, child, path, found));
            path.pop();
        }
    }
}
