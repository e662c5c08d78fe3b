//! A history that is being built step by step.

use super::guesses::{Guesses, USUAL_STEPS};
use crate::history::{History, Opening};
use crate::kinds::Data;
use crate::step::{Action, Actor, Features, MAX_STEPS, Past, Rev, Value, Verb};

/// The last steps of a history are kept for the joins that end it.
const KEPT_FOR_JOINS: usize = 8;

#[derive(Clone, Debug)]
pub(super) struct Draft {
    pub opening: Opening,
    pub actions: Vec<Action>,
    pub past: Past,
    pub guesses: Guesses,
}

impl Draft {
    /// `has_messages` says whether any message will be delivered.
    pub fn new(data: Data, features: Features, start: Value, has_messages: bool) -> Self {
        let unit = features.unit.filter(|_| data.kind().about().is_text);
        let guesses = Guesses::new(data.kind().guess(&start, unit), has_messages);
        Self {
            opening: Opening { data, unit, start, actor: 0 },
            actions: Vec::with_capacity(USUAL_STEPS),
            past: Past::new(USUAL_STEPS),
            guesses,
        }
    }

    /// How many revisions there have been.
    pub fn revisions(&self) -> usize {
        self.guesses.revisions.len()
    }

    /// The step by which `rev` forks the next revision. Actors are chosen when the draft is finished.
    pub fn fork(&self, rev: Rev) -> Action {
        Verb::Fork { child: self.revisions(), actor: 0 }.by(rev)
    }

    /// Whether `one` has seen a change that `another` has not.
    pub fn has_news(&self, one: Rev, another: Rev) -> bool {
        self.past.has_news(self.past.latest(one), self.past.latest(another))
    }

    /// How many changes `rev` has made.
    pub fn changes_by(&self, rev: Rev) -> usize {
        self.actions.iter().filter(|it| it.rev == rev && it.change().is_some()).count()
    }

    /// Adds `action` if it makes sense here, and says whether it did.
    pub fn push(&mut self, action: Action) -> bool {
        let is_full = self.actions.len() + KEPT_FOR_JOINS >= MAX_STEPS;
        if (is_full && !matches!(action.verb, Verb::Join(_))) || self.past.check(&action).is_err() {
            return false;
        }
        let number = self.actions.len() + 1;
        for (place, edit) in action.edits().iter().enumerate() {
            self.guesses.edit(action.rev, edit, number, place);
        }
        self.guesses.take(&action, number, &self.past);
        self.past.advance(&action);
        self.actions.push(action);
        true
    }

    /// How many actors the history needs.
    pub fn actors(&self) -> usize {
        1 + self.actions.iter().filter_map(Action::actor).count()
    }

    /// The history, with these distinct `actors` in the order of their appearance.
    pub fn finish(self, actors: &[Actor]) -> History {
        with_actors(self.opening, self.actions, actors)
    }
}

/// The history in which these distinct `actors` appear in order.
pub(super) fn with_actors(opening: Opening, mut actions: Vec<Action>, actors: &[Actor]) -> History {
    let mut later = actors[1..].iter();
    for action in &mut actions {
        if let Verb::Fork { actor, .. } | Verb::Reload(actor) = &mut action.verb {
            *actor = later.next().copied().unwrap_or(*actor);
        }
    }
    Opening { actor: actors[0], ..opening }.with_checked(actions)
}
