//! The names of the laws, and what a law says of one step.

use std::fmt;
use std::str::FromStr;

use crate::history::{Data, Features};

/// Something that every correct merge does. They are ordered so that a cause comes before its
/// symptoms.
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
}

impl Law {
    /// Every law.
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
        }
    }

    /// Whether it is asked of code with these `features` on this `data`.
    ///
    /// A merge function performs no operations and no forks, so the laws about those could not
    /// fail, and are not asked of it.
    pub fn is_asked(self, features: Features, data: Data) -> bool {
        match self {
            Self::NoError | Self::Idle | Self::Determinacy => true,
            Self::Sequential => !features.stateless && data != Data::Own,
            Self::Fork | Self::Isolation => !features.stateless,
            Self::Reload => features.can_reload(),
            Self::Intent => data != Data::Own,
            Self::Convergence => features.symmetric,
            Self::Serial => features.serial,
        }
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
        let laws = Law::ALL.map(Law::name).join(", ");
        write!(f, "there is no law `{}`; the laws are {laws}", self.0.escape_debug())
    }
}

impl std::error::Error for UnknownLaw {}

impl FromStr for Law {
    type Err = UnknownLaw;

    fn from_str(name: &str) -> Result<Self, UnknownLaw> {
        Self::ALL.into_iter().find(|law| law.name() == name).ok_or_else(|| UnknownLaw(name.into()))
    }
}

/// A set of laws.
#[derive(Clone, Copy, Debug)]
pub(super) struct Laws(u16);

impl Laws {
    pub fn has(self, law: Law) -> bool {
        self.0 >> law as u16 & 1 == 1
    }
}

impl FromIterator<Law> for Laws {
    fn from_iter<I: IntoIterator<Item = Law>>(laws: I) -> Self {
        Self(laws.into_iter().fold(0, |set, law| set | 1 << law as u16))
    }
}

/// What a law says of one step.
pub(super) enum Check {
    Held,
    NotApplicable,
    /// The law applies, but could not be decided.
    GaveUp,
    Broken(Breach),
    /// A further run that the law needed failed, which breaks `no-error` and not this law.
    Failed(Breach),
    /// A further run that the law needed was aborted.
    Aborted,
}

/// How a law is broken: a word to group by, and a sentence.
pub(super) struct Breach {
    pub kind: &'static str,
    pub message: String,
}

impl Check {
    pub fn broken(kind: &'static str, message: String) -> Self {
        Self::Broken(Breach { kind, message })
    }

    pub fn that(holds: bool, kind: &'static str, message: impl FnOnce() -> String) -> Self {
        if holds { Self::Held } else { Self::broken(kind, message()) }
    }
}
