//! A cache of the steps that each piece can take, so that the rules seldom have to run.
//!
//! Most rules look only at the revision that steps, so they make the same change in every state
//! that holds its piece. A few ask a question about the rest of the state: `new` asks for an unused
//! location, and `join` asks for the piece of the revision that it joins. Rules are pure, so they
//! make the same change wherever they get the same answers.
//!
//! The cache therefore keeps a decision tree for each piece. An inner node is a question, its
//! branches are the answers met so far, and a leaf lists the changes.

use std::ops::ControlFlow;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Explorer;
use super::fingerprint::Difference;
use super::pieces::{Pieces, map_bytes};
use crate::calculus::site::Reads;
use crate::calculus::stepper::Candidate;
use crate::{Cell, Effect, Event, Limit, Local, Rid, State};

/// A step, as a change to a list of pieces.
pub(super) enum Change {
    /// The revision that steps becomes this piece. Most such changes have a [`Difference`].
    Own(u32, Option<Difference>),
    /// Each of these revisions becomes a piece, or ends.
    Several(Box<[(Rid, Option<u32>)]>),
    /// The state becomes `ε`.
    Collapse,
}

impl Change {
    fn heap_bytes(&self) -> usize {
        match self {
            Self::Own(_, difference) => difference.as_ref().map_or(0, Difference::heap_bytes),
            Self::Several(updates) => size_of_val(&**updates),
            Self::Collapse => 0,
        }
    }
}

type Changes = Box<[Change]>;

/// Something that a rule can ask about the state outside its own revision.
#[derive(Clone, Copy, PartialEq)]
enum Question {
    UnusedLocation,
    UnusedRevision,
    PieceOf(Rid),
}

impl Question {
    #[inline]
    fn answer(self, pieces: &Pieces, state: &[u32]) -> u32 {
        let unused = state.iter().map(|&piece| pieces[piece].unused);
        match self {
            Self::UnusedLocation => unused.fold(0, |n, offer| offer.location.0.max(n)),
            Self::UnusedRevision => unused.fold(0, |n, offer| offer.revision.0.max(n)),
            Self::PieceOf(r) => pieces.position(state, r).map_or(u32::MAX, |at| state[at]),
        }
    }
}

/// A node of a piece's decision tree.
#[derive(Default)]
enum Node {
    /// The rules have not been run for this case.
    #[default]
    Unknown,
    Known(Changes),
    /// A question, and the number under which [`StepCache::branches`] lists its answers.
    Ask(Question, u32),
    /// The rules may have looked at anything, so they run again for each state.
    PerState,
}

/// A state of the current batch, and its index there.
#[derive(Clone, Copy)]
pub(super) struct Source<'s> {
    pub(super) index: u32,
    pub(super) pieces: &'s [u32],
}

#[derive(Default)]
pub(super) struct StepCache {
    /// The root of each piece's tree.
    roots: Vec<Node>,
    /// The node that each answer leads to, by the number of the question's node and the answer.
    branches: FxHashMap<(u32, u32), Node>,
    /// How many [`Node::Ask`] there are.
    questions: u32,
    /// The changes of a [`Node::PerState`], by piece and index in the current batch.
    per_state: FxHashMap<(u32, u32), Changes>,
    /// The memory of the changes in the trees.
    heap_bytes: usize,
}

impl StepCache {
    /// The changes that `piece` can make to `source`, or `None` if the rules must run first.
    #[inline(always)]
    pub(super) fn get(&self, pieces: &Pieces, piece: u32, source: Source<'_>) -> Option<&[Change]> {
        let mut node = self.roots.get(piece as usize)?;
        loop {
            match *node {
                Node::Known(ref changes) => return Some(changes),
                Node::Ask(question, number) => {
                    node = self.branches.get(&(number, question.answer(pieces, source.pieces)))?;
                }
                Node::PerState => return Some(self.per_state.get(&(piece, source.index))?),
                Node::Unknown => return None,
            }
        }
    }

