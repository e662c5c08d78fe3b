//! Runs a merge driver on triples of files, and shows what was found.

mod job;
mod replay;
mod search;
mod tally;

use std::path::PathBuf;

use revcheck_harness::Error;
use revcheck_harness::report::Report;

pub(super) use self::replay::replay;
use super::options::Laws;

impl Laws {
    pub(super) fn run_on_samples(&self) -> Result<Report, Error> {
        search::run(self)
    }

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
