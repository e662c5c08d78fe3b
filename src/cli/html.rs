//! `--html FILE`, on every command that has a page.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::{Console, Status};
use crate::{Conclusion, Error, files};

#[derive(clap::Args)]
pub(super) struct HtmlArgs {
    /// Also write the report as one self-contained web page
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

impl HtmlArgs {
    /// Refuses a path that cannot take the page, before any time is spent on it.
    pub(super) fn prepare(&self) -> Result<(), Error> {
        let Some(path) = &self.html else { return Ok(()) };
        if path == Path::new("-") {
            return Err(Error::usage("--html needs the name of a file, such as report.html"));
        }
        if path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator) {
            return Err(Error::file(path, "this is a folder; --html needs a file in it"));
        }
        if let Some(file) = path.ancestors().skip(1).find(|folder| folder.is_file()) {
            let file = file.display();
            return Err(Error::file(path, format!("cannot write it: {file} is not a folder")));
        }
        // If the page's name is forgotten, as in `merge --html shard-*.json`, the first report
        // becomes the flag's value. It must not be overwritten.
        if path.is_file() && !is_page(path) {
            return Err(Error::file(path, "--html would replace this file, which is no web page"));
        }
        Ok(())
    }

    /// Writes the page if one was asked for. A violation keeps its status even if that fails.
    pub(super) fn write(
        &self,
        console: &Console,
        verdict: Conclusion,
        page: impl FnOnce() -> String,
    ) -> Status {
        let Some(path) = &self.html else { return Ok(verdict) };
        match files::write(path, &page()) {
            Ok(()) => console.note(format!("wrote {}", path.display())),
            Err(error) if verdict == Conclusion::Violation => console.warn(error),
            Err(error) => return Err(error),
        }
        Ok(verdict)
    }
}

/// Whether a file is named like a page, begins like one, or is empty.
fn is_page(path: &Path) -> bool {
    const OPENING: &[u8] = b"<!DOCTYPE html";
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    let mut start = Vec::new();
    let read = File::open(path).and_then(|f| f.take(OPENING.len() as u64).read_to_end(&mut start));
    extension == "html" || extension == "htm" || matches!(read, Ok(0)) || start == OPENING
}
