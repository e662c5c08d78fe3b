//! A hash table of offsets whose memory can be touched ahead of time.
//!
//! A large search waits mostly for memory. Loads that nothing depends on overlap, so a pass of
//! [`Table::peek`] over many hashes fetches their slots in little more than the time of one.

/// A hash in the upper half and an offset plus one in the lower, or 0. Probing is linear.
#[derive(Default)]
pub(super) struct Table {
    slots: Vec<u64>,
    len: usize,
}

impl Table {
    /// Where probing starts. It rises with the hash, so growing reads and writes in order.
    #[inline]
    fn home(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.slots.len() as u64) >> 32) as usize
    }

    /// The offset that a search for `hash` would most likely try, or else 0.
    #[inline]
    pub(super) fn peek(&self, hash: u32) -> u32 {
        let home = self.home(hash);
        let offset = |at: usize| {
            let slot = self.slots.get(at).copied().unwrap_or(0);
            (slot as u32).saturating_sub(1) * u32::from((slot >> 32) as u32 == hash)
        };
        offset(home).max(offset(home + 1))
    }

    /// Whether `is_it` holds for some offset that was inserted with `hash`.
    #[inline]
    pub(super) fn contains(&self, hash: u32, mut is_it: impl FnMut(u32) -> bool) -> bool {
        let mut at = self.home(hash);
        while let Some(&slot) = self.slots.get(at).filter(|&&slot| slot != 0) {
            if (slot >> 32) as u32 == hash && is_it(slot as u32 - 1) {
                return true;
            }
            at = (at + 1) & (self.slots.len() - 1);
        }
        false
    }

    #[inline]
    pub(super) fn insert(&mut self, hash: u32, offset: u32) {
        self.len += 1;
        if self.len * 3 > self.slots.len() * 2 {
            let larger = vec![0; (self.slots.len() * 2).max(8)];
            let old = std::mem::replace(&mut self.slots, larger);
            old.into_iter().filter(|&slot| slot != 0).for_each(|slot| self.put(slot));
        }
        self.put(u64::from(hash) << 32 | u64::from(offset + 1));
    }

    #[inline]
    fn put(&mut self, slot: u64) {
        let mut at = self.home((slot >> 32) as u32);
        while self.slots[at] != 0 {
            at = (at + 1) & (self.slots.len() - 1);
        }
        self.slots[at] = slot;
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.slots[..])
    }
}
