//! Bugs that no program with fewer than four revisions, main included, can show.

use revcheck_semantics::{Effect, Expr, Rid, Rule, Site, rules};

use super::Mutant;
use super::freshness::free;
use super::join::joinee;

pub(super) const MUTANTS: &[Mutant] = &[
    // A joined revision, one that still holds its handle, another that forks, and the child.
    Mutant {
        name: "fork-fresh-own-revision",
        about: "a forked identifier need only be outside dom s and the forker (4 revisions)",
        change: |s| {
            s.with_fork_condition(|state, by, r| {
                let held = state.get(by).is_some_and(|own| own.revisions().contains(r));
                state.get(r).is_none() && !held
            })
        },
        witness: "let r = rfork unit in rfork r; rjoin r; rfork unit",
        oracle: "local-determinism",
    },
    // Main, a joined revision, one whose snapshot holds its handle, and the child.
    Mutant {
        name: "fork-blind-to-snapshots",
        about: "freshness at a fork overlooks snapshots (4 revisions)",
        change: |s| {
            s.with_fork_condition(|state, _, r| {
                free(state, r, |of| {
                    of.expr().revisions().union(&of.store().revisions()).contains(r)
                })
            })
        },
        witness: "let l = ref (rfork unit) in rfork unit; l := rjoin !l; rfork unit",
        oracle: "local-determinism",
    },
    // The joiner, the joinee, and the revision of each one's handle.
    Mutant {
        name: "merge-cancels-loser",
        about: "of two handles in conflict, the loser's revision is removed (4 revisions)",
        change: |s| {
            s.with_rule(Rule::Join, |at| {
                let losers = joinee(at)?.1.store().iter().filter_map(|(l, theirs)| {
                    let ours = at.local().read(l)?.value().as_rev()?;
                    (theirs.value().as_rev()? != ours).then_some(ours)
                });
                Some(losers.fold(rules::join(at)?, Effect::discard))
            })
        },
        witness: "let l = ref (rfork unit) in rjoin (rfork (l := rfork unit))",
        oracle: "reference",
    },
    Mutant {
        name: "false-deadlock",
        about: "a chain of three waiting joins is taken for a deadlock (4 revisions)",
        change: |s| {
            s.with_rule(Rule::JoinError, |at| {
                let r = at.operand(0).as_rev()?;
                let chain = awaited(at, r).and_then(|next| at.lookup(awaited(at, next)?));
                chain.map(|_| Effect::collapse(r)).or_else(|| rules::join_error(at))
            })
        },
        witness: "rjoin (rfork (rjoin (rfork (rjoin (rfork unit)))))",
        oracle: "determinacy",
    },
    Mutant {
        name: "fork-pool-of-four",
        about: "a fork waits while four revisions are unfinished (5 revisions)",
        change: |s| {
            s.with_rule(Rule::Fork, |at| {
                let running = at.state().iter().filter(|(_, of)| !of.expr().is_value());
                rules::fork(at).filter(|_| running.count() < 4)
            })
        },
        witness: "rfork !unit; rfork !unit; rfork !unit; rfork unit",
        oracle: "reference",
    },
];

/// The revision that `r` is about to join.
fn awaited(at: &Site<'_>, r: Rid) -> Option<Rid> {
    let (_, redex) = at.semantics().decompose(at.lookup(r)?.expr()).pop()?;
    let Expr::Join(handle) = redex.view() else { return None };
    handle.as_rev()
}
