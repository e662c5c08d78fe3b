//! The oracle `diagram-merge`: the store after a join is the merge `M` of §2.1.
//!
//! It computes that merge from the diagram and from which locations each vertex wrote. The rules
//! work differently, from the joinee's local store and from counts of writes. The oracle uses
//! neither of those, and calls no merge function of the semantics except one that a user added.

use revcheck_semantics::diagram::{Ancestry, Diagram, Join};
use revcheck_semantics::syntax::abbreviate;
use revcheck_semantics::{Cell, Isolation, Lid, Merge, Semantics, Term};

use super::{Fault, added, each_diagram, joins};
use crate::Oracle;

pub(super) fn oracle() -> Oracle {
    let about = "a join's store is the merge that the revision diagram and its write sets define";
    let oracle = Oracle::on_cases_with_limits("diagram-merge", about, |semantics, case| {
        let relevant = |run: &_| joins(run) && added::keeps_to_the_model(semantics, run);
        each_diagram(semantics, case, relevant, |diagram| {
            let ancestry = Ancestry::of(diagram);
            diagram.joins().find_map(|join| fault_at(semantics, diagram, &ancestry, join))
        })
    });
    oracle.differential()
}

fn fault_at(
    semantics: &Semantics,
    diagram: &Diagram,
    ancestry: &Ancestry<'_>,
    join: Join,
) -> Option<Fault> {
    let fork_point = join.fork_point?;
    let [a, b, c, d] =
        [fork_point, join.joiner, join.joinee, join.result].map(|at| &diagram.vertices()[at]);
    // M merges two stores. It says nothing of a user's rule that joins several revisions at once.
    if d.links().len() > 1 {
        return None;
    }
    let (theirs, conflicts) = (ancestry.written(fork_point, join.joinee), ancestry.conflicts(join));
    let mut locations = b.store().domain().union(&d.store().domain()).union(&theirs);
    locations = locations.difference(&d.writes().collect());

    locations.iter().find_map(|l| {
        let resolved;
        let (expected, because) = match (a.read(l), b.read(l), c.read(l)) {
            (_, joiner, _) if !theirs.contains(l) => (joiner, "the joinee did not write it"),
            (Some(base), Some(joiner), Some(joinee))
                if conflicts.contains(l) || semantics.always_merges(base.isolation()) =>
            {
                let base = &semantics.forked_cell(base);
                resolved = joinee.with_value(resolve(semantics, l, base, joiner, joinee));
                let because = if conflicts.contains(l) {
                    "it is in conflict"
                } else {
                    "its isolation type always merges"
                };
                (Some(&resolved), because)
            }
            (_, _, joinee) => (joinee, "the joinee wrote it and there is no conflict"),
        };
        (expected.map(content) != d.read(l).map(content)).then(|| {
            let [joiner, joinee] =
                [join.joiner, join.joinee].map(|v| diagram.lane_at(v).revision());
            let [a, b, c, d] = [a, b, c, d].map(|vertex| show(vertex.read(l)));
            let message = format!(
                "After {joiner} joins {joinee}, {l} holds {d} and should hold {}: {because}. \
                 It held {a} at the fork point, {b} in the joiner and {c} in the joinee.",
                show(expected)
            );
            Fault { message, vertex: join.result }
        })
    })
}

fn content(cell: &Cell) -> (&Term, Isolation) {
    (cell.value(), cell.isolation())
}

/// The paper's `f_l`.
fn resolve(semantics: &Semantics, l: Lid, base: &Cell, joiner: &Cell, joinee: &Cell) -> Term {
    let [a, b, c] = [base, joiner, joinee].map(|cell| cell.value().as_int());
    match (base.isolation(), a, b, c) {
        (Isolation::Custom(_), ..) => semantics.resolve(&Merge::new(l, base, joiner, joinee)),
        (Isolation::Cumulative, Some(a), Some(b), Some(c)) => {
            Term::int(b.wrapping_add(c.wrapping_sub(a)))
        }
        (Isolation::Max, _, Some(b), Some(c)) if b > c => Term::int(b),
        (Isolation::Min, _, Some(b), Some(c)) if b < c => Term::int(b),
        _ => joinee.value().clone(),
    }
}

fn show(cell: Option<&Cell>) -> String {
    match cell.map(content) {
        None => "nothing".into(),
        Some((value, Isolation::Versioned)) => abbreviate(value, 80),
        Some((value, isolation)) => format!("{} ({isolation})", abbreviate(value, 80)),
    }
}
