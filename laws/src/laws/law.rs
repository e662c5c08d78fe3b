//! The names of the laws, and when each is asked.

use std::fmt;
use std::str::FromStr;

use crate::history::{Data, Features};

/// Something that every correct merge does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Law {
    /// There is no error, crash or hang. A conflict is not an error.
    NoError,
    /// An operation does what it does to a plain value.
    Sequential,
    /// A child starts with its parent's value.
    Fork,
    /// A step changes no other revision's value.
    Isolation,
    /// A saved and loaded revision has the same value.
    Reload,
    /// A join in which one side has seen nothing new gives the other side's value.
    Idle,
    /// Nothing is lost, invented, doubled, revived or reordered.
    Intent,
    /// Revisions that have seen the same operations have the same value.
    Convergence,
    /// Some order of the operations gives the merged value.
    Serial,
    /// Another schedule, without the reads, gives the same values.
    Determinacy,
    /// An undo restores the value from before its change, and a redo the value from after it.
    Undo,
    /// A checkout gives the value that was read at that version.
    Versions,
    /// A diff turns the value at one version into the value at another.
    Diffs,
    /// Every view of a revision equals its plain value.
    Views,
    /// A file that is merged cleanly has no conflict markers, and is well formed.
    Valid,
    /// The file that a conflict leaves has lost nothing.
    Conflict,
}

impl Law {
    /// Every law. If one step breaks several, a report names the first.
    pub const EVERY: &[Self] = &[
        Self::NoError,
        Self::Sequential,
        Self::Fork,
        Self::Isolation,
        Self::Undo,
        Self::Reload,
        Self::Views,
        Self::Idle,
        Self::Intent,
        Self::Convergence,
        Self::Serial,
        Self::Versions,
        Self::Diffs,
        Self::Determinacy,
        Self::Valid,
        Self::Conflict,
    ];

    /// The first ten laws. An array cannot grow, so [`EVERY`](Self::EVERY) has them all.
    pub const ALL: [Self; 10] = [
        Self::NoError,
        Self::Sequential,
        Self::Fork,
        Self::Isolation,
        Self::Reload,
        Self::Idle,
        Self::Intent,
        Self::Convergence,
        Self::Serial,
        Self::Determinacy,
    ];

    /// Its name in reports and on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::NoError => "no-error",
            Self::Sequential => "sequential",
            Self::Fork => "fork",
            Self::Isolation => "isolation",
            Self::Reload => "reload",
            Self::Idle => "idle",
            Self::Intent => "intent",
            Self::Convergence => "convergence",
            Self::Serial => "serial",
            Self::Determinacy => "determinacy",
            Self::Undo => "undo",
            Self::Versions => "versions",
            Self::Diffs => "diffs",
            Self::Views => "views",
            Self::Valid => "valid",
            Self::Conflict => "conflict",
        }
    }

    /// What it demands, in one line.
    pub fn about(self) -> &'static str {
        match self {
            Self::NoError => "there is no error, crash or hang",
            Self::Sequential => "an operation does what it does to a plain value",
            Self::Fork => "a child starts with its parent's value",
            Self::Isolation => "a step changes no other revision's value",
            Self::Reload => "a saved and loaded revision has the same value",
            Self::Idle => "if one side has seen nothing new, a join gives the other side's value",
            Self::Intent => "nothing is lost, invented, doubled, revived or reordered",
            Self::Convergence => "revisions that have seen the same operations have the same value",
            Self::Serial => "some order of the operations gives the merged value",
            Self::Determinacy => "another schedule, without the reads, gives the same values",
            Self::Undo => {
                "an undo restores the value from before its change, and a redo brings the change back"
            }
            Self::Versions => "a checkout gives the value that was read at that version",
            Self::Diffs => "a diff turns the value at one version into the value at another",
            Self::Views => "every view of a revision equals its plain value",
            Self::Valid => "a clean merge of files has no conflict markers, and is well formed",
            Self::Conflict => "the file that a conflict leaves has lost nothing",
        }
    }

    /// Whether it is asked of code with these `features` on this `data`.
    ///
    /// A merge function performs no operations and no forks, so the laws about those could not
    /// fail, and are not asked of it.
    pub fn is_asked(self, features: Features, data: Data) -> bool {
        self.needs(features, data).is_none()
    }

    /// What it takes for the law to be asked, if code with these `features` on this `data` lacks that.
    pub(crate) fn needs(self, features: Features, data: Data) -> Option<&'static str> {
        let has_model = data.kind().about().has_model;
        let (is_asked, needed) = match self {
            Self::NoError | Self::Idle | Self::Determinacy => return None,
            Self::Sequential | Self::Intent if !has_model => (false, "other data than `own`"),
            Self::Intent => return None,
            Self::Sequential | Self::Fork | Self::Isolation => {
                (!features.stateless, "a replicated type")
            }
            Self::Reload => (features.can_reload(), "a replicated type with the feature `reload`"),
            Self::Convergence => {
                (features.symmetric || features.messages, "the feature `symmetric`")
            }
            Self::Serial => (features.serial, "the feature `serial`"),
            Self::Undo => (features.undo, "the feature `undo`"),
            Self::Versions => (features.versions, "the feature `versions`"),
            Self::Diffs => (features.diffs, "the feature `diffs`"),
            Self::Views => (features.views, "a greeting with \"views\""),
            Self::Valid => (false, "--sample"),
            Self::Conflict => (features.stateless, "a driver, or --sample"),
        };
        (!is_asked).then_some(needed)
    }
}

impl fmt::Display for Law {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A name that is not a law's.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnknownLaw(String);

impl fmt::Display for UnknownLaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let laws = Law::EVERY.iter().map(|law| law.name()).collect::<Vec<_>>().join(", ");
        write!(f, "there is no law `{}`; the laws are {laws}", self.0.escape_debug())
    }
}

impl std::error::Error for UnknownLaw {}

impl FromStr for Law {
    type Err = UnknownLaw;

    fn from_str(name: &str) -> Result<Self, UnknownLaw> {
        Self::EVERY
            .iter()
            .copied()
            .find(|law| law.name() == name)
            .ok_or_else(|| UnknownLaw(name.into()))
    }
}

/// A set of laws.
#[derive(Clone, Copy, Debug)]
pub(super) struct Laws(u32);

impl Laws {
    pub fn has(self, law: Law) -> bool {
        self.0 >> law as u32 & 1 == 1
    }
}

impl FromIterator<Law> for Laws {
    fn from_iter<I: IntoIterator<Item = Law>>(laws: I) -> Self {
        Self(laws.into_iter().fold(0, |set, law| set | 1 << law as u32))
    }
}
