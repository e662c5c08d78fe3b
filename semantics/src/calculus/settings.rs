//! The settings: the choices that the paper discusses or leaves open, such as which identifiers
//! count as fresh and what counts as a conflict. Each has a command-line flag.

use std::fmt;
use std::str::FromStr;

/// A setting or a value of one that does not exist.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{found:?} is not one of {}", .expected.join(", "))]
pub struct SettingError {
    found: String,
    expected: &'static [&'static str],
}

macro_rules! setting {
    ($(#[$doc:meta])* $name:ident { $($(#[$variant_doc:meta])* $variant:ident = $text:literal,)+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$variant_doc])* $variant,)+
        }

        impl $name {
            /// Every value, the default first.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// The value as the command line spells it.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)+
                }
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.name())
            }
        }

        impl FromStr for $name {
            type Err = SettingError;

            fn from_str(text: &str) -> Result<Self, SettingError> {
                match text {
                    $($text => Ok(Self::$variant),)+
                    _ => Err(SettingError { found: text.into(), expected: &[$($text),+] }),
                }
            }
        }
    };
}

setting! {
    /// The side condition of `fork`.
    ForkFresh {
        /// `r ∉ RID s`.
        #[default]
        State = "state",
        /// SC_fork: `r` is not in `dom s` or in any store. This breaks determinacy (§4.1).
        Stores = "stores",
    }
}

setting! {
    /// The side condition of `new`. On reachable states the three agree (§4.2).
    NewFresh {
        /// `l ∉ LID s`.
        #[default]
        State = "state",
        /// SC_new: `l` is not in any store.
        Stores = "stores",
        /// SC′_new: `l` is not in the domain of any store.
        Domains = "domains",
    }
}

setting! {
    /// The side condition of `get` and `set`.
    Access {
        /// `l ∈ dom (σ::τ)`.
        #[default]
        Checked = "checked",
        /// None. Reading a location that is not there gives `unit`, where Isabelle leaves it open.
        Unchecked = "unchecked",
    }
}

setting! {
    /// The substitution of `apply`.
    Subst {
        /// [`substitution::avoiding`](crate::substitution::avoiding).
        #[default]
        Avoiding = "avoiding",
        /// [`substitution::paper`](crate::substitution::paper).
        Paper = "paper",
        /// [`substitution::constant`](crate::substitution::constant).
        Constant = "constant",
    }
}

setting! {
    /// When a location that the joinee wrote is in conflict.
    Conflict {
        /// The joiner's history holds a `set` of it that the fork's history lacks (§2.1).
        #[default]
        Written = "written",
        /// As `Written`, or a join in that history merged it.
        Touched = "touched",
        /// The joiner's value differs from the snapshot's.
        Changed = "changed",
        /// Always.
        Always = "always",
    }
}

/// One value of each setting. The default is the calculus that the paper proves determinate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Settings {
    /// `--fork-fresh`
    pub fork_fresh: ForkFresh,
    /// `--new-fresh`
    pub new_fresh: NewFresh,
    /// `--access`
    pub access: Access,
    /// `--subst`
    pub subst: Subst,
    /// `--conflict`
    pub conflict: Conflict,
}

impl Settings {
    const KEYS: &[&str] = &["fork-fresh", "new-fresh", "access", "subst", "conflict"];

    /// Each setting's flag, without the dashes, and its value.
    pub fn pairs(&self) -> impl Iterator<Item = (&'static str, &'static str)> + use<> {
        let values = [
            self.fork_fresh.name(),
            self.new_fresh.name(),
            self.access.name(),
            self.subst.name(),
            self.conflict.name(),
        ];
        Self::KEYS.iter().copied().zip(values)
    }

    /// Changes one setting, named as in [`Settings::pairs`].
    ///
    /// # Errors
    /// If there is no such setting or value.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), SettingError> {
        match key {
            "fork-fresh" => self.fork_fresh = value.parse()?,
            "new-fresh" => self.new_fresh = value.parse()?,
            "access" => self.access = value.parse()?,
            "subst" => self.subst = value.parse()?,
            "conflict" => self.conflict = value.parse()?,
            _ => return Err(SettingError { found: key.into(), expected: Self::KEYS }),
        }
        Ok(())
    }
}
