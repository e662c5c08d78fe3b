//! How the indices of a text count.

use super::value::FIRST_HALF;

/// What an index of a text counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Unit {
    /// UTF-16 units, as in JavaScript and Java.
    Utf16,
    /// Unicode code points, as in Python.
    CodePoint,
    /// Bytes of UTF-8, as in Rust and Go.
    Utf8,
}

impl Unit {
    /// Its name in a greeting and in a history.
    pub fn name(self) -> &'static str {
        match self {
            Self::Utf16 => "utf-16",
            Self::CodePoint => "code-point",
            Self::Utf8 => "utf-8",
        }
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        [Self::Utf16, Self::CodePoint, Self::Utf8].into_iter().find(|unit| unit.name() == name)
    }

    /// How many units `c` takes.
    pub(crate) fn width(self, c: char) -> usize {
        match self {
            Self::Utf16 if c < FIRST_HALF => c.len_utf16(),
            Self::Utf16 | Self::CodePoint => 1,
            Self::Utf8 => c.len_utf8(),
        }
    }

    /// How many units `text` takes.
    pub(crate) fn length(self, text: &str) -> usize {
        text.chars().map(|c| self.width(c)).sum()
    }

    /// How many of `characters` come before `index`, unless that is inside one or past the end.
    pub(crate) fn position(
        self,
        mut characters: impl Iterator<Item = char>,
        index: usize,
    ) -> Option<usize> {
        let mut left = index;
        let mut count = 0;
        while left > 0 {
            left = left.checked_sub(self.width(characters.next()?))?;
            count += 1;
        }
        Some(count)
    }
}
