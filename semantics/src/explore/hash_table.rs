//! A hash table from the hashes of states to the offsets at which they are stored.
//!
//! The standard library's table would do, but it gives no way to fetch a bucket ahead of its use.
//! A large search waits mostly for memory, and [`HashTable::touch`] lets many such waits overlap.

/// A bucket holds a hash in its upper half and an offset plus one in its lower half, or is 0 if it is
/// empty. Collisions are resolved by linear probing.
#[derive(Default)]
pub(super) struct HashTable {
    buckets: Vec<u64>,
    len: usize,
}

impl HashTable {
    /// Where probing starts. It rises with the hash, so growing reads and writes in order.
    #[inline]
    fn home(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.buckets.len() as u64) >> 32) as usize
    }

    /// Reads the buckets where a search for `hash` begins. The result is of no use.
    #[inline(always)]
    pub(super) fn touch(&self, hash: u32) -> u64 {
        let bucket = |at| self.buckets.get(at).copied().unwrap_or(0);
        bucket(self.home(hash)) ^ bucket(self.home(hash) + 3)
    }

    /// The offset that a search for `hash` would most likely try, or else 0. It has no branch that
    /// depends on what the table holds.
    #[inline(always)]
    pub(super) fn guess(&self, hash: u32) -> u32 {
        let near = self.buckets.get(self.home(hash)..).and_then(<[u64]>::first_chunk::<4>);
        let offset = |&bucket: &u64| bucket as u32 * u32::from((bucket >> 32) as u32 == hash);
        near.map_or(0, |near| near.iter().map(offset).fold(0, u32::max).saturating_sub(1))
    }

    /// Whether `is_it` holds for some offset that was inserted with `hash`.
    #[inline(always)]
    pub(super) fn contains(&self, hash: u32, mut is_it: impl FnMut(u32) -> bool) -> bool {
        let mut at = self.home(hash);
        while let Some(&bucket) = self.buckets.get(at).filter(|&&bucket| bucket != 0) {
            if (bucket >> 32) as u32 == hash && is_it(bucket as u32 - 1) {
                return true;
            }
            at = (at + 1) & (self.buckets.len() - 1);
        }
        false
    }

    #[inline]
    pub(super) fn insert(&mut self, hash: u32, offset: u32) {
        self.len += 1;
        if self.len * 3 > self.buckets.len() * 2 {
            let larger = vec![0; (self.buckets.len() * 2).max(8)];
            let old = std::mem::replace(&mut self.buckets, larger);
            old.into_iter().filter(|&bucket| bucket != 0).for_each(|bucket| self.put(bucket));
        }
        self.put(u64::from(hash) << 32 | u64::from(offset + 1));
    }

    #[inline]
    fn put(&mut self, bucket: u64) {
        let mut at = self.home((bucket >> 32) as u32);
        while self.buckets[at] != 0 {
            at = (at + 1) & (self.buckets.len() - 1);
        }
        self.buckets[at] = bucket;
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.buckets[..])
    }
}
