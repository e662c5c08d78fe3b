//! Location and revision identifiers, and sets of them.

use std::collections::BTreeSet;
use std::fmt;
use std::hash::Hash;
use std::marker::PhantomData;

/// What [`Lid`] and [`Rid`] have in common: each is a number.
pub trait Id: Copy + Ord + Hash + fmt::Display + From<u32> + Into<u32> {}

macro_rules! identifier {
    ($(#[$doc:meta])* $name:ident, $prefix:literal) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl Id for $name {}

        impl From<u32> for $name {
            #[inline]
            fn from(number: u32) -> Self {
                Self(number)
            }
        }

        impl From<$name> for u32 {
            #[inline]
            fn from(id: $name) -> Self {
                id.0
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, concat!($prefix, "{}"), self.0)
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Display::fmt(self, f)
            }
        }
    };
}

identifier!(
    /// A location identifier, printed `@l1`.
    Lid, "@l"
);
identifier!(
    /// A revision identifier, printed `@r1`.
    Rid, "@r"
);

impl Rid {
    /// The revision that runs the program. It matters to the outcome only: ≈ treats it like any other.
    pub const MAIN: Self = Self(1);

    /// Stands for a state's [`Shared`](crate::Shared) part wherever this crate treats that part as
    /// one more revision. No real revision has this identifier.
    pub(crate) const SHARED: Self = Self(u32::MAX);
}

/// In a mask of identifiers, the bit that stands for all those too large to have their own.
pub(crate) const OVERFLOW: u64 = 1 << 63;

#[inline]
pub(crate) fn bit(number: u32) -> u64 {
    1 << number.min(63)
}

/// A set of identifiers, such as `RID s`. It allocates only for those above 62.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct IdSet<I> {
    low: u64,
    /// `None` if there are no others. It is boxed so that the usual set is quick to move and drop.
    #[expect(clippy::box_collection)]
    high: Option<Box<BTreeSet<u32>>>,
    kind: PhantomData<I>,
}

impl<I: Id> IdSet<I> {
    /// The empty set.
    pub const fn new() -> Self {
        Self { low: 0, high: None, kind: PhantomData }
    }

    /// Adds `id`.
    #[inline]
    pub fn insert(&mut self, id: I) {
        match bit(id.into()) {
            OVERFLOW => self.insert_high(id.into()),
            bit => self.low |= bit,
        }
    }

    #[cold]
    fn insert_high(&mut self, number: u32) {
        self.high.get_or_insert_default().insert(number);
    }

    #[inline]
    fn high(&self) -> &BTreeSet<u32> {
        static NONE: BTreeSet<u32> = BTreeSet::new();
        self.high.as_deref().unwrap_or(&NONE)
    }

    /// Adds the identifiers that have a bit of their own in `mask`.
    #[inline]
    pub(crate) fn insert_mask(&mut self, mask: u64) {
        self.low |= mask & !OVERFLOW;
    }

    /// Whether `id` is in the set.
    #[inline]
    pub fn contains(&self, id: I) -> bool {
        match bit(id.into()) {
            OVERFLOW => self.high().contains(&id.into()),
            bit => self.low & bit != 0,
        }
    }

    /// The number of identifiers.
    pub fn len(&self) -> usize {
        self.low.count_ones() as usize + self.high().len()
    }

    /// Whether the set is empty.
    pub fn is_empty(&self) -> bool {
        self.low == 0 && self.high.is_none()
    }

    /// `self ⊆ other`.
    #[inline]
    pub fn is_subset(&self, other: &Self) -> bool {
        self.low & !other.low == 0
            && self.high.as_ref().is_none_or(|high| high.is_subset(other.high()))
    }

    /// `self ∪ other`.
    #[must_use]
    pub fn union(mut self, other: &Self) -> Self {
        self.low |= other.low;
        if let Some(high) = &other.high {
            self.high.get_or_insert_default().extend(&**high);
        }
        self
    }

    /// `self \ other`.
    #[must_use]
    pub fn difference(mut self, other: &Self) -> Self {
        self.low &= !other.low;
        self.high.take_if(|high| {
            high.retain(|number| !other.high().contains(number));
            high.is_empty()
        });
        self
    }

    /// The identifiers in ascending order.
    pub fn iter(&self) -> impl Iterator<Item = I> + '_ {
        set_bits(self.low).chain(self.high().iter().copied()).map(I::from)
    }
}

/// The positions of the ones in `mask`, lowest first.
#[inline]
pub(crate) fn set_bits(mut mask: u64) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let lowest = (mask != 0).then(|| mask.trailing_zeros())?;
        mask &= mask - 1;
        Some(lowest)
    })
}

impl<I: Id> Default for IdSet<I> {
    fn default() -> Self {
        Self::new()
    }
}

impl<I: Id> Extend<I> for IdSet<I> {
    fn extend<T: IntoIterator<Item = I>>(&mut self, ids: T) {
        ids.into_iter().for_each(|id| self.insert(id));
    }
}

impl<I: Id> FromIterator<I> for IdSet<I> {
    fn from_iter<T: IntoIterator<Item = I>>(ids: T) -> Self {
        let mut set = Self::new();
        set.extend(ids);
        set
    }
}

impl<I: Id> fmt::Debug for IdSet<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ids: Vec<String> = self.iter().map(|id| id.to_string()).collect();
        write!(f, "{{{}}}", ids.join(", "))
    }
}

/// Upper bounds on the identifiers in a structure, so that an unused one takes no search.
#[derive(Clone, Copy, Default)]
pub(crate) struct Ceiling {
    pub(crate) location: u32,
    pub(crate) revision: u32,
}

impl Ceiling {
    #[inline]
    pub(crate) fn max(self, other: Self) -> Self {
        Self {
            location: self.location.max(other.location),
            revision: self.revision.max(other.revision),
        }
    }
}
