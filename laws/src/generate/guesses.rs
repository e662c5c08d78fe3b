//! What each revision is thought to hold after the steps so far.

use crate::draw::Guess;
use crate::step::{Action, Change, Edit, Past, Rev, Verb};

/// Most histories have no more steps than this, so room is made for them at once.
pub(super) const USUAL_STEPS: usize = 24;

#[derive(Clone, Debug)]
pub(super) struct Revision {
    pub guess: Guess,
    /// Whether the guess is its value for sure, because nothing in its past had to be decided.
    pub is_certain: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Guesses {
    pub revisions: Vec<Revision>,
    /// For each step, the number that its stamps have, and for a change what its message brings.
    steps: Vec<(usize, Option<Guess>)>,
    has_messages: bool,
}

impl Guesses {
    pub fn new(first: Guess, has_messages: bool) -> Self {
        Self {
            revisions: vec![Revision { guess: first, is_certain: true }],
            steps: Vec::with_capacity(USUAL_STEPS),
            has_messages,
        }
    }

    pub fn of(&self, rev: Rev) -> &Guess {
        &self.revisions[rev].guess
    }

    /// Performs the edit number `place` of the step that has this `number`.
    pub fn edit(&mut self, rev: Rev, edit: &Edit, number: usize, place: usize) {
        self.revisions[rev].guess.apply(edit, number, place);
    }

    /// Takes `action`, whose edits have been performed. `past` does not have it yet.
    pub fn take(&mut self, action: &Action, number: usize, past: &Past) {
        let rev = action.rev;
        let state = past.latest(rev);
        match action.verb {
            Verb::Change(ref change) => {
                self.revisions[rev].is_certain &= !change.reverts();
                if let Some(step) = past.reverted(state, change).filter(|_| *change == Change::Undo)
                {
                    self.revisions[rev].guess.undo(self.steps[step].0);
                }
            }
            Verb::Fork { child, .. } => {
                let copy = self.revisions[rev].clone();
                match self.revisions.get_mut(child) {
                    Some(unused) => *unused = copy,
                    None => self.revisions.resize(child + 1, copy),
                }
            }
            Verb::Join(other) | Verb::Pull(other)
                if !past.has_news(state, past.latest(other)) && past.is_settled(state) =>
            {
                self.revisions[rev] = self.revisions[other].clone();
            }
            Verb::Join(other) | Verb::Pull(other) => {
                if let Ok([mine, theirs]) = self.revisions.get_disjoint_mut([rev, other]) {
                    mine.guess.merge(&theirs.guess);
                    mine.is_certain &= !past.has_news(past.latest(other), state);
                }
            }
            // A revision makes no change until nothing is missing, so an early message does no harm.
            Verb::Deliver(step) => {
                let mine = &mut self.revisions[rev];
                self.steps[step].1.iter().for_each(|sent| mine.guess.merge(sent));
                mine.is_certain = false;
            }
            Verb::Reload(_)
            | Verb::Resume
            | Verb::Version
            | Verb::Checkout(_)
            | Verb::Patch { .. } => {}
        }
        let is_sent = self.has_messages && action.change().is_some();
        self.steps.push((number, is_sent.then(|| self.of(rev).clone())));
    }
}
