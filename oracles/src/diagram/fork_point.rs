//! The oracle `gca-is-fork-point` (§2.2).
//!
//! At each join, the greatest common ancestor (gca) of the joiner and the joinee is the vertex at
//! which the joinee was forked, and the store there is the joinee's snapshot. That is why the
//! calculus can merge without keeping a diagram.

use revcheck_semantics::Semantics;
use revcheck_semantics::diagram::{Ancestry, Diagram, Join};
use revcheck_semantics::syntax::abbreviate;

use super::{Fault, added, describe, describe_all, each_diagram, joins};
use crate::Oracle;

pub(super) fn oracle() -> Oracle {
    let about = "at a join the gca is the joinee's fork point, and its store is the snapshot";
    Oracle::on_cases_with_limits("gca-is-fork-point", about, |semantics, case| {
        each_diagram(semantics, case, joins, |diagram| {
            let ancestry = Ancestry::of(diagram);
            diagram.joins().find_map(|join| {
                let fault = fault_at(semantics, diagram, &ancestry, join)?;
                let (joiner, joinee) = (diagram.lane_at(join.joiner), diagram.lane_at(join.joinee));
                let message =
                    format!("{} joins {}, {fault}.", joiner.revision(), joinee.revision());
                Some(Fault { message, vertex: join.result })
            })
        })
    })
}

fn fault_at(
    semantics: &Semantics,
    diagram: &Diagram,
    ancestry: &Ancestry<'_>,
    join: Join,
) -> Option<String> {
    let Some(fork_point) = join.fork_point else {
        return Some("which was never forked".into());
    };
    if ancestry.gca(join.joiner, join.joinee) != Some(fork_point) {
        let found = ancestry.greatest_common_ancestors(join.joiner, join.joinee);
        let (expected, found) = (describe(diagram, fork_point), describe_all(diagram, &found));
        return Some(format!("which was forked from {expected}, but the two have {found}"));
    }
    let mut store = diagram.vertices()[fork_point].store();
    if !semantics.isolation_types().is_empty() {
        // An added isolation type may say what a fork does to its locations.
        store = store.iter().map(|(l, cell)| (l, semantics.forked_cell(cell))).collect();
    }
    let snapshot = diagram.vertices()
        [added::last_with_its_snapshot(semantics, diagram, join.joinee)]
    .snapshot();
    (*snapshot != store).then(|| {
        let (snapshot, store) = (abbreviate(snapshot, 200), abbreviate(&store, 200));
        let gca = describe(diagram, fork_point);
        format!("whose snapshot is {snapshot}, but the store at their gca, {gca}, is {store}")
    })
}