    /// Runs the rules for `piece` in `source`, which is `state`, and remembers what they did.
    pub(super) fn learn(
        &mut self,
        explorer: &Explorer<'_>,
        pieces: &mut Pieces,
        piece: u32,
        (source, state): (Source<'_>, &State),
    ) -> Result<(), Limit> {
        let (changes, reads) = run_rules(explorer, pieces, piece, state)?;
        let mut asked: SmallVec<[Question; 4]> =
            (reads.others.iter().map(|&r| Question::PieceOf(r)))
                .chain(reads.fresh_location.then_some(Question::UnusedLocation))
                .chain(reads.fresh_revision.then_some(Question::UnusedRevision))
                .collect();
        // Any side condition but the plain one may look at the whole state.
        let reads_anything = reads.whole_state
            || (reads.fresh_location && !explorer.semantics.never_reuses_locations())
            || (reads.fresh_revision && !explorer.semantics.never_reuses_revisions());
        self.roots.resize_with(pieces.len(), Node::default);
        // Follow this state's answers down the tree, and lengthen the path until it holds every
        // question that the rules asked.
        let mut node = &mut self.roots[piece as usize];
        loop {
            match (&*node, asked.first()) {
                (&Node::Ask(question, number), _) => {
                    asked.retain(|other| *other != question);
                    let answer = question.answer(pieces, source.pieces);
                    node = self.branches.entry((number, answer)).or_default();
                }
                (Node::PerState, _) => {
                    self.per_state.insert((piece, source.index), changes);
                    return Ok(());
                }
                _ if reads_anything => *node = Node::PerState,
                (_, Some(&question)) => {
                    *node = Node::Ask(question, self.questions);
                    self.questions += 1;
                }
                (_, None) => {
                    self.heap_bytes += size_of_val(&*changes);
                    self.heap_bytes += changes.iter().map(Change::heap_bytes).sum::<usize>();
                    *node = Node::Known(changes);
                    return Ok(());
                }
            }
        }
    }

    /// Forgets the changes that hold for one state of the batch only.
    pub(super) fn end_batch(&mut self) {
        self.per_state.clear();
    }

    pub(super) fn bytes(&self) -> usize {
        let tables = map_bytes(&self.branches) + map_bytes(&self.per_state);
        tables + self.roots.capacity() * size_of::<Node>() + self.heap_bytes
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
        return Ok((Changes::default(), all));
    }
    explorer.semantics.each_candidate(state, r, &local, |candidate| {
        _ = candidate.each_run(None, |effect, reads, _| {
            changes
                .extend(effect.map(|effect| change(explorer, pieces, (piece, candidate), effect)));
            all.add(reads);
            ControlFlow::Continue(())
        });
    });
    Ok((changes.into_iter().collect::<Result<_, _>>()?, all))
}

/// The change that `effect` makes, when `candidate` is a rule that fired in the piece `old`.
fn change(
    explorer: &Explorer<'_>,
    pieces: &mut Pieces,
    (old, candidate): (u32, &Candidate<'_, '_>),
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
        (_, Some(piece)) if others.is_empty() => {
            Change::Own(piece, Difference::between(pieces, old, piece))
        }
        own => Change::Several([own].into_iter().chain(others.into_iter().map(update)).collect()),
    })
}

/// The size of the largest term that a step has made. Stores count as well as the expression, since
/// a merge function or an added rule can store a value that was never part of an expression.
fn largest_new_term(before: &Local, after: &Local, events: &[Event]) -> usize {
    let (store, size) = (after.store(), |cell: &Cell| cell.value().size());
    let stored = match *events {
        _ if store.is_shared_with(before.store()) => None,
        [Event::Allocated(l) | Event::Wrote(l)] if store.is_large() => store.get(l).map(size),
        _ => store.iter().map(|(_, cell)| size(cell)).max(),
    };
    after.expr().size().max(after.all_notes().0.size()).max(stored.unwrap_or(0))
}
