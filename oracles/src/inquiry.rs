//! What the oracles share while they are asked about one semantics.

use revcheck_semantics::{Renaming, Semantics, State, Step};

use crate::memo::Memo;

/// How many local states an inquiry remembers. That is plenty for the states of one execution.
const MEMORY: usize = 128;

/// One semantics and one renaming, about which oracles are asked state after state.
///
/// It remembers what they have worked out, so the oracles are quicker in one long inquiry than in
/// many short ones. Their answers are the same.
///
/// ```
/// use revcheck_oracles::{Answer, Inquiry};
/// use revcheck_semantics::{Renaming, Semantics, State, Visit};
///
/// let (semantics, renaming) = (Semantics::new(), Renaming::identity());
/// let visit = Visit::new(&semantics, State::initial("ref 1".parse()?));
/// let oracles = [revcheck_oracles::reference()];
/// let mut inquiry = Inquiry::new(&semantics, &renaming, true);
/// assert!(matches!(inquiry.about_state(&oracles, &visit).next(), Some((0, Answer::Held))));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Inquiry<'a> {
    pub(crate) semantics: &'a Semantics,
    /// The calculus that `semantics` is meant to be.
    pub(crate) intended: &'a Semantics,
    pub(crate) renaming: &'a Renaming,
    pub(crate) reachable: bool,
    /// Whether one of the oracles being asked is `reference`.
    pub(crate) asks_reference: bool,
    pub(crate) memo: Memo,
    /// Whether `local-determinism` has just held on the state being judged.
    pub(crate) is_locally_determinate: bool,
    /// The last state that `mimicking` renamed, and the result.
    pub(crate) last_renamed: (State, State),
    /// The start of an execution, and the state up to which `mimicking` has followed it step by
    /// step: for the states being judged, and for the case being judged.
    pub(crate) following: Option<(State, State)>,
    pub(crate) followed: Option<(State, State)>,
    /// For each execution of the case being judged, its repetition from the renamed start.
    pub(crate) mirrors: Vec<Option<Vec<Step>>>,
    /// The semantics under each setting that `relaxed-equivalence` compares it with.
    pub(crate) relaxations: Vec<Semantics>,
}

impl<'a> Inquiry<'a> {
    /// An inquiry about states that are all known to be `reachable`, or that need not be.
    pub fn new(semantics: &'a Semantics, renaming: &'a Renaming, reachable: bool) -> Self {
        Self {
            semantics,
            intended: semantics,
            renaming,
            reachable,
            asks_reference: false,
            memo: Memo::new(MEMORY),
            is_locally_determinate: false,
            last_renamed: Default::default(),
            following: None,
            followed: None,
            mirrors: Vec::new(),
            relaxations: Vec::new(),
        }
    }

    /// Remembers about this many local states, as suits a search of a large state space.
    #[must_use]
    pub fn remembering(self, local_states: usize) -> Self {
        Self { memo: Memo::new(local_states), ..self }
    }

    /// Says that the semantics is an attempt at `intended`, as a planted bug is. Otherwise each
    /// replaced rule is taken for a deliberate change, which need not end where Figure 1's does.
    #[must_use]
    pub fn meant_as(self, intended: &'a Semantics) -> Self {
        Self { intended, ..self }
    }
}
