//! The outer form of every failure file: `#! key: value` comments, then a program.

use std::fmt;

use revcheck_semantics::Settings;

use crate::Error;
use crate::extensions::Extension;
use crate::input::Input;
use crate::variant::Variant;

/// The format version that is written, and the newest that can be read.
const FORMAT: u32 = 1;

/// One `#! key: value` line.
#[derive(Clone, Debug)]
pub(crate) struct Header {
    pub(crate) key: String,
    pub(crate) value: String,
    /// `path:line`, for messages.
    place: String,
}

impl Header {
    fn read(input: &Input, (line, number): (&str, usize)) -> Option<Self> {
        // `#!/usr/bin/env revcheck` is an ordinary comment.
        let header = line.strip_prefix("#!").filter(|rest| !rest.starts_with('/'))?;
        let (key, value) = header.split_once(':').unwrap_or((header, ""));
        let place = format!("{}:{number}", input.name);
        Some(Self { key: key.trim().into(), value: value.trim().into(), place })
    }

    /// The first line of a plain program that looks as if it chose a semantics.
    pub(crate) fn stray_setting(input: &Input) -> Option<Self> {
        let lines = input.text.lines().map(str::trim).zip(1..);
        let chooses = |key: &str| {
            ["extension", "mutant"].contains(&key)
                || Settings::default().pairs().any(|p| p.0 == key)
        };
        lines.filter_map(|line| Self::read(input, line)).find(|header| chooses(&header.key))
    }

    /// An error about this line.
    pub(crate) fn error(&self, message: impl fmt::Display) -> Error {
        Error::at(&self.place, format!("in `{}`: {message}", self.key))
    }
}

/// Headers, in which a key may repeat, plain comments, and a program's text.
#[derive(Clone, Debug)]
pub(crate) struct Document {
    name: String,
    headers: Vec<Header>,
    comments: Vec<String>,
    body: String,
}

impl Document {
    /// A document about a violation of `oracle` by the program whose text is `body`.
    pub(crate) fn new(oracle: &str, body: String) -> Self {
        let mut document =
            Self { name: String::new(), headers: Vec::new(), comments: Vec::new(), body };
        document.push("format", FORMAT);
        document.push("oracle", oracle);
        document
    }

    /// Adds a header. Control characters in the value become spaces, so it stays one line.
    pub(crate) fn push(&mut self, key: &str, value: impl fmt::Display) {
        let value = one_line(&value.to_string());
        self.headers.push(Header { key: key.into(), value, place: String::new() });
    }

    /// Adds a header for each setting.
    pub(crate) fn push_settings(&mut self, settings: Settings) {
        settings.pairs().for_each(|(key, value)| self.push(key, value));
    }

    /// Adds text for people, which is not read back.
    pub(crate) fn comment(&mut self, text: &str) {
        self.comments.extend(text.lines().map(one_line));
    }

    /// The headers of `input`, or `None` if it is a plain program. The body is left to
    /// [`Input::parse`], so that its errors have the file's line numbers.
    pub(crate) fn read(input: &Input) -> Result<Option<Self>, Error> {
        let mut lines = input.text.lines().map(str::trim).zip(1..);
        let first = lines.by_ref().take_while(|(line, _)| line.is_empty() || line.starts_with('#'));
        let headers = first.filter_map(|line| Header::read(input, line)).collect();
        let document =
            Self { name: input.name.clone(), headers, comments: Vec::new(), body: String::new() };
        let Some(format) = document.get("format")? else { return Ok(None) };
        if let Some(late) = lines.find_map(|line| Header::read(input, line)) {
            return Err(late.error("a header must come before the program"));
        }
        match format.value.parse::<u64>() {
            Ok(version) if (1..=FORMAT.into()).contains(&version) => Ok(Some(document)),
            Ok(version @ 1..) => Err(format.error(format!(
                "version {version} is newer than this revcheck, which reads up to {FORMAT}; upgrade revcheck"
            ))),
            _ => Err(format.error(format!("{:?} is not a version number", format.value))),
        }
    }

    /// Every header, in order.
    pub(crate) fn headers(&self) -> &[Header] {
        &self.headers
    }

    /// Every header with this key, in order.
    pub(crate) fn all<'d>(&'d self, key: &'d str) -> impl Iterator<Item = &'d Header> {
        self.headers.iter().filter(move |header| header.key == key)
    }

    /// The header with this key, which may not repeat.
    pub(crate) fn get<'d>(&'d self, key: &'d str) -> Result<Option<&'d Header>, Error> {
        let mut found = self.all(key);
        match (found.next(), found.next()) {
            (_, Some(second)) => Err(second.error("this is given twice")),
            (first, None) => Ok(first),
        }
    }

    /// The header with this key, which must be there once.
    pub(crate) fn require<'d>(&'d self, key: &'d str) -> Result<&'d Header, Error> {
        let missing = || Error::at(&self.name, format!("the line `#! {key}: …` is missing"));
        self.get(key)?.ok_or_else(missing)
    }

    /// Whether `conform` wrote it, so that it replays through an adapter.
    pub(crate) fn is_of_a_library(&self) -> Result<bool, Error> {
        Ok(self.require("oracle")?.value == super::CONFORM)
    }

    /// The settings that the headers give, and the defaults for the rest.
    pub(crate) fn settings(&self) -> Result<Settings, Error> {
        let mut settings = Settings::default();
        for (key, _) in Settings::default().pairs() {
            if let Some(header) = self.get(key)? {
                settings.set(key, &header.value).map_err(|e| header.error(e))?;
            }
        }
        Ok(settings)
    }

    /// The extension that the headers name, if any.
    pub(crate) fn extension(&self) -> Result<Option<Extension>, Error> {
        let parse = |header: &Header| header.value.parse().map_err(|e: Error| header.error(e));
        self.get("extension")?.map(parse).transpose()
    }

    /// Refuses a file that was written under another calculus than `variant`. Under the wrong rules
    /// its case would simply pass.
    pub(crate) fn expect_calculus(&self, variant: &Variant) -> Result<(), Error> {
        if let Some(needed) = self.extension()?.filter(|&it| variant.extension() != Some(it)) {
            let advice = format!("add `--extension {}`, or use `replay`", needed.name());
            return Err(self.require("extension")?.error(advice));
        }
        let (Some(header), marks) = (self.get("calculus")?, variant.marks()) else { return Ok(()) };
        if header.value.split_whitespace().all(|word| marks.iter().any(|mark| mark == word)) {
            return Ok(());
        }
        Err(header.error(
            "this is a failure of another calculus; use the command line or the test that found \
             it, or delete this line to go by these rules",
        ))
    }

    /// Refuses a header that is not among `keys` or common to all files: a misspelt setting would
    /// otherwise replay under the wrong rules.
    pub(crate) fn expect_only(&self, keys: impl Fn(&str) -> bool) -> Result<(), Error> {
        let common = |key: &str| {
            ["format", "oracle"].contains(&key) || Settings::default().pairs().any(|p| p.0 == key)
        };
        match self.headers.iter().find(|header| !common(&header.key) && !keys(&header.key)) {
            Some(header) => Err(header.error("failure files have no such header")),
            None => Ok(()),
        }
    }
}

fn one_line(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}'), " ")
}

impl fmt::Display for Document {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for Header { key, value, .. } in &self.headers {
            writeln!(f, "{}", format!("#! {key}: {value}").trim_end())?;
        }
        for comment in &self.comments {
            writeln!(f, "{}", format!("# {comment}").trim_end())?;
        }
        writeln!(f, "{}", self.body.trim_end())
    }
}
