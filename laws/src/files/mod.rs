//! The user's own files, as cases for a merge driver.
//!
//! A *sample* is edited on two sides, without any knowledge of its format. The result is a *triple*:
//! the base, mine and theirs. Each edit brings fresh words or removes old ones, so the laws can
//! follow it into whatever the driver makes of the triple.

// From a sample to a triple.
mod blocks;
pub(crate) mod draft;
pub(crate) mod draw;
#[cfg(feature = "formats")]
mod format;
pub(crate) mod json;
pub(crate) mod kind;
pub(crate) mod rows;
pub(crate) mod sample;
pub(crate) mod triple;

// The laws.
mod asked;
pub(crate) mod judge;
pub(crate) mod markers;
mod trace;
pub(crate) mod words;

// Reaching an adapter, showing and storing.
pub(crate) mod adapter;
pub(crate) mod commands;
pub(crate) mod diff;
pub(crate) mod folder;

#[cfg(test)]
mod tests;

use std::path::PathBuf;

use revcheck_harness::subject::Clock;

/// What the user has said about files.
#[derive(Clone, Default)]
pub(crate) struct Files {
    pub(crate) samples: Vec<PathBuf>,
    pub(crate) valid: Option<String>,
    pub(crate) path: Option<String>,
}

impl Files {
    pub(crate) fn validator<'a>(&'a self, clock: &'a Clock) -> kind::Validator<'a> {
        self.valid.as_deref().map(|command| (command, clock))
    }
}

/// Says what is wrong with a text, if anything is.
type Parse = Box<dyn Fn(&str) -> Result<(), String> + Send + Sync>;
