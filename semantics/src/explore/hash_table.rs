//! A hash table from the hashes of states to the offsets at which they are stored.
//!
//! A large search waits mostly for memory, and the standard library's table gives no way to fetch an
//! entry ahead of its use. Here a search nearly always reads one cache line, and
//! [`HashTable::touch`] lets the waits for many lines overlap.

use crate::id::set_bits;

const WIDTH: usize = 8;

/// The entries of one cache line, filled from the front. A hash of 0 marks an empty entry.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Bucket {
    hashes: [u32; WIDTH],
    offsets: [u32; WIDTH],
}

impl Bucket {
    /// A bit for each entry that has this hash.
    #[inline(always)]
    fn matches(&self, hash: u32) -> u64 {
        (0..WIDTH).fold(0_u32, |bits, at| bits | u32::from(self.hashes[at] == hash) << at).into()
    }

    #[inline(always)]
    fn is_full(&self) -> bool {
        self.hashes[WIDTH - 1] != 0
    }
}

/// An entry whose bucket is full goes in the next one that is not. No hash may be 0.
#[derive(Default)]
pub(super) struct HashTable {
    buckets: Vec<Bucket>,
    len: usize,
}

impl HashTable {
    /// Where a search for `hash` begins. It rises with the hash, so growing reads and writes in order.
    #[inline(always)]
    fn home(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.buckets.len() as u64) >> 32) as usize
    }

    /// Reads the bucket where a search for `hash` begins. The result is of no use.
    #[inline(always)]
    pub(super) fn touch(&self, hash: u32) -> u32 {
        self.buckets.get(self.home(hash)).map_or(0, |bucket| bucket.hashes[0])
    }

    /// The first offset that was inserted with `hash` and for which `accept` holds.
    #[inline(always)]
    pub(super) fn find(&self, hash: u32, mut accept: impl FnMut(u32) -> bool) -> Option<u32> {
        let mut at = self.home(hash);
        loop {
            let bucket = self.buckets.get(at)?;
            for entry in set_bits(bucket.matches(hash)) {
                let offset = bucket.offsets[entry as usize % WIDTH];
                if accept(offset) {
                    return Some(offset);
                }
            }
            if !bucket.is_full() {
                return None;
            }
            at = (at + 1) & (self.buckets.len() - 1);
        }
    }

    #[inline]
    pub(super) fn insert(&mut self, hash: u32, offset: u32) {
        self.len += 1;
        if self.len * 3 > self.buckets.len() * WIDTH * 2 {
            self.grow();
        }
        self.put(hash, offset);
    }

    #[cold]
    fn grow(&mut self) {
        let larger = vec![Bucket::default(); (self.buckets.len() * 2).max(1)];
        for bucket in std::mem::replace(&mut self.buckets, larger) {
            let entries = bucket.hashes.into_iter().zip(bucket.offsets);
            for (hash, offset) in entries.take_while(|&(hash, _)| hash != 0) {
                self.put(hash, offset);
            }
        }
    }

    #[inline(always)]
    fn put(&mut self, hash: u32, offset: u32) {
        let mut at = self.home(hash);
        while self.buckets[at].is_full() {
            at = (at + 1) & (self.buckets.len() - 1);
        }
        let bucket = &mut self.buckets[at];
        let free = bucket.matches(0).trailing_zeros() as usize % WIDTH;
        (bucket.hashes[free], bucket.offsets[free]) = (hash, offset);
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.buckets[..])
    }
}

#[cfg(test)]
mod tests {
    use super::HashTable;

    #[test]
    fn finds_every_entry_of_a_hash_even_past_the_last_bucket() {
        let hash = |n: u32| [u32::MAX, 1, n.wrapping_mul(0x9e37_79b1) | 1][n as usize % 3];
        let mut table = HashTable::default();
        for n in 0..600 {
            assert_eq!(table.find(hash(n), |offset| offset == n), None);
            table.insert(hash(n), n);
        }
        assert!((0..600).all(|n| table.find(hash(n), |offset| offset == n) == Some(n)));
    }
}
