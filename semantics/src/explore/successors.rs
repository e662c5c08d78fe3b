//! Listing the successors of a chunk of states, which is one thread's task.
//!
//! No rule runs here: the steps come from the [`StepCache`]. Most successors differ from their
//! parent in one piece, and most turn out to have been visited. So a successor is not written out.
//! It is noted as its parent's list of pieces together with the one piece that replaces another.

use std::hint::black_box;
use std::ops::Range;

use super::fingerprint::Fingerprinter;
use super::pieces::{Patched, Pieces};
use super::step_cache::{Change, Source, StepCache};
use super::visited::{Address, Key, Visited};

/// Consecutive states of a batch, and their successors in the order of a plain search.
///
/// It is aligned so that two threads never write to one cache line.
#[derive(Default)]
#[repr(align(128))]
pub(super) struct Chunk {
    /// The states that have yet to be expanded, as indices into the batch.
    pub(super) todo: Range<u32>,
    /// Those of them that hold a piece whose steps are not in the cache.
    pub(super) uncached: Vec<u32>,
    /// The states without a step.
    pub(super) finals: Vec<u32>,
    pub(super) successors: Vec<Successor>,
    /// The lists of pieces that the successors refer to, end to end. Each begins with its length,
    /// and with the index in the batch of the state that was expanded.
    lists: Vec<u32>,
    /// It stays at the state that is being expanded.
    at_parent: Fingerprinter,
    /// It moves to each successor whose fingerprint does not follow from its parent's.
    at_successor: Fingerprinter,
    scratch: Vec<u32>,
}

/// A successor that has yet to be looked up among the visited states.
#[derive(Clone, Copy)]
pub(super) struct Successor {
    pub(super) key: Key,
    /// Where its list begins in [`Chunk::lists`].
    list: u32,
    /// The position in that list that holds `piece` instead.
    at: u32,
    piece: u32,
}

impl Chunk {
    pub(super) fn reset(&mut self, todo: Range<u32>) {
        self.todo = todo;
        self.finals.clear();
        self.successors.clear();
        self.lists.clear();
    }

    /// Expands states in order until the cache lacks a step, and then lists all the remaining
    /// states for which it lacks one.
    pub(super) fn expand(
        &mut self,
        batch: &[Address],
        visited: &Visited,
        pieces: &Pieces,
        cache: &StepCache,
    ) {
        self.uncached.clear();
        // Reading all the states in a short loop lets their cache misses overlap.
        let lengths = self.todo.clone().map(|index| visited.get(batch[index as usize]).len());
        black_box(lengths.sum::<usize>());
        for index in self.todo.clone() {
            let source = Source { index, pieces: visited.get(batch[index as usize]) };
            let is_cached = if self.uncached.is_empty() {
                self.expand_state(source, pieces, cache)
            } else {
                source.pieces.iter().all(|&piece| cache.get(pieces, piece, source).is_some())
            };
            if !is_cached {
                self.uncached.push(index);
            }
        }
    }

    /// Adds all the successors of `source`, or adds none and returns false if the cache lacks one.
    #[inline]
    fn expand_state(&mut self, source: Source<'_>, pieces: &Pieces, cache: &StepCache) -> bool {
        let before = self.successors.len();
        let list = self.add_list(source.index, source.pieces);
        self.at_parent.move_to(pieces, source.pieces);
        for (at, &piece) in source.pieces.iter().enumerate() {
            let Some(changes) = cache.get(pieces, piece, source) else {
                self.successors.truncate(before);
                self.lists.truncate(list as usize);
                return false;
            };
            for change in changes {
                if let Change::Own(piece, Some(difference)) = change
                    && let Some(fingerprint) = self.at_parent.after(at, difference)
                {
                    let key = Key::of(fingerprint);
                    self.successors.push(Successor { key, list, at: at as u32, piece: *piece });
                } else {
                    self.add_successor(source, (list, at), change, pieces);
                }
            }
        }
        if self.successors.len() == before {
            self.finals.push(source.index);
        }
        self.todo.start += 1;
        true
    }

    /// Adds the state that the piece at `at` makes of `source` by any kind of change. The pieces of
    /// `source` are at `list`.
    #[inline(never)]
    fn add_successor(
        &mut self,
        source: Source<'_>,
        (list, at): (u32, usize),
        change: &Change,
        pieces: &Pieces,
    ) {
        let mut next = std::mem::take(&mut self.scratch);
        next.clear();
        next.extend_from_slice(source.pieces);
        match change {
            Change::Own(piece, _) => next[at] = *piece,
            Change::Several(updates) => {
                for &(r, piece) in updates {
                    match (pieces.position(&next, r), piece) {
                        (Ok(at), Some(piece)) => next[at] = piece,
                        (Err(at), Some(piece)) => next.insert(at, piece),
                        (Ok(at), None) => _ = next.remove(at),
                        (Err(_), None) => {}
                    }
                }
            }
            Change::Collapse => next.clear(),
        }
        let (list, at) = match change {
            Change::Own(..) => (list, at),
            _ => (self.add_list(source.index, &next), 0),
        };
        let key = Key::of(self.at_successor.of(pieces, &next));
        let piece = next.get(at).copied().unwrap_or_default();
        self.successors.push(Successor { key, list, at: at as u32, piece });
        self.scratch = next;
    }

    #[inline]
    fn add_list(&mut self, parent: u32, pieces: &[u32]) -> u32 {
        let start = self.lists.len() as u32;
        self.lists.extend([pieces.len() as u32, parent]);
        self.lists.extend_from_slice(pieces);
        start
    }

    /// The pieces of one of this chunk's successors, and the index of its parent in the batch.
    #[inline(always)]
    pub(super) fn get(&self, successor: &Successor) -> (Patched<'_>, u32) {
        let Successor { list, at, piece, .. } = *successor;
        let (&[len, parent], rest) =
            self.lists[list as usize..].split_first_chunk().expect("a list has a header");
        (Patched { list: &rest[..len as usize], at: at as usize, piece }, parent)
    }
}
