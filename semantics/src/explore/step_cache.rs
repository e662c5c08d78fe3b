//! What each piece can do, remembered by what its rules looked at.
//!
//! Rules are pure, so a piece makes the same changes in every state that gives the same answers to
//! the questions that its rules asked. Most ask none.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::Explorer;
use super::pieces::{Pieces, map_bytes};
use crate::calculus::site::{Offer, Reads};
use crate::calculus::stepper::Candidate;
use crate::{Cell, Effect, Event, Limit, Local, Rid, State};

/// A step, as a change to a list of pieces.
pub(super) enum Change {
    /// The revision that steps becomes this piece.
    Own(u32),
    /// Each of these revisions becomes a piece, or ends.
    Several(Box<[(Rid, Option<u32>)]>),
    Collapse,
}

type Changes = SmallVec<[Change; 1]>;

#[derive(Clone, Copy, PartialEq)]
enum Question {
    UnusedLocation,
    UnusedRevision,
    PieceOf(Rid),
}

#[derive(Default)]
enum Knowledge {
    #[default]
    None,
    Always(Changes),
    /// Every question that the piece has asked in any state. The list only grows, so answers to an
    /// earlier list are a shorter key and can never be mistaken for answers to this one.
    ByAnswers(SmallVec<[Question; 2]>),
    ByState,
}

/// A piece, followed by answers.
type Key = SmallVec<[u32; 4]>;

/// A state of the current batch, and its place there.
#[derive(Clone, Copy)]
pub(super) struct Source<'s> {
    pub(super) index: u32,
    pub(super) pieces: &'s [u32],
}

#[derive(Default)]
pub(super) struct Moves {
    knowledge: Vec<Knowledge>,
    by_answers: FxHashMap<Key, Changes>,
    /// For rules that may look at anything: by piece and index in the current batch.
    by_state: FxHashMap<(u32, u32), Changes>,
}

fn key(pieces: &Pieces, piece: u32, state: &[u32], questions: &[Question]) -> Key {
    let highest = |of: fn(Offer) -> u32| state.iter().fold(0, |n, &p| of(pieces[p].unused).max(n));
    let mut key = smallvec![piece];
    for question in questions {
        key.push(match *question {
            Question::UnusedLocation => highest(|offer| offer.location.0),
            Question::UnusedRevision => highest(|offer| offer.revision.0),
            Question::PieceOf(r) => pieces.position(state, r).map_or(u32::MAX, |at| state[at]),
        });
    }
    key
}

impl Moves {
    /// The changes that `piece` can make to `source`, unless they have yet to be learnt.
    #[inline(always)]
    pub(super) fn get(&self, pieces: &Pieces, piece: u32, source: Source<'_>) -> Option<&[Change]> {
        let changes = match self.knowledge.get(piece as usize)? {
            Knowledge::None => None,
            Knowledge::Always(changes) => Some(changes),
            Knowledge::ByAnswers(questions) => self.answered(pieces, piece, source, questions),
            Knowledge::ByState => self.by_state.get(&(piece, source.index)),
        };
        changes.map(SmallVec::as_slice)
    }

    #[inline(never)]
    fn answered(
        &self,
        pieces: &Pieces,
        piece: u32,
        source: Source<'_>,
        questions: &[Question],
    ) -> Option<&Changes> {
        self.by_answers.get(&key(pieces, piece, source.pieces, questions))
    }

