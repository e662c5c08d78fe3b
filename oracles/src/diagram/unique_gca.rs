//! Every pair of vertices has exactly one greatest common ancestor (§2.1).

use revcheck_semantics::Execution;
use revcheck_semantics::diagram::{Ancestry, Diagram, Lane};

use super::{Fault, describe, describe_all, each_diagram, joins};
use crate::Oracle;

pub(super) fn oracle() -> Oracle {
    let about = "any two vertices of a revision diagram have exactly one greatest common ancestor";
    Oracle::on_cases_with_limits("unique-gca", about, |semantics, case| {
        let branches =
            |run: &Execution| joins(run) || run.visits().iter().any(|at| at.state().len() > 1);
        each_diagram(semantics, case, branches, find_fault)
    })
}

/// Covers every pair by trying only the vertices that end a stretch of lane without a join.
///
/// If one of two vertices is an ancestor of the other, it is their gca. If not, moving either to
/// the end of its stretch adds no ancestor of the other, so their common ancestors stay the same.
fn find_fault(diagram: &Diagram) -> Option<Fault> {
    let ancestry = Ancestry::of(diagram);
    let lasts = diagram.lanes().iter().map(Lane::last);
    let mut ends: Vec<usize> = diagram.joins().map(|join| join.joiner).chain(lasts).collect();
    ends.sort_unstable();
    let mut pairs =
        ends.iter().enumerate().flat_map(|(at, &y)| ends[..at].iter().map(move |&x| (x, y)));
    let (x, y) =
        pairs.find(|&(x, y)| !ancestry.is_ancestor(x, y) && ancestry.gca(x, y).is_none())?;
    let found = describe_all(diagram, &ancestry.greatest_common_ancestors(x, y));
    let message = format!("{} and {} have {found}.", describe(diagram, x), describe(diagram, y));
    Some(Fault { message, vertex: y })
}
