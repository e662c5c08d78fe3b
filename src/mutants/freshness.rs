//! Side conditions of `fork` and `new` that look in too few places.

use revcheck_semantics::{Head, Local, Rid, State, Term};

use super::Mutant;

pub(super) const MUTANTS: &[Mutant] = &[
    Mutant {
        name: "fork-fresh-domain",
        about: "a forked identifier need only be outside dom s",
        change: |s| s.with_fork_condition(|state, _, r| state.get(r).is_none()),
        witness: r"(\x. rjoin x (rfork x)) (rfork unit)",
        oracle: "determinacy",
    },
    Mutant {
        name: "fork-fresh-stores",
        about: "freshness at a fork overlooks expressions (the paper's SC_fork)",
        change: |s| s.with_fork_condition(|state, _, r| free(state, r, |of| in_stores(of, r))),
        witness: r"(\x. rfork (rjoin x) (rjoin x (rfork unit))) (rfork unit)",
        oracle: "strong-local-confluence",
    },
    Mutant {
        name: "fork-fresh-expressions",
        about: "freshness at a fork overlooks stores",
        change: |s| {
            s.with_fork_condition(|state, _, r| {
                free(state, r, |of| of.expr().revisions().contains(r))
            })
        },
        witness: "rjoin !(ref (rfork unit)); rfork unit",
        oracle: "local-determinism",
    },
    Mutant {
        name: "fork-blind-under-lambda",
        about: "freshness at a fork does not look under a λ",
        change: |s| {
            s.with_fork_condition(|state, _, r| {
                free(state, r, |of| in_stores(of, r) || outside_lambda(of.expr(), r))
            })
        },
        witness: r"let x = rfork unit in rjoin x; (\y. x) (rfork unit)",
        oracle: "local-determinism",
    },
    Mutant {
        name: "fork-replaces-unreferenced",
        about: "a fork may take the identifier of another revision to which nobody has a handle",
        change: |s| {
            s.with_fork_condition(|state, by, r| {
                r != by && state.iter().all(|(_, of)| !of.revisions().contains(r))
            })
        },
        witness: "rfork unit; rfork true",
        oracle: "local-determinism",
    },
    Mutant {
        name: "new-fresh-own-revision",
        about: "a new location need only be fresh in the revision that makes it",
        change: |s| {
            s.with_new_condition(|state, by, l| {
                state.get(by).is_none_or(|own| !own.locations().contains(l))
            })
        },
        witness: "rfork (ref true); ref false",
        oracle: "local-determinism",
    },
    Mutant {
        name: "new-reuses-garbage",
        about: "a new location may be one that is stored but that no term mentions",
        change: |s| {
            s.with_new_condition(|state, _, l| {
                let mut terms = state.iter().flat_map(|(_, of)| stored(of).chain([of.expr()]));
                terms.all(|term| !term.locations().contains(l))
            })
        },
        witness: "ref true; ref false",
        oracle: "local-determinism",
    },
    Mutant {
        name: "new-counts-up",
        about: "a new location must be higher than all those in the state",
        change: |s| s.with_new_condition(|state, _, l| state.locations().iter().all(|old| old < l)),
        witness: "ref (ref unit)",
        oracle: "mimicking",
    },
];

/// Whether `r` is outside `dom s`, and no local state `holds` it.
pub(super) fn free(state: &State, r: Rid, holds: impl Fn(&Local) -> bool) -> bool {
    state.iter().all(|(other, local)| other != r && !holds(local))
}

fn stored(local: &Local) -> impl Iterator<Item = &Term> {
    local.snapshot().iter().chain(local.store().iter()).map(|(_, cell)| cell.value())
}

fn in_stores(local: &Local, r: Rid) -> bool {
    stored(local).any(|value| value.revisions().contains(r))
}

fn outside_lambda(term: &Term, r: Rid) -> bool {
    match term.head() {
        Head::Rev(other) => other == r,
        Head::Lam(_) => false,
        _ => term.descend(|| term.children().iter().any(|child| outside_lambda(child, r))),
    }
}
