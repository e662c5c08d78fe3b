//! Which revisions are running, and which may join which.

use smallvec::SmallVec;

use super::action::{Action, MAX_REV, Rev, Verb};
use super::sets::Steps;

/// Which revisions are running after some steps, and whose handles each one holds.
///
/// A fork gives the parent the child's handle, and gives the child the handles that the parent had
/// before. A join gives the joiner all the handles of the *joinee*, the revision that it joins.
#[derive(Clone, Debug)]
pub struct Handles {
    made: Steps,
    running: Steps,
    held: SmallVec<[Steps; 8]>,
}

impl Default for Handles {
    /// The start of a history, where revision 0 runs alone.
    fn default() -> Self {
        let first = Steps::only(0);
        Self { made: first, running: first, held: SmallVec::from_elem(Steps::default(), 1) }
    }
}

impl Handles {
    /// The revisions that have been forked and not yet joined, and revision 0.
    pub fn running(&self) -> impl Iterator<Item = Rev> + Clone + use<> {
        self.running.iter()
    }

    /// The running revisions whose handles `rev` holds.
    pub fn joinable(&self, rev: Rev) -> impl Iterator<Item = Rev> + Clone + use<> {
        (self.held.get(rev).copied().unwrap_or_default() & self.running).iter()
    }

    /// Says why the revisions in `action` cannot take it, if they cannot.
    pub(crate) fn check(&self, action: &Action) -> Result<(), String> {
        let rev = action.rev;
        for rev in [Some(rev), action.merged()].into_iter().flatten() {
            if !self.made.has(rev) {
                return Err(format!("r{rev} has not been forked yet"));
            } else if !self.running.has(rev) {
                return Err(format!("r{rev} has been joined, which ended it"));
            }
        }
        match action.verb {
            _ if action.merged() == Some(rev) => Err(format!("r{rev} cannot merge itself")),
            Verb::Fork { child, .. } if child > MAX_REV => {
                Err(format!("revisions are numbered up to r{MAX_REV}"))
            }
            Verb::Fork { child, .. } if self.made.has(child) => {
                Err(format!("there already is a revision r{child}"))
            }
            Verb::Join(other) if !self.held[rev].has(other) => Err(format!(
                "r{rev} does not hold the handle of r{other}: a handle travels only through forks \
                 and joins"
            )),
            _ => Ok(()),
        }
    }

    /// Takes an `action` that [`check`](Self::check) allows.
    pub(crate) fn advance(&mut self, action: &Action) {
        let rev = action.rev;
        if let Verb::Fork { child, .. } = action.verb {
            self.held.resize(self.held.len().max(child + 1), Steps::default());
            self.held[child] = self.held[rev];
            for set in [&mut self.held[rev], &mut self.made, &mut self.running] {
                *set = *set | Steps::only(child);
            }
        } else if let Verb::Join(other) = action.verb {
            self.held[rev] = self.held[rev] | self.held[other];
            self.running = self.running - Steps::only(other);
        }
    }
}
