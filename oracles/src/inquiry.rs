//! The setting in which oracles are asked.

use revcheck_semantics::{Renaming, Semantics};

/// One semantics and one renaming, about which oracles are asked state after state.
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
}

impl<'a> Inquiry<'a> {
    /// An inquiry about states that are all known to be `reachable`, or that need not be.
    pub fn new(semantics: &'a Semantics, renaming: &'a Renaming, reachable: bool) -> Self {
        Self { semantics, intended: semantics, renaming, reachable, asks_reference: false }
    }

    /// Says that the semantics is an attempt at `intended`, as a planted bug is. Otherwise each
    /// replaced rule is taken for a deliberate change, which need not end where Figure 1's does.
    #[must_use]
    pub fn meant_as(self, intended: &'a Semantics) -> Self {
        Self { intended, ..self }
    }
}
