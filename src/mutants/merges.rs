//! Merges of the wrong locations, from the wrong base, by the wrong test or the wrong function.

use revcheck_semantics::{Cell, Conflict, Isolation, Lid, Local, Merge, Semantics, Store, Term};

use super::Mutant;

pub(super) const MUTANTS: &[Mutant] = &[
    Mutant {
        name: "joiner-wins",
        about: "a conflict on a versioned location goes to the joiner",
        change: |s| s.with_merge_function(Isolation::Versioned, |merge| merge.joiner().clone()),
        witness: "let l = ref unit in let r = rfork (l := true) in l := false; rjoin r",
        oracle: "diagram-merge",
    },
    Mutant {
        name: "merge-takes-snapshot",
        about: "a join merges the joinee's snapshot as well as its local store",
        change: |s| {
            s.with_merge(|s, joiner, joinee| {
                merged(joiner, &joinee.visible(), |l, cell| Some(usual(s, joiner, joinee, l, cell)))
            })
        },
        witness: "let l = ref true in let r = rfork unit in l := false; rjoin r",
        oracle: "diagram-merge",
    },
    Mutant {
        name: "merge-skips-equal-write",
        about: "a join skips a write of the value that the snapshot already had",
        change: |s| {
            s.with_merge(|s, joiner, joinee| {
                merged(joiner, joinee.store(), |l, cell| {
                    let changed = joinee.snapshot().get(l).map(Cell::value) != Some(cell.value());
                    changed.then(|| usual(s, joiner, joinee, l, cell))
                })
            })
        },
        witness: "let l = ref true in let r = rfork (l := true) in l := false; rjoin r",
        oracle: "diagram-merge",
    },
    Mutant {
        name: "merge-drops-new-locations",
        about: "a join leaves out the locations that the joinee made",
        change: |s| {
            s.with_merge(|s, joiner, joinee| {
                merged(joiner, joinee.store(), |l, cell| {
                    joiner.read(l).map(|_| usual(s, joiner, joinee, l, cell))
                })
            })
        },
        witness: "let l = ref unit in rjoin (rfork (l := ref unit))",
        oracle: "subsumption",
    },
    Mutant {
        name: "merge-replaces-store",
        about: "a join drops the joiner's writes to locations that the joinee left alone",
        change: |s| {
            s.with_merge(|s, joiner, joinee| {
                let cells = joinee.store().iter();
                cells.map(|(l, cell)| (l, usual(s, joiner, joinee, l, cell))).collect()
            })
        },
        witness: "let l = ref unit in rjoin (rfork unit); l",
        oracle: "inductive-invariant",
    },
    Mutant {
        name: "merge-base-from-joiner",
        about: "the base of a merge comes from the joiner's snapshot, where that has one",
        change: |s| {
            s.with_merge(|s, joiner, joinee| {
                merged(joiner, joinee.store(), |l, cell| {
                    let base = joiner.snapshot().get(l).or(joinee.snapshot().get(l));
                    Some(s.merge_cell(l, base, joiner.read(l), cell))
                })
            })
        },
        witness: "let l = ref[cumulative] 0 in rfork (l := 1; rjoin (rfork (l := 2)))",
        oracle: "diagram-merge",
    },
    Mutant {
        name: "merge-forgets-history",
        about: "writes that a join brought in are no conflict at a later join",
        change: |s| {
            s.with_merge(|s, joiner, joinee| {
                merged(joiner, joinee.store(), |l, cell| {
                    let writes = joiner.read(l).unwrap_or(cell).writes();
                    Some(usual(s, joiner, joinee, l, cell).with_writes(writes))
                })
            })
        },
        witness: "let l = ref[max] 0 in let r = rfork (l := 1) in rjoin (rfork (l := 2)); rjoin r",
        oracle: "diagram-merge",
    },
    Mutant {
        name: "merge-by-identifier",
        about: "of two identifiers in conflict, the higher wins",
        change: |s| {
            s.with_merge_function(Isolation::Versioned, |merge| {
                let (b, c) = (merge.joiner(), merge.joinee());
                let both =
                    b.as_loc().and(c.as_loc()).is_some() || b.as_rev().and(c.as_rev()).is_some();
                if both && b.head() > c.head() { b.clone() } else { c.clone() }
            })
        },
        witness: "let l = ref unit in let r = rfork (l := ref true) in l := ref false; rjoin r",
        oracle: "mimicking",
    },
    Mutant {
        name: "conflict-never",
        about: "no location is ever in conflict",
        change: |s| s.with_conflict_test(|_| false),
        witness: "let l = ref[max] 0 in let r = rfork (l := 1) in l := 2; rjoin r",
        oracle: "diagram-merge",
    },
    Mutant {
        name: "conflict-always",
        about: "every location that the joinee wrote is in conflict",
        change: |s| s.with_conflict_test(|_| true),
        witness: "let l = ref[max] 1 in rjoin (rfork (l := 0))",
        oracle: "diagram-merge",
    },
    Mutant {
        name: "conflict-by-value",
        about: "a joiner that wrote the snapshot's value is taken not to have written",
        change: |s| s.with_conflict_test(|merge| merge.is_conflict(Conflict::Changed)),
        witness: "let l = ref[max] 1 in let r = rfork (l := 0) in l := 1; rjoin r",
        oracle: "diagram-merge",
    },
    Mutant {
        name: "conflict-needs-difference",
        about: "two writes of the same value are no conflict",
        change: |s| {
            let setting = s.settings().conflict;
            s.with_conflict_test(move |m| m.is_conflict(setting) && m.joiner() != m.joinee())
        },
        witness: "let l = ref[cumulative] 0 in let r = rfork (l := 1) in l := 1; rjoin r",
        oracle: "diagram-merge",
    },
    Mutant {
        name: "cumulative-without-base",
        about: "a cumulative merge is b + c, and counts the base twice",
        change: |s| s.with_merge_function(Isolation::Cumulative, by(|_, b, c| b.wrapping_add(c))),
        witness: "let l = ref[cumulative] 3 in let r = rfork (l := 5) in l := 5; rjoin r",
        oracle: "diagram-merge",
    },
    Mutant {
        name: "max-includes-base",
        about: "a max merge takes the largest of all three values",
        change: |s| s.with_merge_function(Isolation::Max, by(|a, b, c| a.max(b).max(c))),
        witness: "let l = ref[max] 2 in let r = rfork (l := 1) in l := 0; rjoin r",
        oracle: "diagram-merge",
    },
    Mutant {
        name: "min-is-max",
        about: "a min merge takes the larger value",
        change: |s| s.with_merge_function(Isolation::Min, by(|_, b, c| b.max(c))),
        witness: "let l = ref[min] 0 in let r = rfork (l := 1) in l := 2; rjoin r",
        oracle: "diagram-merge",
    },
];

/// The joiner's local store, with what `merge` makes of each of `cells`.
fn merged(joiner: &Local, cells: &Store, merge: impl Fn(Lid, &Cell) -> Option<Cell>) -> Store {
    let changes = cells.iter().filter_map(|(l, cell)| Some((l, merge(l, cell)?)));
    joiner.store().shadowed_by(&changes.collect())
}

/// The true merge of the joinee's `cell` at `l`.
fn usual(semantics: &Semantics, joiner: &Local, joinee: &Local, l: Lid, cell: &Cell) -> Cell {
    semantics.merge_cell(l, joinee.snapshot().get(l), joiner.read(l), cell)
}

/// A merge function on the integers `a`, `b` and `c`.
fn by(f: fn(i64, i64, i64) -> i64) -> impl Fn(&Merge<'_>) -> Term {
    move |m| m.integers().map_or_else(|| m.joinee().clone(), |(a, b, c)| Term::int(f(a, b, c)))
}
