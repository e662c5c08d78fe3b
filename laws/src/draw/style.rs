//! What a kind of data is told when it is asked for edits.

use revcheck_harness::Choices;

use super::guess::Guess;
use crate::step::{Action, Edit, Features, Rev, Signature, Value};

/// The way in which one random history draws its values and its edits.
pub(crate) trait Style {
    fn start(&mut self, choices: &mut Choices) -> Value;

    /// An edit that fits what `holder` is thought to hold.
    fn edit(&mut self, holder: &Holder<'_>, choices: &mut Choices) -> Edit;
}

/// What a [`Style`] is made for.
#[derive(Clone, Copy)]
pub(crate) struct Setting<'s> {
    pub features: Features,
    pub signatures: &'s [Signature],
    /// Whether the history is a *duel*: round after round, two revisions change the same place.
    pub is_duel: bool,
    /// Whether one revision will make a long run of neighbouring edits.
    pub has_run: bool,
}

/// The revision that is about to make an edit.
#[derive(Clone, Copy)]
pub(crate) struct Holder<'h> {
    pub rev: Rev,
    pub guess: &'h Guess,
    /// Whether the guess is its value for sure, because nothing in its past had to be decided.
    pub is_certain: bool,
    /// How many rounds have begun, and whether the edit is the revision's first in this one.
    pub round: usize,
    pub is_first: bool,
    /// Whether the edit is part of the long run.
    pub is_in_run: bool,
}

/// The place in a small history at which every edit from a short list is tried.
pub(crate) struct Site<'s> {
    pub features: Features,
    pub signatures: &'s [Signature],
    pub guess: &'s Guess,
    pub is_certain: bool,
    pub start: &'s Value,
    pub earlier: &'s [Action],
}

impl Site<'_> {
    /// The edits that the history has made so far.
    pub fn edits(&self) -> impl Iterator<Item = &Edit> {
        self.earlier.iter().flat_map(Action::edits)
    }

    /// The number of a plain value that the history has not used. Starting values use the first two.
    pub fn unused(&self) -> usize {
        2 + self.edits().count()
    }
}
