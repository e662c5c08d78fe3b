//! The optional features that a library may declare, beyond what every library must support.

use std::fmt;

use revcheck_semantics::Isolation;

/// Something that a program may use only if the library under test declares it.
///
/// Without any feature a program has functions, integers, conditionals, versioned integer
/// locations made by main, and children that main forks and joins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Feature {
    /// Locations made by `ref[cumulative]`.
    Cumulative,
    /// Locations made by `ref[max]`.
    Max,
    /// Locations made by `ref[min]`.
    Min,
    /// A revision other than main forks.
    NestedForks,
    /// A revision is joined by one that did not fork it.
    PassedHandles,
    /// A revision other than main makes a location.
    ChildLocations,
    /// A location holds something other than an integer.
    StoredValues,
    /// A revision is never joined.
    Unjoined,
    /// A revision is joined twice, and the library must refuse the second join.
    DoubleJoin,
    /// Locations made by `ref[weighted]`, whose merge function tells its three arguments apart.
    CustomMerge,
    /// `join_result h` is a join whose value is the joinee's.
    JoinResult,
    /// `abandon h` drops a revision and its writes.
    Abandon,
}

impl Feature {
    /// The features that take only the five operations which every library has.
    ///
    /// This list never grows, so a library that declares it is not asked for more by a later
    /// revcheck. [`Feature::EVERY`] has the others too.
    pub const ALL: &[Feature] = &[
        Feature::Cumulative,
        Feature::Max,
        Feature::Min,
        Feature::NestedForks,
        Feature::PassedHandles,
        Feature::ChildLocations,
        Feature::StoredValues,
        Feature::Unjoined,
        Feature::DoubleJoin,
    ];

    /// Every feature that this version knows.
    pub const EVERY: &[Feature] = &{
        let mut every = [Feature::Abandon; 12];
        let (first, rest) = every.split_at_mut(Feature::ALL.len());
        first.copy_from_slice(Feature::ALL);
        rest.copy_from_slice(&[Feature::CustomMerge, Feature::JoinResult, Feature::Abandon]);
        every
    };

    /// The isolation type that this feature adds, if it adds one.
    pub fn isolation(self) -> Option<Isolation> {
        match self {
            Feature::Cumulative => Some(Isolation::Cumulative),
            Feature::Max => Some(Isolation::Max),
            Feature::Min => Some(Isolation::Min),
            Feature::CustomMerge => Some(Isolation::named("weighted")),
            _ => None,
        }
    }

    /// The name of the primitive that this feature adds to programs, if it adds one.
    pub fn primitive(self) -> Option<&'static str> {
        match self {
            Feature::JoinResult => Some("join_result"),
            Feature::Abandon => Some("abandon"),
            _ => None,
        }
    }

    /// Its name in an adapter's greeting.
    pub fn name(self) -> &'static str {
        match self {
            Feature::Cumulative => "cumulative",
            Feature::Max => "max",
            Feature::Min => "min",
            Feature::NestedForks => "nested-forks",
            Feature::PassedHandles => "passed-handles",
            Feature::ChildLocations => "child-locations",
            Feature::StoredValues => "stored-values",
            Feature::Unjoined => "unjoined",
            Feature::DoubleJoin => "double-join",
            Feature::CustomMerge => "custom-merge",
            Feature::JoinResult => "join-result",
            Feature::Abandon => "abandon",
        }
    }

    /// The feature with this name.
    pub fn named(name: &str) -> Option<Feature> {
        Feature::EVERY.iter().copied().find(|feature| feature.name() == name)
    }
}

impl fmt::Display for Feature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A set of features. It prints as a list with commas, or as `none`.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Features(u32);

impl Features {
    /// The empty set.
    pub const NONE: Features = Features(0);

    /// This set and `feature`.
    #[must_use]
    pub fn with(self, feature: Feature) -> Features {
        Features(self.0 | 1 << feature as u32)
    }

    /// This set but for `feature`.
    #[must_use]
    pub fn without(self, feature: Feature) -> Features {
        Features(self.0 & !Features::NONE.with(feature).0)
    }

    /// Whether `feature` is in the set.
    pub fn contains(self, feature: Feature) -> bool {
        self.with(feature) == self
    }

    /// Whether every feature of this set is in `other`.
    pub fn is_subset(self, other: Features) -> bool {
        self.0 & !other.0 == 0
    }

    /// The features, in the order of [`Feature::EVERY`].
    pub fn iter(self) -> impl Iterator<Item = Feature> {
        Feature::EVERY.iter().copied().filter(move |feature| self.contains(*feature))
    }

    /// The isolation types that a program may use, `versioned` first.
    pub(super) fn isolation_types(self) -> Vec<Isolation> {
        std::iter::once(Isolation::Versioned)
            .chain(self.iter().filter_map(Feature::isolation))
            .collect()
    }
}

impl FromIterator<Feature> for Features {
    fn from_iter<I: IntoIterator<Item = Feature>>(features: I) -> Features {
        features.into_iter().fold(Features::NONE, Features::with)
    }
}

impl fmt::Display for Features {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> = self.iter().map(Feature::name).collect();
        if names.is_empty() { f.pad("none") } else { f.pad(&names.join(", ")) }
    }
}

impl fmt::Debug for Features {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}
