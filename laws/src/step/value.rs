//! The values that revisions hold, which are those of JSON.

use std::collections::BTreeMap;
use std::fmt::{self, Write};
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// The most characters of a value that [`Value::brief`] shows.
const BRIEF: usize = 120;

/// A Rust string cannot hold half of a surrogate pair. In an answer, the characters from this one
/// up stand for such halves.
pub(super) const FIRST_HALF: char = '\u{10F800}';

/// A JSON value that is cheap to clone. `Display` writes it on one line.
///
/// The order of a map's keys does not matter, and nor does the spelling of a number: make numbers
/// with `Value::from`, which turns `2.0` into the integer 2.
#[derive(Clone, Default)]
pub enum Value {
    /// `null`
    #[default]
    Null,
    /// `true` or `false`
    Bool(bool),
    /// A whole number.
    Int(i64),
    /// Any other number.
    Float(f64),
    /// A string.
    Str(Arc<str>),
    /// An array.
    List(Arc<Vec<Value>>),
    /// An object.
    Map(Arc<BTreeMap<Arc<str>, Value>>),
}

impl Value {
    /// The integer, if it is one.
    pub fn as_int(&self) -> Option<i64> {
        if let Self::Int(n) = self { Some(*n) } else { None }
    }

    /// The string, if it is one.
    pub fn as_str(&self) -> Option<&str> {
        if let Self::Str(text) = self { Some(text) } else { None }
    }

    /// The elements, if it is a list.
    pub fn as_list(&self) -> Option<&[Value]> {
        if let Self::List(elements) = self { Some(elements) } else { None }
    }

    /// The entries, if it is a map.
    pub fn as_map(&self) -> Option<&BTreeMap<Arc<str>, Value>> {
        if let Self::Map(entries) = self { Some(entries) } else { None }
    }

    /// Whether it is neither a list nor a map.
    pub fn is_scalar(&self) -> bool {
        !matches!(self, Self::List(_) | Self::Map(_))
    }

    /// The elements of a list, or the characters of a string, each as a string.
    pub fn elements(&self) -> Option<Arc<Vec<Value>>> {
        match self {
            Self::List(elements) => Some(elements.clone()),
            Self::Str(text) => Some(Arc::new(text.chars().map(Self::from).collect())),
            _ => None,
        }
    }

    /// Its text, cut short enough for a sentence.
    pub fn brief(&self) -> String {
        excerpt(&self.to_string(), 0)
    }

    /// The texts of two values, cut short in such a way that their first difference shows.
    pub fn contrast(&self, other: &Self) -> [String; 2] {
        let texts = [self, other].map(Self::to_string);
        let common = texts[0].chars().zip(texts[1].chars()).take_while(|(a, b)| a == b).count();
        let is_long = texts.iter().any(|text| text.chars().count() > BRIEF);
        let skipped = if is_long && common > BRIEF / 2 { common - BRIEF / 4 } else { 0 };
        texts.map(|text| excerpt(&text, skipped))
    }
}

/// At most [`BRIEF`] characters of `text`, after the `skipped` ones.
fn excerpt(text: &str, skipped: usize) -> String {
    let mut rest = text.chars().skip(skipped);
    let shown: String = rest.by_ref().take(BRIEF).collect();
    let dots = |is_cut| if is_cut { "…" } else { "" };
    format!("{}{shown}{}", dots(skipped > 0), dots(rest.next().is_some()))
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Null, Self::Null) => true,
            (Self::Bool(a), Self::Bool(b)) => a == b,
            (Self::Int(a), Self::Int(b)) => a == b,
            (Self::Float(a), Self::Float(b)) => a.to_bits() == b.to_bits(),
            (Self::Str(a), Self::Str(b)) => a == b,
            (Self::List(a), Self::List(b)) => a == b,
            (Self::Map(a), Self::Map(b)) => a == b,
            _ => false,
        }
    }
}

impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::mem::discriminant(self).hash(state);
        match self {
            Self::Null => {}
            Self::Bool(b) => b.hash(state),
            Self::Int(n) => n.hash(state),
            Self::Float(x) => x.to_bits().hash(state),
            Self::Str(text) => text.hash(state),
            Self::List(elements) => elements.hash(state),
            Self::Map(entries) => entries.hash(state),
        }
    }
}

impl From<bool> for Value {
    fn from(b: bool) -> Self {
        Self::Bool(b)
    }
}

impl From<i64> for Value {
    fn from(n: i64) -> Self {
        Self::Int(n)
    }
}

impl From<f64> for Value {
    fn from(x: f64) -> Self {
        let is_whole = x.fract() == 0.0 && x.abs() < i64::MAX as f64;
        if is_whole { Self::Int(x as i64) } else { Self::Float(x) }
    }
}

impl From<char> for Value {
    fn from(c: char) -> Self {
        Self::from(&*c.encode_utf8(&mut [0; 4]))
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Str(text.into())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::Str(text.into())
    }
}

impl From<Vec<Value>> for Value {
    fn from(elements: Vec<Value>) -> Self {
        Self::List(Arc::new(elements))
    }
}

impl<K: Into<Arc<str>>> From<BTreeMap<K, Value>> for Value {
    fn from(entries: BTreeMap<K, Value>) -> Self {
        Self::Map(Arc::new(entries.into_iter().map(|(key, value)| (key.into(), value)).collect()))
    }
}

/// Writes `text` as a JSON string. Characters that would not show by themselves, or that would move
/// a terminal's cursor or turn its direction of writing, are escaped.
pub(super) fn write_string(f: &mut fmt::Formatter<'_>, text: &str) -> fmt::Result {
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~') && !matches!(byte, b'"' | b'\\')) {
        return write!(f, "\"{text}\"");
    }
    f.write_char('"')?;
    for c in text.chars() {
        let is_hidden = c.is_control()
            || matches!(c, '\u{300}'..='\u{36F}' | '\u{200B}'..='\u{200F}' | '\u{2028}'..='\u{202E}')
            || matches!(
                c,
                '\u{A0}' | '\u{2066}'..='\u{2069}' | '\u{FEFF}' | '\u{FFFE}' | '\u{FFFF}'
            );
        match c {
            '"' | '\\' => write!(f, "\\{c}")?,
            '\n' => f.write_str("\\n")?,
            '\t' => f.write_str("\\t")?,
            FIRST_HALF.. => write!(f, "\\u{:04x}", c as u32 - FIRST_HALF as u32 + 0xD800)?,
            _ if is_hidden => write!(f, "\\u{:04x}", c as u32)?,
            _ => f.write_char(c)?,
        }
    }
    f.write_char('"')
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let comma = |place: usize| if place == 0 { "" } else { ", " };
        match self {
            Self::Null => f.write_str("null"),
            Self::Bool(b) => write!(f, "{b}"),
            Self::Int(n) => write!(f, "{n}"),
            Self::Float(x) => write!(f, "{x:?}"),
            Self::Str(text) => write_string(f, text),
            Self::List(elements) => {
                f.write_char('[')?;
                for (place, element) in elements.iter().enumerate() {
                    write!(f, "{}{element}", comma(place))?;
                }
                f.write_char(']')
            }
            Self::Map(entries) => {
                f.write_char('{')?;
                for (place, (key, value)) in entries.iter().enumerate() {
                    f.write_str(comma(place))?;
                    write_string(f, key)?;
                    write!(f, ": {value}")?;
                }
                f.write_char('}')
            }
        }
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
