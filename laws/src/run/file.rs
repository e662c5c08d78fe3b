//! Histories as failure files. docs/laws.md describes the headers.

use std::path::PathBuf;
use std::sync::Arc;

use crate::history::History;
use crate::laws::Law;

use revcheck_harness::Error;
use revcheck_harness::document::{Document, Header};
use revcheck_harness::input::Input;
use revcheck_harness::triage::Trial;

/// The failure file of `history`. `chosen` has the laws that were asked, if not all were, and
/// `declared` the features that were added to the greeting's.
pub(super) fn document(
    history: &History,
    law: Law,
    chosen: Option<&[Law]>,
    declared: &[String],
) -> Document {
    let mut document = Document::new(law.name(), history.to_string());
    document.push("data", history.data());
    if let Some(chosen) = chosen {
        document.push("laws", chosen.iter().map(|law| law.name()).collect::<Vec<_>>().join(", "));
    }
    if !declared.is_empty() {
        document.push("declare", declared.join(", "));
    }
    document
}

/// The text of `history` as one JSON string, for a header.
pub(super) fn one_line(history: &Arc<History>) -> String {
    serde_json::Value::from(history.to_string()).to_string()
}

fn from_one_line(line: &str) -> Result<Arc<History>, String> {
    let text: String = serde_json::from_str(line).map_err(|e| e.to_string())?;
    History::parse(&text).map(Arc::new).map_err(|e| e.to_string())
}

/// A failure file, or a history that a person wrote.
pub struct Stored {
    pub(super) path: PathBuf,
    pub(super) trial: Trial<Arc<History>>,
    /// The law that it broke.
    pub(super) law: Option<Law>,
    /// The laws to ask, if not all.
    pub(super) chosen: Option<Vec<Law>>,
    /// The features to add to the greeting's.
    pub(super) declared: Vec<String>,
}

impl Stored {
    /// Reads `input`, which came from `path`.
    pub fn read(path: PathBuf, input: &Input) -> Result<Self, Error> {
        let document = Document::read(input)?;
        let history = History::parse(&input.text);
        let history = Arc::new(history.map_err(|e| Error::syntax(&input.name, &input.text, e))?);
        let Some(document) = document else {
            let trial = Trial::alone(history);
            return Ok(Self { path, trial, law: None, chosen: None, declared: Vec::new() });
        };
        let own = ["data", "laws", "declare"];
        document
            .expect_only(|key| own.contains(&key) || Trial::<History>::HEADERS.contains(&key))?;
        if let Some(header) = document.get("data")?.filter(|it| it.value != history.data().name()) {
            return Err(header.error(format!("the history below has `data {}`", history.data())));
        }
        Ok(Self {
            path,
            law: document.get("oracle")?.map(|it| law(it, &it.value)).transpose()?,
            chosen: document.get("laws")?.map(laws).transpose()?,
            declared: document.get("declare")?.into_iter().flat_map(names).collect(),
            trial: Trial::read(&document, history, from_one_line)?,
        })
    }

    /// The history in the file.
    pub fn history(&self) -> &History {
        &self.trial.case
    }
}

fn names(header: &Header) -> impl Iterator<Item = String> {
    header.value.split(',').map(|name| name.trim().into())
}

fn law(header: &Header, name: &str) -> Result<Law, Error> {
    name.parse().map_err(|e| header.error(e))
}

fn laws(header: &Header) -> Result<Vec<Law>, Error> {
    names(header).map(|name| law(header, &name)).collect()
}
