//! A run of states from the queue, and their successors: one thread's task.

use std::ops::Range;

use super::fingerprint::Fingerprinter;
use super::pieces::Pieces;
use super::step_cache::{Change, Moves, Source};
use super::visited::{Place, SHARDS, Seen, locate};

/// Aligned so that two threads never write to one cache line.
#[derive(Default)]
#[repr(align(128))]
pub(super) struct Chunk {
    /// The states of the batch that have yet to be expanded.
    pub(super) todo: Range<u32>,
    /// Those of them in which some piece's moves are unknown.
    pub(super) blocked: Vec<u32>,
    /// Those without a step.
    pub(super) finals: Vec<u32>,
    /// How many successors there are.
    pub(super) count: u32,
    /// The successors by shard, each as its hash, rank, parent and length, and then its pieces.
    outboxes: [Vec<u32>; SHARDS],
    /// A bit for each outbox in use.
    pub(super) addressees: u32,
    /// One stays at the state being expanded, and one serves the steps that change it most.
    fingerprinter: Fingerprinter,
    spare: Fingerprinter,
    next: Vec<u32>,
}

/// A successor on its way to a shard.
pub(super) struct Successor<'c> {
    pub(super) hash: u32,
    /// Its place among the chunk's successors.
    pub(super) rank: u32,
    /// Its parent's index in the batch.
    pub(super) parent: u32,
    pub(super) pieces: &'c [u32],
}

impl Chunk {
    pub(super) fn reset(&mut self, todo: Range<u32>) {
        (self.todo, self.count, self.addressees) = (todo, 0, 0);
        self.finals.clear();
        self.outboxes.iter_mut().for_each(Vec::clear);
    }

    /// Expands states in order as far as the moves are known, and lists all that are held up.
    pub(super) fn advance(&mut self, batch: &[Place], seen: &Seen, pieces: &Pieces, moves: &Moves) {
        self.blocked.clear();
        let mut known: Vec<&[Change]> = Vec::new();
        for index in self.todo.clone() {
            let source = Source { index, pieces: seen.get(batch[index as usize]) };
            known.clear();
            known.extend(source.pieces.iter().map_while(|&piece| moves.get(pieces, piece, source)));
            if known.len() < source.pieces.len() {
                self.blocked.push(index);
            } else if self.blocked.is_empty() {
                let before = self.count;
                self.fingerprinter.move_to(pieces, source.pieces);
                for (at, changes) in known.iter().enumerate() {
                    changes.iter().for_each(|change| self.send(pieces, source, at, change));
                }
                self.finals.extend((self.count == before).then_some(index));
                self.todo.start += 1;
            }
        }
    }

    /// Sends off the state that the piece at `at` makes of `source` by `change`.
    #[inline]
    fn send(&mut self, pieces: &Pieces, source: Source<'_>, at: usize, change: &Change) {
        if let Change::Own(piece) = *change {
            let fingerprint = self.fingerprinter.with_piece(pieces, at, piece);
            self.post(fingerprint, source.index, source.pieces)[at] = piece;
            return;
        }
        let mut next = std::mem::take(&mut self.next);
        next.clear();
        if let Change::Several(updates) = change {
            next.extend_from_slice(source.pieces);
            for &(r, piece) in updates {
                match (pieces.position(&next, r), piece) {
                    (Ok(at), Some(piece)) => next[at] = piece,
                    (Err(at), Some(piece)) => next.insert(at, piece),
                    (Ok(at), None) => _ = next.remove(at),
                    (Err(_), None) => {}
                }
            }
        }
        let fingerprint = self.spare.of(pieces, &next);
        self.post(fingerprint, source.index, &next);
        self.next = next;
    }

    /// Adds a successor to its outbox, and returns the copy of its pieces there.
    #[inline]
    fn post(&mut self, fingerprint: u64, parent: u32, pieces: &[u32]) -> &mut [u32] {
        let (shard, hash) = locate(fingerprint);
        let outbox = &mut self.outboxes[shard];
        outbox.extend([hash, self.count, parent, pieces.len() as u32]);
        let start = outbox.len();
        outbox.extend_from_slice(pieces);
        self.addressees |= 1 << shard;
        self.count += 1;
        &mut outbox[start..]
    }

    /// The successors that belong in `shard`, in order.
    #[inline]
    pub(super) fn successors(&self, shard: usize) -> impl Iterator<Item = Successor<'_>> {
        let mut words = &self.outboxes[shard][..];
        std::iter::from_fn(move || {
            let (&[hash, rank, parent, len], rest) = words.split_first_chunk()?;
            let (pieces, rest) = rest.split_at(len as usize);
            words = rest;
            Some(Successor { hash, rank, parent, pieces })
        })
    }
}
