//! Forks that give the child, or leave the forker, the wrong stores.

use revcheck_semantics::{Effect, Local, Rule, Site, Store, Term, rules};

use super::Mutant;

pub(super) const MUTANTS: &[Mutant] = &[
    Mutant {
        name: "fork-empty-snapshot",
        about: "the child's snapshot is empty",
        change: |s| s.with_rule(Rule::Fork, |at| fork(at, Store::new(), Store::new())),
        witness: "let l = ref unit in rfork !l",
        oracle: "relaxed-equivalence",
    },
    Mutant {
        name: "fork-omits-local-store",
        about: "the child's snapshot is σ, without the forker's local store",
        change: |s| {
            s.with_rule(Rule::Fork, |at| fork(at, at.local().snapshot().clone(), Store::new()))
        },
        witness: "let l = ref unit in rfork l",
        oracle: "subsumption",
    },
    Mutant {
        name: "fork-omits-snapshot",
        about: "the child's snapshot is τ, without the forker's snapshot",
        change: |s| {
            s.with_rule(Rule::Fork, |at| fork(at, at.local().store().clone(), Store::new()))
        },
        witness: "let l = ref unit in rfork (rfork l)",
        oracle: "subsumption",
    },
    Mutant {
        name: "fork-snapshot-wins",
        about: "the child's snapshot is τ::σ, so the forker's writes are hidden",
        change: |s| {
            s.with_rule(Rule::Fork, |at| {
                fork(at, at.local().store().shadowed_by(at.local().snapshot()), Store::new())
            })
        },
        witness: "let l = ref true in rfork (l := false; rjoin (rfork unit))",
        oracle: "gca-is-fork-point",
    },
    Mutant {
        name: "fork-inherits-local-store",
        about: "the child begins with the forker's local store as its own",
        change: |s| {
            s.with_rule(Rule::Fork, |at| fork(at, at.local().visible(), at.local().store().clone()))
        },
        witness: "let l = ref true in let r = rfork unit in l := false; rjoin r",
        oracle: "diagram-merge",
    },
    Mutant {
        name: "fork-clears-local-store",
        about: "the forker's local store moves to the child, and is not copied",
        change: |s| s.with_rule(Rule::Fork, |at| Some(rules::fork(at)?.with_store(Store::new()))),
        witness: "ref unit; rfork unit",
        oracle: "inductive-invariant",
    },
    Mutant {
        name: "fork-gives-own-handle",
        about: "a fork gives the forker's identifier, not the child's",
        change: |s| {
            s.with_rule(Rule::Fork, |at| {
                Some(rules::fork(at)?.with_result(Term::rev(at.revision())))
            })
        },
        witness: "rfork unit",
        oracle: "reference",
    },
];

fn fork(at: &Site<'_>, snapshot: Store, store: Store) -> Option<Effect> {
    let (child, local) = (at.fresh_revision(), Local::new(snapshot, store, at.operand(0).clone()));
    Some(at.reduce_to(Term::rev(child)).fork(child, local))
}
