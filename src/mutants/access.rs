//! Planted bugs in `new`, `get` and `set`.

use revcheck_semantics::{Cell, Effect, Expr, Isolation, Local, Rule, Site, Term, rules};

use super::Mutant;

pub(super) const MUTANTS: &[Mutant] = &[
    Mutant {
        name: "new-in-snapshot",
        about: "a new location goes into the snapshot",
        change: |s| {
            s.with_rule(Rule::New, |at| {
                let Expr::Ref(isolation, v) = at.redex().view() else { return None };
                let (l, mut snapshot) = (at.fresh_location(), at.local().snapshot().clone());
                snapshot.insert(l, Cell::new(isolation, v.clone()));
                Some(at.reduce_to(Term::loc(l)).with_snapshot(snapshot))
            })
        },
        witness: "let r = rfork (ref unit) in r",
        oracle: "subsumption",
    },
    Mutant {
        name: "new-ignores-type",
        about: "every new location is versioned",
        change: |s| {
            s.with_rule(Rule::New, |at| {
                let cell = Cell::new(Isolation::Versioned, at.operand(0).clone());
                let l = at.fresh_location();
                Some(at.reduce_to(Term::loc(l)).allocate(l, cell))
            })
        },
        witness: "ref[max] 0",
        oracle: "reference",
    },
    Mutant {
        name: "access-local-store-only",
        about: "get and set need their location to be in the local store",
        change: |s| s.with_access_condition(|local, l| local.store().get(l).is_some()),
        witness: "let l = ref unit in rfork !l",
        oracle: "reference",
    },
    Mutant {
        name: "get-prefers-snapshot",
        about: "get reads τ::σ, so a child does not see its own writes",
        change: |s| {
            s.with_rule(Rule::Get, |at| {
                let l = at.operand(0).as_loc()?;
                let cell = at.local().snapshot().get(l).or(at.local().store().get(l))?;
                Some(at.reduce_to(cell.value().clone()))
            })
        },
        witness: "let l = ref true in rfork (l := false; !l)",
        oracle: "reference",
    },
    Mutant {
        name: "get-caches",
        about: "get copies its cell into the local store, where a join takes it for a write",
        change: |s| {
            s.with_rule(Rule::Get, |at| {
                let (l, mut store) = (at.operand(0).as_loc()?, at.local().store().clone());
                store.insert(l, at.local().read(l)?.clone());
                Some(rules::get(at)?.with_store(store))
            })
        },
        witness: "let l = ref true in let r = rfork !l in l := false; rjoin r",
        oracle: "diagram-merge",
    },
    Mutant {
        name: "get-sees-children",
        about: "get sees the writes of revisions that the reader holds and has not joined",
        change: |s| {
            s.with_rule(Rule::Get, |at| {
                let (l, held) = (at.operand(0).as_loc()?, at.local().revisions());
                let theirs = held.iter().find_map(|r| at.lookup(r)?.store().get(l));
                Some(at.reduce_to(theirs.or(at.local().read(l))?.value().clone()))
            })
        },
        witness: "let l = ref true in let r = rfork (l := false) in (!l) r",
        oracle: "confluence",
    },
    Mutant {
        name: "set-writes-snapshot",
        about: "set updates a location in whichever store has it, the snapshot included",
        change: |s| {
            s.with_rule(Rule::Set, |at| {
                let (l, mut snapshot) = (at.operand(0).as_loc()?, at.local().snapshot().clone());
                if at.local().store().get(l).is_some() {
                    return rules::set(at);
                }
                snapshot.insert(l, at.assigned(l, at.operand(1))?);
                Some(at.reduce_to(Term::UNIT).with_snapshot(snapshot))
            })
        },
        witness: "let l = ref true in rjoin (rfork (l := false))",
        oracle: "gca-is-fork-point",
    },
    Mutant {
        name: "set-gives-value",
        about: "set gives the value written, not unit",
        change: |s| {
            s.with_rule(Rule::Set, |at| Some(rules::set(at)?.with_result(at.operand(1).clone())))
        },
        witness: "ref unit := true",
        oracle: "reference",
    },
    Mutant {
        name: "set-skips-equal-value",
        about: "set does nothing if the location already has the value",
        change: |s| {
            s.with_rule(Rule::Set, |at| match at.local().read(at.operand(0).as_loc()?) {
                Some(cell) if cell.value() == at.operand(1) => Some(at.reduce_to(Term::UNIT)),
                _ => rules::set(at),
            })
        },
        witness: "let l = ref true in rfork (l := true)",
        oracle: "reference",
    },
    Mutant {
        name: "set-forgets-type",
        about: "a location becomes versioned when it is written",
        change: |s| {
            s.with_rule(Rule::Set, |at| {
                let cell = Cell::new(Isolation::Versioned, at.operand(1).clone());
                Some(at.reduce_to(Term::UNIT).write(at.operand(0).as_loc()?, cell))
            })
        },
        witness: "ref[max] 0 := 1",
        oracle: "reference",
    },
    Mutant {
        name: "set-not-isolated",
        about: "a write reaches every revision that has the location, at once",
        change: |s| s.with_rule(Rule::Set, broadcast),
        witness: "let l = ref true in rfork (l := false); if !l then unit else unit",
        oracle: "same-diagram",
    },
    Mutant {
        name: "handle-leaks",
        about: "a stored handle reaches other revisions outside fork and join",
        change: |s| {
            s.with_rule(Rule::Set, |at| match at.operand(1).as_rev() {
                Some(_) => broadcast(at),
                None => rules::set(at),
            })
        },
        witness: "let l = ref unit in rfork (l := rfork unit); rjoin !l",
        oracle: "gca-is-fork-point",
    },
];

/// `set`, in the local store of every revision that has the location.
fn broadcast(at: &Site<'_>) -> Option<Effect> {
    let l = at.operand(0).as_loc()?;
    let (cell, mut effect) = (at.assigned(l, at.operand(1))?, rules::set(at)?);
    for (r, other) in at.state().iter() {
        if r != at.revision() && other.read(l).is_some() {
            let (snapshot, mut store) = (other.snapshot().clone(), other.store().clone());
            store.insert(l, cell.clone());
            effect = effect.update(r, Local::new(snapshot, store, other.expr().clone()));
        }
    }
    Some(effect)
}
