//! Bad input and bad usage. A violation is not an error: it is in the report.

use std::fmt::Display;
use std::path::Path;

use crate::text::{SyntaxError, defused};

/// Why something could not be run. Its message names the cause and the place.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(Box<Cause>);

#[derive(Debug, thiserror::Error)]
enum Cause {
    #[error("{0}")]
    Usage(String),
    #[error("{}", .error.render(.path, .text, false))]
    Syntax { path: String, text: String, error: SyntaxError },
}

#[doc(hidden)]
impl Error {
    pub fn usage(message: impl Display) -> Self {
        Self(Box::new(Cause::Usage(defused(&message.to_string()))))
    }

    pub fn at(place: impl Display, message: impl Display) -> Self {
        Self::usage(format!("{place}: {message}"))
    }

    pub fn file(path: &Path, message: impl Display) -> Self {
        Self::at(path.display(), message)
    }

    pub fn syntax(path: &str, text: &str, error: SyntaxError) -> Self {
        Self(Box::new(Cause::Syntax { path: path.into(), text: text.into(), error }))
    }

    /// "there is no `kind` named `name`", with the nearest of `known`.
    pub fn unknown<'k>(kind: &str, name: &str, known: impl IntoIterator<Item = &'k str>) -> Self {
        let hint = nearest(name, known).map(|it| format!("did you mean `{it}`? "));
        let hint = hint.unwrap_or_default();
        let name = name.escape_debug();
        Self::usage(format!("there is no {kind} `{name}`; {hint}`revcheck list` shows them all"))
    }

    /// A syntax error with its line and caret, which has its own `error:` heading.
    pub fn excerpt(&self, colour: bool) -> Option<String> {
        let Cause::Syntax { path, text, error } = &*self.0 else { return None };
        Some(error.render(path, text, colour))
    }
}

/// The one of `known` that `name` looks like a misspelling of.
pub(crate) fn nearest<'k>(name: &str, known: impl IntoIterator<Item = &'k str>) -> Option<&'k str> {
    let scored = known.into_iter().map(|known| (strsim::jaro_winkler(name, known), known));
    let (likeness, nearest) = scored.max_by(|a, b| a.0.total_cmp(&b.0))?;
    (likeness > 0.75).then_some(nearest)
}
