//! The *shape* of a term, a cell or a state is what remains if all locations are taken to be the
//! same, and all revision identifiers too. Equivalent things have the same shape, so different
//! hashes of shapes prove that two things are not equivalent.

use std::cmp::Ordering;
use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::{Cell, Head, Isolation, Lid, Local, Rid, State, Term};

/// Combines two hashes, in order. The results are scrambled enough to be summed as a multiset.
#[inline(always)]
pub(crate) fn mix(a: u64, b: u64) -> u64 {
    let x = (a ^ 0x2d35_8dcc_aa6c_78a5).wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(b);
    let wide = u128::from(x) * 0xe703_7ed1_a0b4_28db;
    wide as u64 ^ (wide >> 64) as u64
}

#[inline(always)]
pub(crate) fn of_term(term: &Term) -> u64 {
    let summary = term.summary();
    u64::from(summary.shape) << 32 | u64::from(summary.size)
}

#[inline]
pub(crate) fn of_cell(cell: &Cell) -> u64 {
    let history = match cell.isolation() {
        Isolation::Versioned => cell.writes(),
        isolation => mix(FxBuildHasher.hash_one(isolation), cell.writes()),
    };
    mix(of_term(cell.value()), history)
}

#[inline]
pub(crate) fn of_local(local: &Local) -> u64 {
    let shape = mix(mix(of_term(local.expr()), local.snapshot().shape()), local.store().shape());
    if local.has_notes() { mix(shape, of_term(&local.all_notes().0)) } else { shape }
}

#[inline]
pub(super) fn of_state(state: &State) -> u64 {
    state.iter().fold(0, |sum, (_, local)| of_local(local).wrapping_add(sum))
}

/// A total order on shapes. Unlike a hash, it never takes two different shapes to be equal.
pub(super) fn compare(a: &Term, b: &Term) -> Ordering {
    let form = |term: &Term| match term.head() {
        Head::Loc(_) => (Head::Loc(Lid(0)), 0),
        Head::Rev(_) => (Head::Rev(Rid(0)), 0),
        head => (head, term.children().len()),
    };
    if a.is_shared_with(b) {
        return Ordering::Equal;
    }
    of_term(a).cmp(&of_term(b)).then_with(|| form(a).cmp(&form(b))).then_with(|| {
        let mut orders = a.children().iter().zip(b.children()).map(|(a, b)| compare(a, b));
        a.descend(|| orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal))
    })
}
