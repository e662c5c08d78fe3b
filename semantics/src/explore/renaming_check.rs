//! A check of the one thing that the search assumes: that rules ignore how identifiers are named.
//!
//! The search expands one state of each class under ≈. If a rule behaved differently after a
//! renaming, that state could not stand for the others, and the search might miss a final state. So
//! under changed rules, each step that is worked out is repeated in a renamed copy of its state.

use crate::{Lid, Renaming, Rid, Semantics, Start, State, Step};

/// Renaming copies the state, which would make a long program slow at every step. So the test may
/// copy only this many nodes, and this many more for each step. Past that it skips some steps.
const NODES_AT_FIRST: isize = 1 << 22;
const NODES_A_STEP: isize = 1 << 5;

pub(super) struct RenamingCheck {
    /// How many nodes the test may still copy.
    credit: isize,
    /// Whether some rule was seen to depend on names.
    pub(super) failed: bool,
}

impl RenamingCheck {
    pub(super) fn new() -> Self {
        Self { credit: NODES_AT_FIRST, failed: false }
    }

    /// Tests the steps of `r`, unless the rules are the standard ones.
    pub(super) fn test(&mut self, semantics: &Semantics, state: &State, r: Rid) {
        self.credit = self.credit.saturating_add(NODES_A_STEP);
        if !self.failed && self.credit > 0 && r != Rid::SHARED && !semantics.is_standard() {
            self.credit = self.credit.saturating_sub_unsigned(Start::State(state.clone()).size());
            self.failed = steps_otherwise_when_renamed(semantics, state, r);
        }
    }
}

fn steps_otherwise_when_renamed(semantics: &Semantics, state: &State, r: Rid) -> bool {
    let Some(renaming) = reversal(state) else { return false };
    let (renamed, image) = (renaming.state(state), renaming.revision(r));
    let is_mimicked = |step: &Step| {
        let copies = semantics.steps_with(&renamed, image, renaming.fresh(step.fresh()));
        copies.iter().any(|copy| *copy.next() == renaming.along(step, copy).state(step.next()))
    };
    let steps = semantics.steps_of(state, r);
    steps.len() != semantics.steps_of(&renamed, image).len() || !steps.iter().all(is_mimicked)
}

/// Moves every identifier of `state` and the unused ones, and reverses their order and parity.
fn reversal(state: &State) -> Option<Renaming> {
    let (r, l) = (state.unused_revision(), state.unused_location());
    let odd = r.0.max(l.0).checked_mul(2)?.checked_add(1)?;
    Renaming::new(
        state.revisions().iter().chain([r]).map(|r| (r, Rid(odd - r.0))),
        state.locations().iter().chain([l]).map(|l| (l, Lid(odd - l.0))),
    )
}
