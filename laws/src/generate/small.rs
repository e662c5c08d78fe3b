//! Every small history of a given size.
//!
//! A *plain* small history has only operations, forks and joins. It forks at least once, and ends
//! with the join that leaves revision 0 alone again. It begins with one of a few tiny values, and each
//! operation is one of a short list, both of which its kind of data gives.
//!
//! A *mixed* one begins with a fork, and goes on with any steps that the features allow to those two
//! revisions, among them a change and at least one step that no plain history has. Then the child is
//! joined if it still runs, every version is checked out, and every diff between two is applied. Its
//! size counts only the steps in the middle.
//!
//! A *pair* is a plain history in which each side makes one edit. Where changes can be undone, the
//! joiner then undoes its edit and redoes it.
//!
//! Of histories that differ only in these ways, one is made:
//!
//! - in the order of steps that involve different revisions, which the law `determinacy` varies;
//! - in the names of revisions, keys and written values;
//! - in their actors, as long as the revisions that perform operations rank the same.

use super::draft::{Draft, with_actors};
use crate::draw::Site;
use crate::history::History;
use crate::kinds::Data;
use crate::step::{Action, Actor, Change, Edit, Features, Rev, Signature, Verb};

/// The most histories of one size. A size that has more is left to the random generator.
const MOST: usize = 20_000;

/// The most pairs of one kind of data. If it has more, they wait for their turn as plain histories.
const MOST_PAIRS: usize = 500;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Family {
    Plain,
    Mixed,
}

impl Family {
    /// The size of its smallest histories.
    pub fn smallest(self) -> usize {
        match self {
            Self::Plain => 2,
            Self::Mixed => 1,
        }
    }
}

/// Whether these features allow any step that a plain history lacks.
pub(super) fn has_mixed(features: Features) -> bool {
    let Features { messages, transactions, undo, versions, diffs, .. } = features;
    features.can_pull()
        || features.can_reload()
        || messages
        || transactions
        || undo
        || versions
        || diffs
}

/// The small histories of `size` steps, unless there are too many.
pub(super) fn of_size(
    family: Family,
    data: Data,
    features: Features,
    signatures: &[Signature],
    size: usize,
) -> Option<Vec<History>> {
    let mut enumeration = Enumeration { features, signatures, size, found: Vec::new() };
    for mut draft in beginnings(data, features) {
        match family {
            Family::Plain => enumeration.extend_plain(&draft)?,
            Family::Mixed => {
                draft.push(draft.fork(0));
                enumeration.extend_mixed(&draft)?;
            }
        }
    }
    Some(enumeration.found)
}

/// Every pair, unless there are too many.
pub(super) fn pairs(
    data: Data,
    features: Features,
    signatures: &[Signature],
) -> Option<Vec<History>> {
    let mut enumeration = Enumeration { features, signatures, size: 4, found: Vec::new() };
    for mut draft in beginnings(data, features) {
        draft.push(draft.fork(0));
        enumeration.extend_pair(&draft, 0)?;
    }
    Some(enumeration.found)
}

/// A history without steps for each starting value.
fn beginnings(data: Data, features: Features) -> impl Iterator<Item = Draft> {
    let others = data.kind().about().small_starts.iter().filter_map(|text| text.parse().ok());
    let starts = [data.empty()].into_iter().chain(others);
    starts.map(move |start| Draft::new(data, features, start, features.messages))
}

struct Enumeration<'e> {
    features: Features,
    signatures: &'e [Signature],
    size: usize,
    found: Vec<History>,
}

