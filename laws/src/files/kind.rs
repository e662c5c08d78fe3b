//! A kind of file: its name, its encoding, and what decides whether a text of it is well formed.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Mutex;
use std::time::Duration;

use revcheck_harness::subject::{Clock, Stop, describe, lock, printable};

use super::{Parse, json};
use crate::targets::driver::Shell;

/// How long the user's command may take to judge a file.
const PATIENCE: Duration = Duration::from_secs(60);
/// How many of that command's verdicts are remembered.
const REMEMBERED: usize = 10_000;

/// A command that exits with 0 if the file `%F` is well formed, and the clock of the run.
pub(crate) type Validator<'a> = Option<(&'a str, &'a Clock)>;

pub(crate) struct Kind {
    /// What `%P` ends in.
    pub(crate) name: String,
    /// Whether the files are not UTF-8. Each byte is then taken for one character.
    pub(crate) is_bytes: bool,
    /// What checks the files, as a report names it, and the check.
    checker: Option<(&'static str, Parse)>,
}

impl Kind {
    /// The kind of the file `name`, of which `models` are versions. A table takes its header from
    /// the first that is not empty.
    pub(crate) fn new(name: &str, models: &[Vec<u8>], validator: Validator<'_>) -> Self {
        let is_bytes = models.iter().any(|model| str::from_utf8(model).is_err());
        let mut kind = Self { name: name.into(), is_bytes, checker: None };
        kind.checker = match (validator, kind.extension().to_lowercase().as_str()) {
            (Some((line, clock)), _) => Some(("--valid", command(line, &kind, clock.clone()))),
            (None, "json" | "ipynb" | "geojson") => Some(("JSON", Box::new(json::check))),
            #[cfg(feature = "formats")]
            (None, extension) => {
                let model = models.iter().find(|model| !model.is_empty());
                let model = model.map(|model| kind.decode(model)).unwrap_or_default();
                super::format::parser(extension, model.trim_start_matches('\u{feff}'))
            }
            #[cfg(not(feature = "formats"))]
            _ => None,
        };
        kind
    }

    pub(crate) fn extension(&self) -> &str {
        Path::new(&self.name).extension().and_then(|it| it.to_str()).unwrap_or_default()
    }

    /// The name under which the version `stem` of a file of this kind is saved.
    pub(crate) fn saved_name(&self, stem: &str) -> String {
        match self.extension() {
            "" => stem.into(),
            extension => format!("{stem}.{extension}"),
        }
    }

    /// `JSON`, `--valid` or the like, unless nothing checks the files.
    pub(crate) fn checker(&self) -> Option<&'static str> {
        self.checker.as_ref().map(|(name, _)| *name)
    }

    /// Says what is wrong with `text`, in words that can follow "it".
    pub(crate) fn check(&self, text: &str) -> Result<(), String> {
        let checked = match &self.checker {
            Some(("--valid", run)) => run(text).map_err(|why| format!("fails --valid: {why}")),
            Some((format, parse)) => parse(text.trim_start_matches('\u{feff}'))
                .map_err(|why| format!("is not valid {format}: {why}")),
            None => Ok(()),
        };
        checked.map_err(|why| printable(&why))
    }

    /// The text in `bytes`. What is not UTF-8 where it should be becomes U+FFFD.
    pub(crate) fn decode(&self, bytes: &[u8]) -> String {
        match self.is_bytes {
            true => bytes.iter().copied().map(char::from).collect(),
            false => String::from_utf8_lossy(bytes).into(),
        }
    }

    pub(crate) fn encode(&self, text: &str) -> Vec<u8> {
        encode(text, self.is_bytes)
    }
}

fn encode(text: &str, is_bytes: bool) -> Vec<u8> {
    if is_bytes { text.chars().map(|c| c as u8).collect() } else { text.into() }
}

/// The check that runs `line`. The file is also its standard input, in case it lacks `%F`.
fn command(line: &str, kind: &Kind, clock: Clock) -> Parse {
    let line = line.to_owned();
    let is_bytes = kind.is_bytes;
    // With a name that needs no quotes, `%F` works inside the command's own quotes too.
    let name = kind.name.replace(|c: char| !c.is_ascii_alphanumeric() && !".-".contains(c), "_");
    let idle = Mutex::new(Vec::<Shell>::new());
    let verdicts = Mutex::new(HashMap::<String, Result<(), String>>::new());
    Box::new(move |text| {
        if let Some(verdict) = lock(&verdicts).get(text) {
            return verdict.clone();
        }
        let shell = lock(&idle).pop();
        let mut shell = shell.map_or_else(|| Shell::new(&clock), Ok).map_err(stopped)?;
        shell.write(&name, &encode(text, is_bytes)).map_err(stopped)?;
        let file = shell.path(&name);
        let script = format!("exec < {file}; {}", line.replace("%F", &file));
        let launched = shell.run(&script, &[(&name, "%F")], PATIENCE).map_err(stopped)?;
        lock(&idle).push(shell);
        let status = launched.status.map_err(|trouble| trouble.to_string())?;
        let said =
            launched.streams.iter().flat_map(|it| it.excerpt.last()).rfind(|it| !it.is_empty());
        let said = said.map(|line| format!(", and said: {line}")).unwrap_or_default();
        let verdict =
            status.success().then_some(()).ok_or(format!("it {}{said}", describe(status)));
        let mut verdicts = lock(&verdicts);
        if verdicts.len() == REMEMBERED {
            verdicts.clear();
        }
        verdicts.insert(text.into(), verdict.clone());
        verdict
    })
}

fn stopped(stop: Stop) -> String {
    match stop {
        Stop::Lost(error) => error.to_string(),
        _ => "the run ended first".into(),
    }
}
