//! Tests a merge driver on the user's own files.
//!
//! A *sample* is edited on two sides, without any knowledge of its format. The result is a *triple*:
//! the base, mine and theirs. Each edit brings fresh words or removes old ones, so the laws can
//! follow it into whatever the driver makes of the triple.

// From a sample to a triple.
mod blocks;
mod draft;
mod draw;
#[cfg(feature = "formats")]
mod format;
pub(crate) mod json;
mod kind;
mod rows;
mod sample;
mod triple;

// The laws.
pub(crate) mod judge;
mod markers;
mod trace;
mod words;

// Running, showing and storing.
mod adapter;
mod commands;
mod diff;
pub(crate) mod folder;
mod job;
mod replay;
mod search;
mod tally;

#[cfg(test)]
mod tests;

use std::path::PathBuf;

use revcheck_harness::subject::Clock;

pub(crate) use self::replay::replay;
pub(crate) use self::search::run;
pub(crate) use self::tally::FEWEST_CLEAN;
use crate::Laws;

/// What the user has said about files.
#[derive(Clone, Default)]
pub(crate) struct Files {
    pub(crate) samples: Vec<PathBuf>,
    pub(crate) valid: Option<String>,
    pub(crate) path: Option<String>,
}

impl Files {
    fn validator<'a>(&'a self, clock: &'a Clock) -> kind::Validator<'a> {
        self.valid.as_deref().map(|command| (command, clock))
    }
}

impl Laws {
    /// Tests a driver, or an adapter that declares the data `file`, on edits of these files in place
    /// of histories. A folder stands for the files below it. They are only read.
    ///
    /// A default run makes 3,000 merges in at most 45 seconds, and a slow driver gets longer. The
    /// failures are in the text and the JSON of the report, and not among its findings, which are
    /// histories.
    ///
    /// ```no_run
    /// use revcheck_laws::Laws;
    ///
    /// Laws::driver("my-driver %O %A %B").samples(["tests/ci.yml"]).assert();
    /// ```
    pub fn samples(mut self, paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        self.files.samples.extend(paths.into_iter().map(Into::into));
        self
    }

    /// Takes a file for well formed if this shell command exits with 0. `%F` stands for the file.
    ///
    /// Without it, JSON is checked by its extension, and with the cargo feature `formats` so are
    /// YAML, TOML, XML and CSV.
    pub fn valid(mut self, command: impl Into<String>) -> Self {
        self.files.valid = Some(command.into());
        self
    }

    /// Gives a driver this name at the end of `%P`, in place of the sample's or `data.txt`.
    pub fn path(mut self, name: impl Into<String>) -> Self {
        self.files.path = Some(name.into());
        self
    }
}
