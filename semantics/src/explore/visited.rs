//! The states found so far: one member of each class, with the state that it was reached from.

use std::hint::black_box;

use super::equivalence::Pairing;
use super::hash_table::Table;
use super::pieces::Pieces;

/// States are spread by fingerprint over this many shards, each filled by one thread at a time.
pub(super) const SHARDS: usize = 32;

/// A shard's states lie in pages of this many words, so that growing never copies them.
const PAGE: usize = 1 << 13;

/// Where a state is stored, and how many revisions it has.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Place {
    offset: u32,
    len_and_shard: u32,
}

impl Place {
    #[inline]
    fn new(shard: usize, offset: u32, len: usize) -> Self {
        Self { offset, len_and_shard: (len * SHARDS + shard) as u32 }
    }

    #[inline]
    pub(super) fn len(self) -> usize {
        self.len_and_shard as usize / SHARDS
    }

    #[inline]
    fn shard(self) -> usize {
        self.len_and_shard as usize % SHARDS
    }
}

pub(super) struct Seen {
    pub(super) shards: Vec<Shard>,
}

/// Aligned so that two threads never write to one cache line.
#[derive(Default)]
#[repr(align(128))]
pub(super) struct Shard {
    number: usize,
    table: Table,
    /// Each state is its parent's offset, its own length with its parent's shard, and its pieces.
    pages: Vec<Vec<u32>>,
    pairing: Pairing,
    /// The states added by the current batch, each with its rank among the batch's successors.
    pub(super) added: Vec<(u32, Place)>,
}

/// The shard of a state with this fingerprint, and its hash there.
#[inline]
pub(super) fn locate(fingerprint: u64) -> (usize, u32) {
    ((fingerprint >> 32) as usize % SHARDS, fingerprint as u32)
}

#[inline]
fn record(pages: &[Vec<u32>], offset: u32) -> (Place, &[u32]) {
    let words = &pages[offset as usize / PAGE][offset as usize % PAGE..];
    let header = Place { offset: words[0], len_and_shard: words[1] };
    (header, &words[2..2 + header.len()])
}

impl Shard {
    /// Brings into the cache what inserting states with these hashes will read.
    #[inline]
    pub(super) fn prepare(&self, hashes: impl Iterator<Item = u32>) {
        let first_word = |hash| {
            let offset = self.table.peek(hash) as usize;
            self.pages.get(offset / PAGE).map_or(0, |page| page[offset % PAGE])
        };
        black_box(hashes.map(first_word).fold(0, u32::wrapping_add));
    }

    /// Stores `state`, unless an equivalent one is here.
    #[inline]
    pub(super) fn insert(
        &mut self,
        pieces: &Pieces,
        hash: u32,
        state: &[u32],
        parent: Place,
    ) -> Option<Place> {
        let Self { table, pages, pairing, .. } = self;
        let same = |offset| pairing.equivalent(pieces, state, record(pages, offset).1);
        if table.contains(hash, same) {
            return None;
        }
        if pages.last().is_none_or(|page| page.len() + 2 + state.len() > PAGE) {
            // The first page grows as it is filled, since most searches are small.
            pages.push(Vec::with_capacity(if pages.is_empty() { 0 } else { PAGE }));
        }
        let last = pages.len() - 1;
        let offset = (last * PAGE + pages[last].len()) as u32;
        let header = Place::new(parent.shard(), parent.offset, state.len());
        pages[last].extend([header.offset, header.len_and_shard]);
        pages[last].extend_from_slice(state);
        table.insert(hash, offset);
        Some(Place::new(self.number, offset, state.len()))
    }
}

impl Seen {
    /// Offsets are 32 bits, which leaves this much room to spare for one shard being the fullest.
    pub(super) const MOST_BYTES: u64 = 256 << 30;

    pub(super) fn new() -> Self {
        Self { shards: (0..SHARDS).map(|number| Shard { number, ..Shard::default() }).collect() }
    }

    /// The pieces of a state.
    #[inline]
    pub(super) fn get(&self, place: Place) -> &[u32] {
        record(&self.shards[place.shard()].pages, place.offset).1
    }

    /// The state from which this one was first reached.
    pub(super) fn parent(&self, place: Place) -> Place {
        let (header, _) = record(&self.shards[place.shard()].pages, place.offset);
        Place::new(header.shard(), header.offset, self.get(header).len())
    }

    pub(super) fn bytes(&self) -> usize {
        let pages = |shard: &Shard| shard.pages.len().saturating_sub(1) * PAGE * size_of::<u32>();
        self.shards.iter().map(|shard| pages(shard) + shard.table.bytes()).sum()
    }
}