    /// Runs the rules for `piece` in `source`, which is `state`.
    pub(super) fn learn(
        &mut self,
        explorer: &Explorer<'_>,
        pieces: &mut Pieces,
        piece: u32,
        (source, state): (Source<'_>, &State),
    ) -> Result<(), Limit> {
        let (changes, reads) = run_rules(explorer, pieces, piece, state)?;
        self.knowledge.resize_with(pieces.len(), Knowledge::default);
        let knowledge = &mut self.knowledge[piece as usize];
        // Any side condition but the plain one may look at the whole state.
        if matches!(knowledge, Knowledge::ByState)
            || reads.whole_state
            || (reads.fresh_location && !explorer.semantics.never_reuses_locations())
            || (reads.fresh_revision && !explorer.semantics.never_reuses_revisions())
        {
            *knowledge = Knowledge::ByState;
            self.by_state.insert((piece, source.index), changes);
            return Ok(());
        }
        let mut questions = match std::mem::take(knowledge) {
            Knowledge::ByAnswers(questions) => questions,
            _ => SmallVec::new(),
        };
        let asked = (reads.others.iter().map(|&r| Question::PieceOf(r)))
            .chain(reads.fresh_location.then_some(Question::UnusedLocation))
            .chain(reads.fresh_revision.then_some(Question::UnusedRevision));
        for question in asked {
            if !questions.contains(&question) {
                questions.push(question);
            }
        }
        *knowledge = if questions.is_empty() {
            Knowledge::Always(changes)
        } else {
            self.by_answers.insert(key(pieces, piece, source.pieces, &questions), changes);
            Knowledge::ByAnswers(questions)
        };
        Ok(())
    }

    pub(super) fn end_batch(&mut self) {
        self.by_state.clear();
    }

    pub(super) fn bytes(&self) -> usize {
        let tables = map_bytes(&self.by_answers) + map_bytes(&self.by_state);
        tables + self.knowledge.capacity() * size_of::<Knowledge>()
    }
}

/// The steps of [`Semantics::steps_of`](crate::Semantics::steps_of) as changes, with all that was
/// read by any rule, including those that did not fire.
fn run_rules(
    explorer: &Explorer<'_>,
    pieces: &mut Pieces,
    piece: u32,
    state: &State,
) -> Result<(Changes, Reads), Limit> {
    let (r, local) = (pieces[piece].revision, pieces[piece].local.clone());
    let (mut changes, mut all) = (SmallVec::<[_; 2]>::new(), Reads::default());
    if r == Rid::SHARED {
        return Ok((Changes::new(), all));
    }
    explorer.semantics.each_candidate(state, r, &local, |candidate| {
        let mut attempt = |offer| {
            let (effect, reads) = candidate.fire(offer);
            let effect = effect.filter(|_| candidate.allows(reads.taken(offer)));
            changes.extend(effect.map(|effect| change(explorer, pieces, candidate, effect)));
            all.fresh_location |= reads.fresh_location || reads.further_locations > 0;
            all.fresh_revision |= reads.fresh_revision || reads.further_revisions > 0;
            all.whole_state |= reads.whole_state;
            all.others.extend_from_slice(&reads.others);
            reads
        };
        let unused = Offer::unused(state);
        let reads = attempt(unused);
        for offer in candidate.reuses(unused, reads.taken(unused)) {
            attempt(offer);
        }
    });
    Ok((changes.into_iter().collect::<Result<_, _>>()?, all))
}

fn change(
    explorer: &Explorer<'_>,
    pieces: &mut Pieces,
    candidate: &Candidate<'_, '_>,
    effect: Effect,
) -> Result<Change, Limit> {
    if effect.collapses {
        return Ok(Change::Collapse);
    }
    let own = candidate.revision;
    let others: SmallVec<[Rid; 2]> = effect.updates.iter().map(|update| update.0).collect();
    // Applied to ε, an effect leaves just what it writes.
    let mut written = State::new();
    let plug = |result| candidate.context.plug(result);
    let events = effect.apply(&mut written, (own, candidate.local), plug);
    let largest = |(_, local)| largest_new_term(candidate.local, local, &events);
    if written.flattened().iter().map(largest).any(|size| size > explorer.max_term_size) {
        return Err(Limit::TermSize(explorer.max_term_size));
    }
    let mut update = |r| (r, written.part(r).map(|local| pieces.intern(r, local)));
    Ok(match update(own) {
        (_, Some(piece)) if others.is_empty() => Change::Own(piece),
        own => Change::Several([own].into_iter().chain(others.into_iter().map(update)).collect()),
    })
}

/// A merge function or an added rule can store a value that was never part of an expression.
fn largest_new_term(before: &Local, after: &Local, events: &[Event]) -> usize {
    let (store, size) = (after.store(), |cell: &Cell| cell.value().size());
    let stored = match *events {
        _ if store.is_shared_with(before.store()) => None,
        [Event::Allocated(l) | Event::Wrote(l)] if store.is_large() => store.get(l).map(size),
        _ => store.iter().map(|(_, cell)| size(cell)).max(),
    };
    after.expr().size().max(after.all_notes().0.size()).max(stored.unwrap_or(0))
}
