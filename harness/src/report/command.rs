//! A command as a POSIX shell reads it, in lines that fit a terminal.

use std::ffi::{OsStr, OsString};

use unicode_width::UnicodeWidthStr;

use super::layout::COLUMNS;
use crate::text::is_unprintable;

/// The lines of the command that has these `words`. All but the last end in a backslash, or within
/// quotes.
pub(super) fn lines(words: &[OsString]) -> Vec<String> {
    let mut text = String::new();
    for word in words {
        text.extend((!text.is_empty()).then_some(' '));
        for piece in pieces(word) {
            let line = text.rsplit('\n').next().unwrap_or_default();
            if line.width() + piece.width() + 2 > COLUMNS {
                text += "\\\n";
            }
            text += &piece;
        }
    }
    text.lines().map(String::from).collect()
}

/// `word`, quoted in pieces between which a line may be broken.
fn pieces(word: &OsStr) -> Vec<String> {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "_-./,:=+@".contains(c);
    let mut pieces = Vec::new();
    for chunk in word.as_encoded_bytes().utf8_chunks() {
        let needs_quotes = !chunk.valid().chars().all(is_plain);
        let chars: Vec<char> = chunk.valid().chars().collect();
        // Quotes and unprintable characters are pieces of their own.
        let is_special = |c: char| c == '\'' || (is_unprintable(c) && c != '\n');
        let runs = chars.chunk_by(|&a, &b| !is_special(a) && !is_special(b));
        let longest = (COLUMNS - 10) / if chunk.valid().is_ascii() { 1 } else { 2 };
        for run in runs.flat_map(|run| run.chunks(longest)) {
            let text = String::from_iter(run);
            pieces.push(match run[0] {
                '\'' => r"\'".into(),
                c if is_special(c) => printed(text.as_bytes()),
                _ if needs_quotes => format!("'{text}'"),
                _ => text,
            });
        }
        pieces.extend((!chunk.invalid().is_empty()).then(|| printed(chunk.invalid())));
    }
    pieces.extend(word.is_empty().then(|| "''".into()));
    pieces
}

/// What makes a shell produce `bytes` that must not reach the terminal.
fn printed(bytes: &[u8]) -> String {
    let escapes: String = bytes.iter().map(|byte| format!("\\{byte:03o}")).collect();
    format!("\"$(printf '{escapes}')\"")
}
