//! Joins that happen at the wrong time, or remove the wrong revisions.

use revcheck_semantics::{Effect, Local, Rid, Rule, Site, Term, rules};

use super::Mutant;

pub(super) const MUTANTS: &[Mutant] = &[
    Mutant {
        name: "join-does-not-wait",
        about: "a join merges a revision that is still running",
        change: |s| s.with_rule(Rule::Join, join_at_once),
        witness: "rjoin (rfork (unit; unit))",
        oracle: "same-diagram",
    },
    Mutant {
        name: "join-accepts-stuck",
        about: "a join takes a revision without a redex for a finished one",
        change: |s| {
            s.with_rule(Rule::Join, |at| {
                let idle = at.semantics().redexes(joinee(at)?.1.expr()).is_empty();
                join_at_once(at).filter(|_| idle)
            })
        },
        witness: "rjoin (rfork !unit)",
        oracle: "reference",
    },
    Mutant {
        name: "join-keeps-joinee",
        about: "the joinee stays, and can be joined again",
        change: |s| {
            s.with_rule(Rule::Join, |at| {
                let (r, joinee) = joinee(at)?;
                Some(rules::join(at)?.update(r, joinee.clone()))
            })
        },
        witness: "let r = rfork unit in rfork (rjoin r); rjoin r",
        oracle: "unique-gca",
    },
    Mutant {
        name: "join-gives-value",
        about: "a join gives the joinee's value, not unit",
        change: |s| {
            s.with_rule(Rule::Join, |at| {
                Some(rules::join(at)?.with_result(joinee(at)?.1.expr().clone()))
            })
        },
        witness: "rjoin (rfork true)",
        oracle: "reference",
    },
    Mutant {
        name: "join-loses-nested-writes",
        about: "a join merges into the snapshot, so the writes are lost at the next join up",
        change: |s| {
            s.with_rule(Rule::Join, |at| {
                let (r, joinee) = joinee(at).filter(|(_, joinee)| joinee.expr().is_value())?;
                let snapshot = at.local().snapshot().shadowed_by(joinee.store());
                Some(at.reduce_to(Term::UNIT).with_snapshot(snapshot).join(r))
            })
        },
        witness: "rjoin (rfork (rjoin (rfork (ref unit))))",
        oracle: "diagram-merge",
    },
    Mutant {
        name: "join-cancels-grandchildren",
        about: "a join also removes the revisions to which the joinee's value has handles",
        change: |s| {
            s.with_rule(Rule::Join, |at| {
                let held = joinee(at)?.1.expr().revisions();
                Some(held.iter().fold(rules::join(at)?, Effect::discard))
            })
        },
        witness: "rjoin (rfork (rfork unit))",
        oracle: "reference",
    },
    Mutant {
        name: "join-waits-for-grandchildren",
        about: "a join also waits for the revisions to which the joinee has handles",
        change: |s| {
            s.with_rule(Rule::Join, |at| {
                let busy = |r| at.lookup(r).is_some_and(|other| !other.expr().is_value());
                let waits = joinee(at)?.1.revisions().iter().any(busy);
                rules::join(at).filter(|_| !waits)
            })
        },
        witness: "rjoin (rfork (rfork !unit))",
        oracle: "reference",
    },
    Mutant {
        name: "no-join-error",
        about: "a second join waits for ever: there is no join_ε",
        change: |s| s.with_rule(Rule::JoinError, |_| None),
        witness: "let r = rfork unit in rfork (rjoin r; true); rjoin r",
        oracle: "determinacy",
    },
    Mutant {
        name: "second-join-ignored",
        about: "a second join does nothing and gives unit",
        change: |s| {
            s.with_rule(Rule::JoinError, |at| {
                rules::join_error(at).map(|_| at.reduce_to(Term::UNIT))
            })
        },
        witness: "let r = rfork (ref unit) in rfork (rjoin r; true); rjoin r",
        oracle: "determinacy",
    },
    Mutant {
        name: "second-join-ends-joiner",
        about: "a second join removes the joiner, and not the whole state",
        change: |s| {
            s.with_rule(Rule::JoinError, |at| {
                rules::join_error(at).map(|_| at.reduce_to(Term::UNIT).discard(at.revision()))
            })
        },
        witness: "let r = rfork unit in rfork (rjoin r; true); rjoin r",
        oracle: "strong-local-confluence",
    },
    Mutant {
        name: "early-join-collapses",
        about: "joining a revision that is still running is an error",
        change: |s| {
            s.with_rule(Rule::JoinError, |at| {
                let r = at.operand(0).as_rev()?;
                rules::join(at).is_none().then(|| Effect::collapse(r))
            })
        },
        witness: "rjoin (rfork (unit; unit))",
        oracle: "strip-lemma",
    },
    Mutant {
        name: "join-error-unguarded",
        about: "join_ε does not ask whether the joinee is gone",
        change: |s| s.with_rule(Rule::JoinError, |at| at.operand(0).as_rev().map(Effect::collapse)),
        witness: "rjoin (rfork unit)",
        oracle: "rule-determinism",
    },
];

/// The revision that the redex joins, finished or not.
pub(super) fn joinee<'a>(at: &Site<'a>) -> Option<(Rid, &'a Local)> {
    let r = at.operand(0).as_rev()?;
    Some((r, at.lookup(r)?))
}

fn join_at_once(at: &Site<'_>) -> Option<Effect> {
    let (r, joinee) = joinee(at)?;
    Some(at.reduce_to(Term::UNIT).with_store(at.semantics().merge(at.local(), joinee)).join(r))
}
