//! Finds and opens the files that `replay` is given, whichever command wrote them.

use std::path::{Path, PathBuf};

use revcheck_semantics::Semantics;
use revcheck_semantics::history::History;
use revcheck_semantics::syntax::{self, Parsed};

use super::{Document, headers};
use crate::Error;
use crate::input::Input;

/// The command that a failure file came from. They all share one default folder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Check,
    Conform,
    Laws,
}

impl Origin {
    /// The origin of a file, or `None` for a plain program. A history is recognised even without
    /// headers, since people write histories by hand.
    pub(crate) fn of(input: &Input) -> Result<Option<Origin>, Error> {
        let Some(document) = Document::read(input)? else {
            return Ok(History::is_history(&input.text).then_some(Origin::Laws));
        };
        Ok(Some(if document.get("data")?.is_some() || History::is_history(&input.text) {
            Origin::Laws
        } else if headers::is_of_a_library(&document)? {
            Origin::Conform
        } else {
            Origin::Check
        }))
    }

    /// What such a file is, and how to replay it.
    pub(crate) fn advice(self) -> &'static str {
        match self {
            Origin::Check => {
                "this is a failure of the semantics, not of a library; replay it without `-- CMD`"
            }
            Origin::Conform => {
                "this is a failure of a library; name its adapter, as in `revcheck replay FILE -- CMD`"
            }
            Origin::Laws => {
                "this is a history for `revcheck laws`; replay it with its adapter, as in `revcheck replay FILE -- CMD`, or with `--driver CMD`"
            }
        }
    }
}

/// Reads the files at `paths` for a replay of `wanted` failures. A file of another origin is an
/// error if it was named itself. If it merely lies in a folder, `skip` is told, and it is left out.
pub(crate) fn open_all(
    paths: &[PathBuf],
    wanted: Origin,
    mut skip: impl FnMut(String),
) -> Result<Vec<(PathBuf, Input)>, Error> {
    let mut opened = Vec::new();
    for path in paths {
        for file in files_at(path)? {
            let input = Input::read(&file)?;
            match Origin::of(&input)?.filter(|origin| *origin != wanted) {
                None => opened.push((file, input)),
                Some(other) if path.is_dir() => {
                    skip(format!("{}: skipped: {}", input.name, other.advice()))
                }
                Some(other) => return Err(Error::at(&input.name, other.advice())),
            }
        }
    }
    Ok(opened)
}

/// `path` itself, or the `.rev` files in and below it, in order.
pub(crate) fn files_at(path: &Path) -> Result<Vec<PathBuf>, Error> {
    if !path.is_dir() {
        return Ok(vec![path.into()]);
    }
    let unreadable = |e| Error::file(path, format!("cannot read it: {e}"));
    let mut files = Vec::new();
    for entry in path.read_dir().map_err(unreadable)? {
        let entry = entry.map_err(unreadable)?;
        let hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
        let is_rev = entry.path().extension().is_some_and(|e| e.eq_ignore_ascii_case("rev"));
        // `file_type` does not follow links, so a cycle of them is never entered.
        if !hidden && (entry.file_type().map_err(unreadable)?.is_dir() || is_rev) {
            files.extend(files_at(&entry.path())?);
        }
    }
    files.sort();
    Ok(files)
}

/// The text of `input` as a program.
pub(crate) fn parse(input: &Input, semantics: &Semantics) -> Result<Parsed, Error> {
    syntax::parse(&input.text, semantics).map_err(|e| Error::syntax(&input.name, &input.text, e))
}
