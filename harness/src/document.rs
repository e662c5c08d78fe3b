//! The outer form of every failure file: `#! key: value` comments, then the case.

use std::fmt;

use crate::Error;
use crate::input::Input;

/// The format version that is written, and the newest that can be read.
const FORMAT: u32 = 1;

/// One `#! key: value` line.
#[derive(Clone, Debug)]
pub struct Header {
    pub key: String,
    pub value: String,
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

    /// Every line of `input` that has the form of a header, wherever it stands.
    pub fn anywhere_in(input: &Input) -> impl Iterator<Item = Self> {
        input.text.lines().map(str::trim).zip(1..).filter_map(|line| Self::read(input, line))
    }

    /// An error about this line.
    pub fn error(&self, message: impl fmt::Display) -> Error {
        Error::at(&self.place, format!("in `{}`: {message}", self.key))
    }
}

/// Headers, in which a key may repeat, plain comments, and a program's text.
#[derive(Clone, Debug)]
pub struct Document {
    name: String,
    headers: Vec<Header>,
    comments: Vec<String>,
    body: String,
}

impl Document {
    /// A document about a violation of `oracle` by the program whose text is `body`.
    pub fn new(oracle: &str, body: String) -> Self {
        let mut document =
            Self { name: String::new(), headers: Vec::new(), comments: Vec::new(), body };
        document.push("format", FORMAT);
        document.push("oracle", oracle);
        document
    }

    /// Adds a header. Control characters in the value become spaces, so it stays one line.
    pub fn push(&mut self, key: &str, value: impl fmt::Display) {
        let value = one_line(&value.to_string());
        self.headers.push(Header { key: key.into(), value, place: String::new() });
    }

    /// Adds text for people, which is not read back.
    pub fn comment(&mut self, text: &str) {
        self.comments.extend(text.lines().map(one_line));
    }

    /// The headers of `input`, or `None` if it is a plain program. The body is left to
    /// the caller, who parses the whole text so that errors have the file's line numbers.
    pub fn read(input: &Input) -> Result<Option<Self>, Error> {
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
    pub fn headers(&self) -> &[Header] {
        &self.headers
    }

    /// Every header with this key, in order.
    pub fn all<'d>(&'d self, key: &'d str) -> impl Iterator<Item = &'d Header> {
        self.headers.iter().filter(move |header| header.key == key)
    }

    /// The header with this key, which may not repeat.
    pub fn get<'d>(&'d self, key: &'d str) -> Result<Option<&'d Header>, Error> {
        let mut found = self.all(key);
        match (found.next(), found.next()) {
            (_, Some(second)) => Err(second.error("this is given twice")),
            (first, None) => Ok(first),
        }
    }

    /// The header with this key, which must be there once.
    pub fn require<'d>(&'d self, key: &'d str) -> Result<&'d Header, Error> {
        let missing = || Error::at(&self.name, format!("the line `#! {key}: …` is missing"));
        self.get(key)?.ok_or_else(missing)
    }

    /// Refuses a header that is not among `keys` or common to all files: a misspelt setting would
    /// otherwise replay under the wrong rules.
    pub fn expect_only(&self, keys: impl Fn(&str) -> bool) -> Result<(), Error> {
        let common = |key: &str| ["format", "oracle"].contains(&key);
        match self.headers.iter().find(|header| !common(&header.key) && !keys(&header.key)) {
            Some(header) => Err(header.error("failure files have no such header")),
            None => Ok(()),
        }
    }
}

fn one_line(text: &str) -> String {
    text.replace(crate::text::is_unprintable, " ")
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
