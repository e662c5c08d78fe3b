//! Finding out which successors of a batch are new, and storing those.
//!
//! Each thread owns some shards of the visited set. It goes through all the successors in order and
//! takes those that belong in its shards. Equivalent states belong in the same shard, so the first
//! member of each class is the one that is kept, however many threads there are.
//!
//! The time goes on cache misses and on branches that the processor cannot predict. So the work on
//! a chunk is split into short loops, each of which leaves fewer successors for the next.

use std::hint::black_box;

use super::equivalence::Matcher;
use super::pieces::Pieces;
use super::successors::{Chunk, Successor};
use super::visited::{Address, SHARDS, Shard};

/// One thread's buffers. It is aligned so that two threads never write to one cache line.
#[derive(Default)]
#[repr(align(128))]
pub(super) struct Deduplicator {
    /// The states that were new, each with its position among all the successors of the batch.
    pub(super) new: Vec<(u32, Address)>,
    /// The successors of the current chunk that have yet to be settled.
    open: Vec<Open>,
    scratch: Vec<u32>,
    matcher: Matcher,
}

#[derive(Clone, Copy, Default)]
struct Open {
    /// The successor's position in its chunk.
    position: u32,
    /// The offset of a stored state with the same hash, once one has been found.
    candidate: u32,
}

impl Deduplicator {
    /// Stores the new successors that belong in `shards`, of which the first has the number `first`.
    /// They are added to [`Deduplicator::new`] nearly in order.
    pub(super) fn run(
        &mut self,
        (first, shards): (usize, &mut [Shard]),
        chunks: &[Chunk],
        batch: &[Address],
        pieces: &Pieces,
    ) {
        let Self { new, open, scratch, matcher } = self;
        let shard_of = |next: &Successor| (next.key.shard as usize).wrapping_sub(first);
        let mut earlier = 0;
        for chunk in chunks {
            let successor = |open: &Open| &chunk.successors[open.position as usize];
            let mut store = |shard: &mut Shard, open: &Open| {
                let (state, parent) = chunk.get(successor(open));
                let address = shard.insert(successor(open).key, state, batch[parent as usize]);
                new.push((earlier + open.position, address));
            };
            let count = chunk.successors.len() as u32;
            open.clear();
            open.extend((0..count).map(|position| Open { position, candidate: 0 }));
            if shards.len() < SHARDS {
                keep(open, |open| shard_of(successor(open)) < shards.len());
            }

            // Bring the buckets into the cache.
            let touch = |next: &Successor| shards[shard_of(next)].touch(next.key.hash);
            black_box(open.iter().map(successor).map(touch).fold(0, u32::wrapping_add));

            // A state is new if no stored state has its hash.
            keep(open, |open| {
                let next = successor(open);
                let shard = &mut shards[shard_of(next)];
                let candidate = shard.candidate(next.key.hash);
                match candidate {
                    Some(offset) => open.candidate = offset,
                    None => store(shard, open),
                }
                candidate.is_some()
            });

            // Most of the others have the very same pieces as the stored state.
            keep(open, |open| {
                let next = successor(open);
                !chunk.get(next).0.is(shards[shard_of(next)].get(open.candidate))
            });

            // The rest are renamings of a stored state, or share a hash with one by chance.
            for open in open.iter() {
                let next = successor(open);
                let shard = &mut shards[shard_of(next)];
                scratch.clear();
                chunk.get(next).0.append_to(scratch);
                if !shard.contains(next.key.hash, scratch, pieces, matcher) {
                    store(shard, open);
                }
            }
            earlier += count;
        }
    }
}

/// Like [`Vec::retain_mut`], but without a branch on the result of `test`.
#[inline(always)]
fn keep(list: &mut Vec<Open>, mut test: impl FnMut(&mut Open) -> bool) {
    let (items, mut kept) = (&mut list[..], 0);
    for at in 0..items.len() {
        let mut item = items[at];
        let is_kept = test(&mut item);
        items[kept] = item;
        kept += usize::from(is_kept);
    }
    list.truncate(kept);
}
