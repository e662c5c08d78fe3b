//! Reads the words and the JSON values that a history's text is made of.

use std::collections::BTreeMap;
use std::ops::Range;
use std::str::FromStr;

use super::op::is_word_character;
use super::value::Value;
use revcheck_harness::text::SyntaxError;

/// The most lists and maps that may be open at once.
const MAX_DEPTH: usize = 64;

pub(crate) type Span = Range<usize>;
pub(crate) type Read<T> = Result<T, SyntaxError>;

#[derive(Clone)]
pub(crate) struct Reader<'t> {
    text: &'t str,
    at: usize,
}

impl<'t> Reader<'t> {
    pub fn new(text: &'t str) -> Self {
        Self { text, at: text.len() - text.trim_start_matches('\u{FEFF}').len() }
    }

    pub fn error(&self, span: Span, message: impl Into<String>) -> SyntaxError {
        SyntaxError::at(self.text, span, message.into())
    }

    /// An error about whatever comes next, which is not what was `wanted`.
    pub fn expected(&mut self, wanted: &str) -> SyntaxError {
        let (word, span) = self.word();
        let (found, end) = match self.rest().chars().next() {
            _ if !word.is_empty() => (Value::from(word).brief().replace('"', "`"), span.end),
            None | Some('\n' | '\r') => ("the end of the line".into(), span.end),
            Some(c @ ('\'' | '“' | '”' | '‘' | '’')) => {
                (format!("`{c}`; a string stands in plain double quotes"), span.end + c.len_utf8())
            }
            Some(c) => {
                (format!("`{}`", c.escape_debug()).replace("\\\"", "\""), span.end + c.len_utf8())
            }
        };
        self.error(span.start..end, format!("expected {wanted}, but found {found}"))
    }

