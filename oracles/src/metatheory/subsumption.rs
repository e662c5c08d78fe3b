use std::fmt;

use revcheck_semantics::{Id, IdSet, Lid, Local, Rid, State, Step, Visit};

use crate::memo::{Masks, Memo};
use crate::{Answer, Inquiry, Oracle, Violation};

/// `subsumption`: every reachable state has `S_G` and `A_G` (§4.2).
///
/// `S_G`: each revision has `LID L ⊆ doms L`. `A_G`: if `r′ ∈ RID (s r)`, then the snapshot of `r′`
/// holds only locations in `doms (s r)`.
///
/// Isabelle: `domains_subsume_globally` and `subsumes_accessible_globally`, which are execution
/// invariants by `nice_ind_inv_is_inductive_invariant`.
pub fn subsumption() -> Oracle {
    Oracle::inquiring_on_states("subsumption", "every reachable state has S_G and A_G", judge)
        .with_lemma("nice_ind_inv_is_inductive_invariant")
}

fn judge(inquiry: &mut Inquiry<'_>, visit: &Visit) -> Answer {
    let state = visit.state();
    match breach(&mut inquiry.memo, state) {
        None if state.is_empty() => Answer::NotApplicable,
        None if visit.steps().is_empty() || inquiry.intended.is_standard() => Answer::Held,
        None => Answer::all(visit.steps().iter().map(|step| after(&mut inquiry.memo, step))),
        Some(breach) => {
            Violation::new(format!("{breach}.")).with_state("the state", state.clone()).into()
        }
    }
}

/// A step that no execution takes ends in a reachable state too. On the paper's calculus that is left
/// to `inductive-invariant`, whose failures are only notes on any other.
fn after(memo: &mut Memo, step: &Step) -> Answer {
    let Some(breach) = breach(memo, step.next()) else { return Answer::Held };
    let violation = Violation::new(format!("{breach}."));
    violation.with_state("the state", step.next().clone()).with_branch([step.clone()]).into()
}

/// How a state fails `S_G` or `A_G`.
pub(super) enum Breach {
    Subsumes { r: Rid, l: Lid },
    Accessible { r: Rid, other: Rid, l: Lid },
}

/// The first failure of `S_G`.
pub(super) fn breach_of_s(state: &State) -> Option<Breach> {
    state.iter().find_map(|(r, local)| {
        let l = first_outside(local.locations(), &domains_of(state, local))?;
        Some(Breach::Subsumes { r, l })
    })
}

/// The first failure of `S_G ∧ A_G`.
#[inline]
pub(super) fn breach(memo: &mut Memo, state: &State) -> Option<Breach> {
    if !memo.is_off() && is_surely_sound(memo, state) == Some(true) {
        None
    } else {
        find_breach(state)
    }
}

/// `S_G ∧ A_G` on remembered sets of bits, or `None` if an identifier is too high to have a bit.
fn is_surely_sound(memo: &mut Memo, state: &State) -> Option<bool> {
    let shared = if state.shared().is_empty() { 0 } else { mask(&state.shared().domain())? };
    for (r, local) in state.iter() {
        let Masks { mut locations, domains, mut revisions, .. } = masks(memo, r, local)?;
        while revisions != 0 {
            let other = Rid(revisions.trailing_zeros());
            revisions &= revisions - 1;
            if let Some(of_other) = state.get(other) {
                locations |= masks(memo, other, of_other)?.in_snapshot;
            }
        }
        if locations & !(domains | shared) != 0 {
            return Some(false);
        }
    }
    Some(true)
}

#[inline]
fn masks(memo: &mut Memo, r: Rid, local: &Local) -> Option<Masks> {
    let entry = memo.entry(r, local);
    if entry.masks.is_none() {
        entry.masks = Some(Masks {
            locations: mask(&local.locations())?,
            domains: mask(&local.domains())?,
            revisions: mask(&local.revisions())?,
            in_snapshot: mask(&local.snapshot().locations())?,
        });
    }
    entry.masks
}

#[inline]
fn mask<I: Id>(ids: &IdSet<I>) -> Option<u64> {
    ids.iter().try_fold(0, |mask, id| Some(mask | 1_u64.checked_shl(id.into())?))
}

fn find_breach(state: &State) -> Option<Breach> {
    for (r, local) in state.iter() {
        let domains = domains_of(state, local);
        if let Some(l) = first_outside(local.locations(), &domains) {
            return Some(Breach::Subsumes { r, l });
        }
        for other in local.revisions().iter() {
            let Some(snapshot) = state.get(other).map(|other| other.snapshot()) else { continue };
            if let Some(l) = first_outside(snapshot.locations(), &domains) {
                return Some(Breach::Accessible { r, other, l });
            }
        }
    }
    None
}

/// `doms L`, and the locations that an extension shares among all revisions.
#[inline]
fn domains_of(state: &State, local: &Local) -> IdSet<Lid> {
    let (own, shared) = (local.domains(), state.shared());
    if shared.is_empty() { own } else { own.union(&shared.domain()) }
}

#[inline]
fn first_outside(locations: IdSet<Lid>, domains: &IdSet<Lid>) -> Option<Lid> {
    if locations.is_subset(domains) { None } else { locations.difference(domains).iter().next() }
}

impl fmt::Display for Breach {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Subsumes { r, l } => {
                write!(f, "S_G fails: {r} holds {l}, which neither of its stores maps")
            }
            Self::Accessible { r, other, l } => write!(
                f,
                "A_G fails: {r} holds the handle {other}, whose snapshot has {l}, which neither \
                 store of {r} maps"
            ),
        }
    }
}
