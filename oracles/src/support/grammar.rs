//! Every way to read a term as `E[redex]`, straight from the grammar of contexts.
//!
//! This does not use the stepper's walk, and takes none of its short cuts: it looks inside values
//! and inside redexes whenever the grammar has a hole there.

use revcheck_semantics::{Semantics, Term};
use smallvec::{SmallVec, smallvec};

/// The child indices that lead to a subterm.
pub(crate) type Path = SmallVec<[usize; 8]>;

/// How many decompositions `term` has.
pub(crate) fn count(semantics: &Semantics, term: &Term) -> usize {
    let mut found = usize::from(semantics.is_redex(term));
    for (index, child) in term.children().iter().enumerate() {
        if semantics.is_hole(term, index) {
            found += child.descend(|| count(semantics, child));
        }
    }
    found
}

/// Each decomposition, as the path to its hole and the redex there, outermost and leftmost first.
pub(crate) fn decompositions<'t>(semantics: &Semantics, term: &'t Term) -> Vec<(Path, &'t Term)> {
    let mut found = Vec::new();
    let mut path = Path::new();
    let mut todo: SmallVec<[_; 8]> = smallvec![(0, None, term)];
    while let Some((depth, index, term)) = todo.pop() {
        path.truncate(depth);
        path.extend(index);
        if semantics.is_redex(term) {
            found.push((path.clone(), term));
        }
        let children = term.children().iter().enumerate().rev();
        let holes = children.filter(|(index, _)| semantics.is_hole(term, *index));
        todo.extend(holes.map(|(index, child)| (path.len(), Some(index), child)));
    }
    found
}