    fn rest(&self) -> &'t str {
        &self.text[self.at..]
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'t str {
        let rest = self.rest();
        let taken = &rest[..rest.find(|c| !wanted(c)).unwrap_or(rest.len())];
        self.at += taken.len();
        taken
    }

    /// Passes spaces and a comment, and gives the place of what follows on this line.
    pub fn place(&mut self) -> usize {
        let within_line = |c| !matches!(c, '\n' | '\r');
        self.take_while(|c| c.is_whitespace() && within_line(c));
        if self.rest().starts_with('#') {
            self.take_while(within_line);
        }
        self.at
    }

    /// From `start` to the end of what was read last.
    pub fn since(&self, start: usize) -> Span {
        start..self.at.max(start)
    }

    pub fn at_line_end(&mut self) -> bool {
        let before = self.at;
        self.place();
        let is_end = self.rest().is_empty() || self.rest().starts_with(['\n', '\r']);
        self.at = before;
        is_end
    }

    /// Passes blank lines and comments, and says whether anything follows.
    pub fn next_line(&mut self) -> bool {
        while self.place() < self.text.len() && !self.take_while(char::is_whitespace).is_empty() {}
        self.at < self.text.len()
    }

    /// The next word on this line, which is empty if something else comes first.
    pub fn word(&mut self) -> (&'t str, Span) {
        let start = self.place();
        (self.take_while(is_word_character), self.since(start))
    }

    /// Takes the next word if `read` makes something of it.
    pub fn word_as<T>(&mut self, read: impl FnOnce(&'t str) -> Option<T>) -> Option<T> {
        self.attempt(|reader| read(reader.word().0))
    }

    /// Reads with `read`, and goes back if that gives nothing.
    pub fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let before = self.at;
        let found = read(self);
        if found.is_none() {
            self.at = before;
        }
        found
    }

    pub fn keyword(&mut self, keyword: &str) -> bool {
        self.word_as(|word| (word == keyword).then_some(())).is_some()
    }

    pub fn symbol(&mut self, symbol: char) -> bool {
        let found = self.rest().starts_with(symbol);
        self.at += if found { symbol.len_utf8() } else { 0 };
        found
    }

    /// A JSON value that begins on this line. Inside its brackets it may go on over several.
    pub fn value(&mut self) -> Read<Value> {
        self.nested(0)
    }

    fn nested(&mut self, depth: usize) -> Read<Value> {
        let start = self.place();
        if depth > MAX_DEPTH {
            let message = format!("a value is nested at most {MAX_DEPTH} deep");
            return Err(self.error(start..start, message));
        }
        if self.symbol('[') {
            let mut elements = Vec::new();
            self.items(']', |reader| reader.nested(depth + 1).map(|new| elements.push(new)))?;
            Ok(elements.into())
        } else if self.symbol('{') {
            let mut entries = BTreeMap::new();
            self.items('}', |reader| reader.entry(depth + 1, &mut entries))?;
            Ok(entries.into())
        } else if let Some(text) = self.string()? {
            Ok(text.into())
        } else {
            let wanted = "a JSON value, such as 1, \"a\" or null";
            let value = self.word_as(scalar).ok_or_else(|| self.expected(wanted))?;
            let written = &self.text[self.since(start)];
            let is_whole =
                written.trim_start_matches(['-', '+']).bytes().all(|it| it.is_ascii_digit());
            if is_whole && written.parse::<i64>().is_err() {
                let message =
                    "an integer must fit in 64 bits with a sign; write it as a string or a float";
                return Err(self.error(self.since(start), message));
            }
            Ok(value)
        }
    }

    fn entry(&mut self, depth: usize, entries: &mut BTreeMap<String, Value>) -> Read<()> {
        let start = self.place();
        let key = self.string()?.ok_or_else(|| self.expected("a key in double quotes"))?;
        if entries.contains_key(&key) {
            return Err(self.error(self.since(start), "this key occurs twice"));
        }
        if !(self.next_line() && self.symbol(':')) {
            return Err(self.expected("`:`"));
        }
        self.next_line();
        entries.insert(key, self.nested(depth)?);
        Ok(())
    }

    /// Reads items with commas between them, and perhaps one after them, up to `close`.
    fn items(&mut self, close: char, mut item: impl FnMut(&mut Self) -> Read<()>) -> Read<()> {
        let (opening, mut may_go_on) = (self.at - 1..self.at, true);
        while self.next_line() {
            if self.symbol(close) {
                return Ok(());
            } else if !may_go_on {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
            item(self)?;
            may_go_on = self.next_line() && self.symbol(',');
        }
        Err(self.error(opening, "this bracket is never closed"))
    }

    /// A JSON string, if one comes next.
    pub fn string(&mut self) -> Read<Option<String>> {
        let start = self.place();
        if !self.symbol('"') {
            return Ok(None);
        }
        let mut text = String::new();
        loop {
            text.push_str(self.take_while(|c| !matches!(c, '"' | '\\' | '\n' | '\r')));
            let backslash = self.at;
            if self.symbol('"') {
                return Ok(Some(text));
            } else if !self.symbol('\\') {
                return Err(self.error(self.since(start), "this string is never closed"));
            }
            let message = "this is not one of JSON's escapes, such as \\n, \\\\ or \\u00e9";
            text.push(self.escape().ok_or_else(|| self.error(self.since(backslash), message))?);
        }
    }

    fn escape(&mut self) -> Option<char> {
        let letters = "\"\\/bfnrt".chars().zip("\"\\/\u{8}\u{C}\n\r\t".chars());
        if let Some((_, meant)) = letters.into_iter().find(|&(letter, _)| self.symbol(letter)) {
            return Some(meant);
        }
        let first = self.utf16_unit()?;
        let is_half = (0xD800..0xDC00).contains(&first) && self.symbol('\\');
        let second = if is_half { Some(self.utf16_unit()?) } else { None };
        char::decode_utf16([first].into_iter().chain(second)).next()?.ok()
    }

    fn utf16_unit(&mut self) -> Option<u16> {
        let digits = self.rest().strip_prefix('u')?.get(..4).filter(|it| !it.starts_with('+'))?;
        let unit = u16::from_str_radix(digits, 16).ok()?;
        self.at += 5;
        Some(unit)
    }
}

fn scalar(word: &str) -> Option<Value> {
    match word {
        "null" => Some(Value::Null),
        "true" | "false" => Some(Value::Bool(word == "true")),
        _ => {
            let float = || word.parse().ok().filter(|x: &f64| x.is_finite()).map(Value::from);
            word.parse().ok().map(Value::Int).or_else(float)
        }
    }
}

/// Reads JSON.
impl FromStr for Value {
    type Err = SyntaxError;

    fn from_str(text: &str) -> Read<Self> {
        let mut reader = Reader::new(text);
        reader.next_line();
        let value = reader.value()?;
        if reader.next_line() { Err(reader.expected("nothing after the value")) } else { Ok(value) }
    }
}
