//! Sets of numbers below 128.

use std::ops::{BitAnd, BitOr, Sub};

/// A set of steps, or of revisions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Steps(u128);

impl Steps {
    pub fn only(step: usize) -> Self {
        Self(1 << step)
    }

    pub fn has(self, step: usize) -> bool {
        step < 128 && self.0 >> step & 1 == 1
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn last(self) -> Option<usize> {
        self.0.checked_ilog2().map(|step| step as usize)
    }

    /// The steps, earliest first.
    pub fn iter(mut self) -> impl Iterator<Item = usize> + Clone {
        std::iter::from_fn(move || {
            let lowest = (self.0 != 0).then(|| self.0.trailing_zeros() as usize)?;
            self.0 &= self.0 - 1;
            Some(lowest)
        })
    }
}

impl BitOr for Steps {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitAnd for Steps {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Sub for Steps {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}