impl Enumeration<'_> {
    /// Finds every way to finish `draft`. There is no answer once there are too many.
    fn extend_plain(&mut self, draft: &Draft) -> Option<()> {
        let left = self.size - draft.actions.len();
        if left == 0 {
            return self.keep(draft);
        }
        let handles = &draft.past.handles;
        let joins_owed = handles.running().count() - 1;
        let steps_owed = if draft.revisions() == 1 { 2 } else { joins_owed };
        for rev in handles.running() {
            // The last step must be a join, so only a fork can follow when all have been joined.
            let may_operate = left > steps_owed && (joins_owed > 0 || left > 2);
            let edits = if may_operate { self.edits(draft, rev)? } else { Vec::new() };
            let actions = (edits.into_iter().map(|edit| Verb::Change(Change::One(edit)).by(rev)))
                .chain((left >= joins_owed + 2).then(|| draft.fork(rev)))
                .chain(handles.joinable(rev).map(|other| Verb::Join(other).by(rev)));
            actions
                .filter_map(|action| longer(draft, action))
                .try_for_each(|it| self.extend_plain(&it))?;
        }
        Some(())
    }

    fn extend_mixed(&mut self, draft: &Draft) -> Option<()> {
        if draft.actions.len() > self.size {
            let is_plain = |it: &Action| {
                matches!(it.verb, Verb::Change(Change::One(_)) | Verb::Fork { .. } | Verb::Join(_))
            };
            let is_mixed = !draft.actions.iter().all(is_plain)
                && draft.actions.iter().any(|it| it.change().is_some());
            // A history whose last step is the join is a shorter one, closed.
            let is_new = draft.actions[self.size].verb != Verb::Join(1);
            return if is_mixed && is_new { self.keep(&self.closed(draft)) } else { Some(()) };
        }
        for rev in draft.past.handles.running() {
            for verb in self.verbs(draft, rev)? {
                longer(draft, verb.by(rev)).map_or(Some(()), |it| self.extend_mixed(&it))?;
            }
        }
        Some(())
    }

    /// Finds every way to finish a pair in which `rev` is to make its edit.
    fn extend_pair(&mut self, draft: &Draft, rev: Rev) -> Option<()> {
        for edit in self.edits(draft, rev)? {
            let mut draft = draft.clone();
            draft.push(Verb::Change(Change::One(edit)).by(rev));
            if rev == 0 {
                self.extend_pair(&draft, 1)?;
                continue;
            }
            draft.push(Verb::Join(1).by(0));
            if self.features.undo {
                draft.push(Verb::Change(Change::Undo).by(0));
                draft.push(Verb::Change(Change::Redo).by(0));
            }
            self.keep(&draft).filter(|()| self.found.len() <= MOST_PAIRS)?;
        }
        Some(())
    }

    fn keep(&mut self, draft: &Draft) -> Option<()> {
        for actors in rankings(draft) {
            self.found.push(with_actors(draft.opening.clone(), draft.actions.clone(), &actors));
        }
        (self.found.len() <= MOST).then_some(())
    }

    fn edits(&self, draft: &Draft, rev: Rev) -> Option<Vec<Edit>> {
        let revision = &draft.guesses.revisions[rev];
        draft.opening.data.kind().small_edits(&Site {
            features: self.features,
            signatures: self.signatures,
            guess: &revision.guess,
            is_certain: revision.is_certain,
            start: &draft.opening.start,
            earlier: &draft.actions,
        })
    }

    /// What `rev` may do next in a mixed history, as far as the features go. A transaction is any edit
    /// followed by the first or the last that can follow it.
    fn verbs(&self, draft: &Draft, rev: Rev) -> Option<Vec<Verb>> {
        let features = self.features;
        let edits = self.edits(draft, rev)?;
        let mut verbs: Vec<Verb> =
            edits.iter().map(|it| Verb::Change(Change::One(it.clone()))).collect();
        for first in edits.into_iter().filter(|_| features.transactions) {
            let mut next = draft.clone();
            next.push(Verb::Change(Change::One(first.clone())).by(rev));
            let mut seconds = self.edits(&next, rev)?.into_iter();
            verbs.extend(
                [seconds.next(), seconds.last()]
                    .into_iter()
                    .flatten()
                    .map(|it| Verb::Change(Change::Transaction(vec![first.clone(), it]))),
            );
        }
        let others = [
            (true, Verb::Join(1 - rev)),
            (features.can_pull(), Verb::Pull(1 - rev)),
            (features.can_reload(), Verb::Reload(0)),
            (features.resume, Verb::Resume),
            (features.undo, Verb::Change(Change::Undo)),
            (features.undo, Verb::Change(Change::Redo)),
            (features.versions || features.diffs, Verb::Version),
        ];
        verbs
            .extend(others.into_iter().filter_map(|(is_allowed, verb)| is_allowed.then_some(verb)));
        let state = draft.past.latest(rev);
        let messages =
            draft.past.changes(draft.past.latest(1 - rev)).iter().filter(|_| features.messages);
        verbs.extend(
            messages
                .filter(|&it| features.any_order || !draft.past.is_early(state, it))
                .map(Verb::Deliver),
        );
        Some(verbs)
    }

    /// `draft` with the steps that end a mixed history.
    fn closed(&self, draft: &Draft) -> Draft {
        let mut draft = draft.clone();
        draft.push(Verb::Join(1).by(0));
        let earlier = draft.past.versions_seen(draft.past.latest(0));
        if self.features.diffs && !earlier.is_empty() {
            draft.push(Verb::Version.by(0));
        }
        let all = draft.past.versions_seen(draft.past.latest(0));
        for version in earlier.iter().filter(|_| self.features.versions) {
            draft.push(Verb::Checkout(version).by(0));
        }
        for from in all.iter().filter(|_| self.features.diffs) {
            for to in all.iter().filter(|&to| to != from) {
                draft.push(Verb::Patch { from, to }.by(0));
            }
        }
        draft
    }
}

/// `draft` with `next`, if that makes sense and may follow in the one schedule that is kept: that in
/// which the revision with the lowest number always goes first if it can.
fn longer(draft: &Draft, next: Action) -> Option<Draft> {
    let involved = |step: &Action| [step.rev, step.merged().unwrap_or(step.target())];
    let is_independent = |(index, step): &(usize, &Action)| {
        !next.references().has(*index)
            && involved(step).iter().all(|it| !involved(&next).contains(it))
    };
    let mut overtaken = draft.actions.iter().enumerate().rev().take_while(is_independent);
    let mut longer = overtaken.all(|(_, step)| step.rev < next.rev).then(|| draft.clone())?;
    longer.push(next).then_some(longer)
}

/// An assignment of actors for each order of the revisions that perform operations.
fn rankings(draft: &Draft) -> Vec<Vec<Actor>> {
    let writers = (0..draft.revisions()).filter(|&rev| draft.changes_by(rev) > 0);
    let mut all = vec![(1..=draft.actors() as Actor).collect::<Vec<Actor>>()];
    for (count, writer) in writers.clone().enumerate() {
        for (mut actors, earlier) in all.clone().into_iter().flat_map(|actors| {
            writers.clone().take(count).map(move |earlier| (actors.clone(), earlier))
        }) {
            actors.swap(earlier, writer);
            all.push(actors);
        }
    }
    all
}
