//! Renaming equivalence, the paper's ≈: two states are equivalent if bijections on revision
//! identifiers and on locations turn one into the other.
//!
//! The test is exact. The main revision is treated like any other. Garbage, which is the locations
//! that no expression leads to, is compared too, and so are identifiers under a λ. Variables are
//! never renamed. Hashes only decide what to try first, or that two states differ.
//!
//! ```
//! use revcheck_semantics::equivalence::{canonical, equivalent, witness};
//! use revcheck_semantics::{Lid, State, Term};
//!
//! let assign = |l, m| State::initial(Term::set(Term::loc(Lid(l)), Term::loc(Lid(m))));
//! let (a, b) = (assign(1, 2), assign(7, 1));
//! assert_eq!(witness(&a, &b).map(|renaming| renaming.state(&a)), Some(b.clone()));
//! assert_eq!(canonical(&a), canonical(&b));
//! assert!(!equivalent(&a, &assign(1, 1)));
//! ```
//!
//! Deciding ≈ is as hard as graph isomorphism. Chains, rings, trees and any number of identical
//! cells or revisions take near-linear time; garbage in which all locations look alike without
//! being interchangeable can take quadratic time or more.

mod components;
mod encode;
mod graph;
mod matcher;
pub(crate) mod numbering;
mod partition;
mod search;
pub(crate) mod shape;
#[cfg(test)]
mod tests;
mod walk;

use matcher::Matcher;
use numbering::Numbering;

use crate::{Renaming, Rid, State};

/// `a ≈ b`
pub fn equivalent(a: &State, b: &State) -> bool {
    let (a, b) = (&*a.flattened(), &*b.flattened());
    a == b
        || (shape::of_state(a) == shape::of_state(b)
            && (Matcher::new(a, b).succeeds() || by_slower_means(a, b).is_some()))
}

/// A renaming that turns `a` into `b`, if they are equivalent.
pub fn witness(a: &State, b: &State) -> Option<Renaming> {
    if a == b {
        return Some(Renaming::identity());
    }
    let (a, b) = (&*a.flattened(), &*b.flattened());
    if shape::of_state(a) != shape::of_state(b) {
        return None;
    }
    let mut matcher = Matcher::new(a, b);
    if matcher.succeeds() { matcher.renaming() } else { by_slower_means(a, b) }
}

/// A renaming between two states that the quick walk could not pair.
fn by_slower_means(a: &State, b: &State) -> Option<Renaming> {
    if Matcher::refutes(a, b) {
        return None;
    }
    let renaming = canonical_renaming(a).then(&canonical_renaming(b).inverse());
    (renaming.state(a) == *b).then_some(renaming)
}

/// A class of states under ≈, as a key for sets and maps: two are equal exactly when their states
/// are equivalent. It is not meant for storing, as another version may pick another member.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Canonical(State);

impl Canonical {
    /// The member that stands for the class. Its identifiers count from 1, and the main revision
    /// need not be the first.
    pub fn state(&self) -> &State {
        &self.0
    }
}

/// The class of `state` under ≈.
pub fn canonical(state: &State) -> Canonical {
    let numbering = canonical_numbering(state);
    let in_place = numbering.is_identity();
    Canonical(if in_place { state.clone() } else { numbering.renaming().state(state) })
}

/// The renaming that turns `state` into its [`canonical`] form.
pub fn canonical_renaming(state: &State) -> Renaming {
    canonical_numbering(state).renaming()
}

/// Numbers the identifiers by the quick walk, or by way of a graph if the walk gives up. The walk
/// gives up on all equivalent states or on none, so they are all numbered by one method.
fn canonical_numbering(state: &State) -> Numbering {
    let flat = &*state.flattened();
    let numbering = walk::numbering(flat).unwrap_or_else(|| encode::numbering(flat));
    if state.shared().is_empty() { numbering } else { numbering.without(Rid::SHARED) }
}
