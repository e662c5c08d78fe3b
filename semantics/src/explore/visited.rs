//! The set of visited states: one member of each class under ≈, with the state that first led to it.
//!
//! The set is split by fingerprint into shards, so that several threads can add to it without locks.
//! A fingerprint only says where to look. A state counts as visited when a stored state has the same
//! pieces, or when [`Matcher`] finds a renaming between the two.

use super::equivalence::Matcher;
use super::hash_table::HashTable;
use super::pieces::{Patched, Pieces};

pub(super) const SHARDS: usize = 32;

/// A shard's states lie in pages of this many words, so that growing never copies them.
const PAGE: usize = 1 << 13;

/// The part of a fingerprint that says where to look for a state.
#[derive(Clone, Copy)]
pub(super) struct Key {
    pub(super) shard: u32,
    /// It is odd, since the table has no room for a hash of 0.
    pub(super) hash: u32,
}

impl Key {
    #[inline]
    pub(super) fn of(fingerprint: u64) -> Self {
        Self { shard: (fingerprint >> 32) as u32 % SHARDS as u32, hash: fingerprint as u32 | 1 }
    }
}

/// Where a state is stored, and how many pieces it has.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Address {
    offset: u32,
    len_and_shard: u32,
}

impl Address {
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

pub(super) struct Visited {
    pub(super) shards: Vec<Shard>,
}

/// It is aligned so that two threads never write to one cache line.
#[derive(Default)]
#[repr(align(128))]
pub(super) struct Shard {
    table: HashTable,
    /// Each state is stored as a header of two words and then its pieces. The header has the form of
    /// an [`Address`], with the offset and shard of the parent but the length of the state itself.
    pages: Vec<Vec<u32>>,
}

/// The header and the pieces of the state at `offset`.
#[inline(always)]
fn record(pages: &[Vec<u32>], offset: u32) -> (Address, &[u32]) {
    let words = &pages[offset as usize / PAGE][offset as usize % PAGE..];
    let header = Address { offset: words[0], len_and_shard: words[1] };
    (header, &words[2..2 + header.len()])
}

impl Shard {
    /// Reads the part of the table where a search for `hash` begins, to bring it into the cache.
    #[inline(always)]
    pub(super) fn touch(&self, hash: u32) -> u32 {
        self.table.touch(hash)
    }

    /// The offset of some state with this hash, if there is one.
    #[inline(always)]
    pub(super) fn candidate(&self, hash: u32) -> Option<u32> {
        self.table.find(hash, |_| true)
    }

    /// The pieces of the state at `offset`.
    #[inline(always)]
    pub(super) fn get(&self, offset: u32) -> &[u32] {
        record(&self.pages, offset).1
    }

    /// Whether a stored state is equivalent to `state`, whose hash is `hash`.
    pub(super) fn contains(
        &self,
        hash: u32,
        state: &[u32],
        pieces: &Pieces,
        matcher: &mut Matcher,
    ) -> bool {
        let is_equivalent = |offset| matcher.equivalent(pieces, state, self.get(offset));
        self.table.find(hash, is_equivalent).is_some()
    }

    /// Stores a state that the shard does not contain.
    #[inline]
    pub(super) fn insert(&mut self, key: Key, state: Patched<'_>, parent: Address) -> Address {
        let (pages, len) = (&mut self.pages, state.list.len());
        if pages.last().is_none_or(|page| page.len() + 2 + len > PAGE) {
            // The first page grows as it is filled, since most searches are small.
            pages.push(Vec::with_capacity(if pages.is_empty() { 0 } else { PAGE }));
        }
        let last = pages.len() - 1;
        let offset = (last * PAGE + pages[last].len()) as u32;
        let header = Address::new(parent.shard(), parent.offset, len);
        pages[last].extend([header.offset, header.len_and_shard]);
        state.append_to(&mut pages[last]);
        self.table.insert(key.hash, offset);
        Address::new(key.shard as usize, offset, len)
    }
}

impl Visited {
    /// Offsets are 32 bits. This bound leaves room for one shard to be fuller than the others.
    pub(super) const MOST_BYTES: u64 = 256 << 30;

    pub(super) fn new() -> Self {
        Self { shards: (0..SHARDS).map(|_| Shard::default()).collect() }
    }

    /// The pieces of a state.
    #[inline]
    pub(super) fn get(&self, address: Address) -> &[u32] {
        self.shards[address.shard()].get(address.offset)
    }

    /// The state from which this one was first reached.
    pub(super) fn parent(&self, address: Address) -> Address {
        let (header, _) = record(&self.shards[address.shard()].pages, address.offset);
        Address::new(header.shard(), header.offset, self.get(header).len())
    }

    pub(super) fn bytes(&self) -> usize {
        let pages = |shard: &Shard| shard.pages.len().saturating_sub(1) * PAGE * size_of::<u32>();
        self.shards.iter().map(|shard| pages(shard) + shard.table.bytes()).sum()
    }
}
