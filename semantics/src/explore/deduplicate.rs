//! Finding out which successors of a batch are new, and storing those.
//!
//! Each thread owns some shards of the visited set. It goes through all the successors in order and
//! takes those that belong in its shards. Equivalent states belong in the same shard, so the first
//! member of each class is the one that is kept, however many threads there are.

use std::hint::black_box;

use super::equivalence::Matcher;
use super::pieces::Pieces;
use super::successors::Chunk;
use super::visited::{Address, Shard};

/// One thread's buffers. It is aligned so that two threads never write to one cache line.
#[derive(Default)]
#[repr(align(128))]
pub(super) struct Deduplicator {
    /// The states that were new, each with its position among all the successors of the batch.
    pub(super) new: Vec<(u32, Address)>,
    /// The positions in the current chunk of the successors that belong in this thread's shards.
    taken: Vec<u32>,
    matcher: Matcher,
}

impl Deduplicator {
    /// Stores the new successors that belong in `shards`, of which the first has the number `first`.
    pub(super) fn run(
        &mut self,
        (first, shards): (usize, &mut [Shard]),
        chunks: &[Chunk],
        batch: &[Address],
        pieces: &Pieces,
    ) {
        let mut earlier = 0;
        for chunk in chunks {
            let successors = &chunk.successors[..];
            // This loop has no branch on the shard, which the processor could not predict.
            self.taken.resize(successors.len().max(self.taken.len()), 0);
            let mut count = 0;
            for (position, next) in successors.iter().enumerate() {
                self.taken[count] = position as u32;
                count += usize::from((next.key.shard as usize).wrapping_sub(first) < shards.len());
            }
            let taken = self.taken[..count].iter().map(|&at| (at, &successors[at as usize]));

            // A large search waits mostly for memory. In a loop that does nothing but read the
            // tables or the states, the cache misses overlap.
            black_box(taken.clone().fold(0, |all, (_, next)| {
                all ^ shards[next.key.shard as usize - first].touch_table(next.key.hash)
            }));
            black_box(taken.clone().fold(0, |all, (_, next)| {
                all ^ shards[next.key.shard as usize - first].touch_state(next.key.hash)
            }));
            for (position, next) in taken {
                let shard = &mut shards[next.key.shard as usize - first];
                let (state, parent) = chunk.get(next);
                if !shard.contains(next.key.hash, state, pieces, &mut self.matcher) {
                    let address = shard.insert(next.key, state, batch[parent as usize]);
                    self.new.push((earlier + position, address));
                }
            }
            earlier += successors.len() as u32;
        }
    }
}
