//! What one thread remembers while it judges the states of given or exhaustive programs.

use std::sync::{Arc, OnceLock};

use revcheck_oracles::Inquiry;
use revcheck_semantics::{Fresh, Lid, Local, Renaming, Rid, State, Visit};

use super::judge::Judge;

/// The highest identifier that `state` holds or that a step from it takes first.
pub(super) fn highest_identifier(state: &State) -> u32 {
    state.unused_location().0.max(state.unused_revision().0)
}

/// A renaming that reverses the order and the parity of the identifiers up to `highest`, and of some
/// more. No identifier in use stays as it is, so no step is compared with itself.
pub(super) fn reversal(highest: u32) -> &'static Renaming {
    // Identifiers above 62 are slower to work with, so the smallest range that suffices is taken.
    const RANGES: [u32; 5] = [30, 62, 1_022, 32_766, 1_048_574];
    static REVERSALS: [OnceLock<Renaming>; RANGES.len()] = [const { OnceLock::new() }; _];
    let at = RANGES.iter().position(|&last| highest <= last).unwrap_or(RANGES.len() - 1);
    REVERSALS[at].get_or_init(|| {
        let pairs = || (1..=RANGES[at]).map(|n| (n, RANGES[at] + 1 - n));
        let revisions = pairs().map(|(from, to)| (Rid(from), Rid(to)));
        Renaming::new(revisions, pairs().map(|(from, to)| (Lid(from), Lid(to)))).unwrap_or_default()
    })
}

/// Whatever a worker remembers or forgets, the oracles give the same answers.
pub(super) struct Worker<'a> {
    judge: Judge<'a>,
    /// How many local states it remembers: a power of two.
    memory: usize,
    inquiry: Option<(&'static Renaming, Inquiry<'a>)>,
    /// Earlier visits, each at a place that a local state with a step in it decides.
    visits: Vec<Option<Arc<Visit>>>,
}

impl<'a> Worker<'a> {
    pub(super) fn new(judge: Judge<'a>, memory: usize) -> Self {
        let memory = memory.next_power_of_two();
        Self { judge, memory, inquiry: None, visits: vec![None; memory] }
    }

    /// An inquiry about reachable states, under one of the [`reversal`]s.
    pub(super) fn inquiry(&mut self, renaming: &'static Renaming) -> &mut Inquiry<'a> {
        self.inquiry.take_if(|(known, _)| !std::ptr::eq(*known, renaming));
        let begin = || (renaming, self.judge.inquiry(renaming, true).remembering(self.memory));
        &mut self.inquiry.get_or_insert_with(begin).1
    }

    /// `state` with its steps. A revision that has stepped from the same local state before takes
    /// that step again, so that the many orders of the same steps share their results in memory.
    pub(super) fn visit(&mut self, state: &State) -> Arc<Visit> {
        let mask = self.memory - 1;
        let offered =
            u64::from(state.unused_location().0) << 32 | u64::from(state.unused_revision().0);
        // A step that takes an identifier can be reused only where the same one is on offer.
        let place = |local: &Local, takes_identifier: bool| {
            let address = std::ptr::from_ref(local.expr()).addr() as u64;
            let key = if takes_identifier { address ^ offered.rotate_left(17) } else { address };
            (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40) as usize & mask
        };
        let visits = &self.visits;
        let visit = Arc::new(Visit::reusing(self.judge.semantics(), state.clone(), |_, local| {
            [false, true].map(|takes| visits[place(local, takes)].as_deref()).into_iter().flatten()
        }));
        for step in visit.steps() {
            let (r, Some(local)) = (step.revision(), state.get(step.revision())) else { continue };
            let known = &mut self.visits[place(local, step.fresh() != Fresh::NONE)];
            let has_local =
                |it: &Arc<Visit>| it.state().get(r).is_some_and(|it| it.is_shared_with(local));
            if !(step.is_confined() && known.as_ref().is_some_and(has_local)) {
                *known = Some(Arc::clone(&visit));
            }
        }
        visit
    }
}
