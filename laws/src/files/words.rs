//! Words, by which edits are traced through a merge without knowing the file's format.
//!
//! A word is a run of letters, digits and underscores. Everything else may vary.

use std::borrow::Cow;
use std::ops::Range;

fn is_letter(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// Calls `take` with each word of `text`. An escape counts as the character that it stands for,
/// since a driver may write `é` as `\u00e9` or a quote as `&quot;`.
pub(crate) fn each(text: &str, mut take: impl FnMut(&str)) {
    for line in text.lines() {
        unescaped(line)
            .split(|c| !is_letter(c))
            .filter(|word| !word.is_empty())
            .for_each(&mut take);
    }
}

/// Where the words of `line` are, apart from those that begin in an escape.
pub(crate) fn spans(line: &str) -> Vec<Range<usize>> {
    let words = line.split(|c| !is_letter(c)).filter(|word| !word.is_empty());
    let spans = words.map(|word| {
        let start = word.as_ptr().addr() - line.as_ptr().addr();
        start..start + word.len()
    });
    spans
        .filter(|it| !["\\", "&", "&#"].iter().any(|end| line[..it.start].ends_with(end)))
        .collect()
}

fn unescaped(line: &str) -> Cow<'_, str> {
    if !line.contains(['\\', '&']) {
        return line.into();
    }
    let mut plain = String::new();
    let mut rest = line;
    // Outside strings a backslash is more often part of a path or a command.
    let mut after_quote = false;
    while let Some(first) = rest.chars().next() {
        after_quote |= first == '"';
        let escape = match first {
            '\\' if after_quote => backslash(rest),
            '&' => entity(rest),
            _ => None,
        };
        let (meant, length) = escape.unwrap_or((first, first.len_utf8()));
        plain.push(meant);
        rest = &rest[length..];
    }
    plain.into()
}

/// The character for the escape with which `text` begins, and the length of that escape.
fn backslash(text: &str) -> Option<(char, usize)> {
    let length = match text.as_bytes().get(1)? {
        b'n' | b'r' | b't' | b'\\' => return Some((' ', 2)),
        b'x' => 4,
        b'u' => 6,
        b'U' => 10,
        _ => return None,
    };
    Some((numbered(text.get(2..length)?, 16)?, length))
}

/// As [`backslash`], for the references of XML.
fn entity(text: &str) -> Option<(char, usize)> {
    let end = text.bytes().take(10).position(|byte| byte == b';')?;
    let meant = match &text[1..end] {
        "amp" | "apos" | "gt" | "lt" | "quot" => ' ',
        name if name.starts_with("#x") => numbered(&name[2..], 16)?,
        name => numbered(name.strip_prefix('#')?, 10)?,
    };
    Some((meant, end + 1))
}

fn numbered(digits: &str, radix: u32) -> Option<char> {
    Some(char::from_u32(u32::from_str_radix(digits, radix).ok()?).unwrap_or(' '))
}
