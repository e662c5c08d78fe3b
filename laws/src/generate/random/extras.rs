//! The steps that features add to a random history: messages, undo, versions and reloads.
//!
//! They hang on the changes and merges that every history has, so they mix with each other and with
//! any shape of history.

use revcheck_harness::Choices;

use super::Walk;
use crate::step::{Change, Features, Rev, Steps, Verb};

/// Which of the declared features one history uses. A number says how many times in eight.
#[derive(Clone, Copy, Default)]
pub(super) struct Mix {
    pub messages: bool,
    any_order: bool,
    pub transactions: usize,
    undo: usize,
    versions: usize,
    reloads: usize,
}

impl Mix {
    /// An undo blinds `intent` to what it touches, so most histories have none. But if the data has no
    /// model, undoing a change is the only way to check what it did.
    pub fn new(features: Features, has_model: bool, choices: &mut Choices) -> Self {
        if !choices.chance(4, 5) {
            return Self::default();
        }
        let [transactions, undo] = match has_model {
            true => [[0, 0, 0, 2, 5], [0, 0, 0, 2, 4]],
            false => [[0, 2, 5, 5, 7], [0, 2, 4, 4, 5]],
        };
        let mut rate = |is_declared, rates| if is_declared { choices.one_of(rates) } else { 0 };
        Self {
            messages: rate(features.messages, [0, 0, 1, 1, 1]) > 0,
            any_order: rate(features.any_order, [0, 1, 1, 1, 1]) > 0,
            transactions: rate(features.transactions, transactions),
            undo: rate(features.undo, undo),
            versions: rate(features.versions || features.diffs, [0, 0, 0, 3, 6]),
            reloads: rate(features.can_reload(), [0, 0, 0, 0, 1]),
        }
    }
}

impl Walk<'_> {
    /// What comes before the first move. A revision that is forked now and mostly stays quiet can
    /// later be sent every message.
    pub(super) fn open(&mut self) {
        if self.choices.chance(self.mix.versions, 8) {
            self.draft.push(Verb::Version.by(0));
        }
        if self.mix.messages && self.choices.chance(2, 3) {
            self.fork(0);
        }
    }

    /// What may follow a change or a merge.
    pub(super) fn linger(&mut self, rev: Rev) {
        let mut next = Change::Undo;
        while self.choices.chance(self.mix.undo, 8) && self.draft.push(Verb::Change(next).by(rev)) {
            next = if self.choices.chance(1, 2) { Change::Redo } else { Change::Undo };
        }
        if self.choices.chance(self.mix.versions, 8) {
            self.draft.push(Verb::Version.by(rev));
        }
        if self.choices.chance(self.mix.versions, 24) {
            self.look_back(rev);
        }
        if self.choices.chance(self.mix.reloads, 8) {
            self.reload(rev);
        }
    }

    pub(super) fn reload(&mut self, rev: Rev) {
        let resumes = self.features.resume && self.choices.chance(1, 2);
        self.draft.push(if resumes { Verb::Resume } else { Verb::Reload(0) }.by(rev));
    }

    /// Checks out a version, or applies the diff between two, which are often neighbours.
    pub(super) fn look_back(&mut self, rev: Rev) {
        let seen: Vec<usize> =
            self.draft.past.versions_seen(self.draft.past.latest(rev)).iter().collect();
        let place = self.choices.below(seen.len());
        let Some(&from) = seen.get(place) else { return };
        let verb = if self.features.diffs
            && seen.len() > 1
            && (!self.features.versions || self.choices.chance(2, 3))
        {
            let any = self.choices.between(1, seen.len() - 1);
            let distance = self.choices.one_of([1, seen.len() - 1, any]);
            Verb::Patch { from, to: seen[(place + distance) % seen.len()] }
        } else if self.features.versions {
            Verb::Checkout(from)
        } else {
            return;
        };
        self.draft.push(verb.by(rev));
    }

    /// Takes a join or a pull. With messages, some or all of the changes often travel ahead of it, in
    /// both directions, so that the two sides can be compared, and to a third revision.
    pub(super) fn merge(&mut self, rev: Rev, verb: Verb) {
        let action = verb.by(rev);
        if let Some(other) =
            action.merged().filter(|_| self.mix.messages && self.choices.chance(1, 2))
        {
            let third = self.draft.past.handles.running().find(|&it| it != rev && it != other);
            third.into_iter().for_each(|third| self.send(third, other));
        }
        if let Some(other) = action.merged().filter(|_| self.mix.messages)
            && !self.send_ahead(rev, other)
        {
            for (receiver, sender) in [(rev, other), (other, rev)] {
                if self.choices.chance(3, 4) {
                    self.send(receiver, sender);
                }
            }
        }
        self.draft.push(action);
        self.linger(rev);
    }

    /// Perhaps delivers to `rev` a message that `other` lacks, and that waits for what `other` has.
    fn send_ahead(&mut self, rev: Rev, other: Rev) -> bool {
        if !(self.mix.any_order && self.choices.chance(1, 2)) {
            return false;
        }
        let past = &self.draft.past;
        let mine = past.latest(rev);
        let merged = past.seen(mine) | past.seen(past.latest(other));
        let waits = |&step: &usize| {
            past.is_early(mine, step) && past.changes(step + 1) - merged == Steps::only(step)
        };
        let messages: Vec<usize> = (0..past.len()).filter(waits).collect();
        self.choices.pick(&messages).is_some_and(|&it| self.draft.push(Verb::Deliver(it).by(rev)))
    }

    /// Delivers to `receiver` the messages that only `sender` has seen, or the first few of them.
    fn send(&mut self, receiver: Rev, sender: Rev) {
        let past = &self.draft.past;
        let known = past.changes(past.latest(sender));
        let mut left: Vec<usize> = (known - past.seen(past.latest(receiver))).iter().collect();
        let kept = if self.choices.chance(1, 4) { self.choices.below(left.len()) } else { 0 };
        let is_shuffled = self.mix.any_order && self.choices.chance(3, 4);
        let is_backwards = is_shuffled && self.choices.chance(1, 2);
        while left.len() > kept {
            let state = self.draft.past.latest(receiver);
            let ready: Vec<usize> = (0..left.len())
                .filter(|&it| is_shuffled || !self.draft.past.is_early(state, left[it]))
                .collect();
            let next = if is_backwards { ready.last() } else { self.choices.pick(&ready) };
            let Some(&place) = next else { return };
            let message = left.remove(place);
            self.draft.push(Verb::Deliver(message).by(receiver));
            if self.choices.chance(1, 6) {
                let old: Vec<usize> =
                    self.draft.past.changes(state).iter().chain([message]).collect();
                let again = old[old.len() - 1 - self.choices.below(old.len().min(3))];
                self.draft.push(Verb::Deliver(again).by(receiver));
            }
            if self.choices.chance(1, 4) {
                self.linger(receiver);
            }
        }
    }
}
