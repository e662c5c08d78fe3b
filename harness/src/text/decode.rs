//! Turns the bytes of a file into text, whichever of the usual encodings an editor saved it in.

use super::MAX_BYTES;
use super::excerpt::line_and_column;

/// Why [`decode`] found no text in a file.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// There are more than [`MAX_BYTES`] bytes.
    #[error("the file is larger than the limit of {} MiB", MAX_BYTES >> 20)]
    TooLarge,
    /// The bytes are not text in any encoding.
    #[error("this is a binary file, not text")]
    Binary,
    /// A byte-order mark announces UTF-16 or UTF-32, but what follows is damaged.
    #[error("line {line}: the file is marked as {encoding}, but is damaged or cut short here")]
    #[non_exhaustive]
    Damaged {
        /// The encoding announced.
        encoding: &'static str,
        /// The line of the damage, from 1.
        line: usize,
    },
    /// Outside comments there is a byte of some legacy code page, and nothing says which.
    #[error(
        "line {line}, column {column}: byte 0x{byte:02X} is not UTF-8; save the file as UTF-8 \
         (other encodings are accepted in comments only)"
    )]
    #[non_exhaustive]
    NotUtf8 {
        /// The line, from 1.
        line: usize,
        /// The column in characters, from 1.
        column: usize,
        /// The first such byte.
        byte: u8,
    },
}

/// The text of a program or failure file, comments included, with `\n` ending its lines.
///
/// Takes UTF-8 and UTF-16 with or without a byte-order mark, and UTF-32 with one. In a comment,
/// bytes that are not UTF-8 are read as Latin-1. An empty file gives an empty text.
/// Reading [`MAX_BYTES`] + 1 bytes of a stream is enough.
pub fn decode(bytes: &[u8]) -> Result<String, DecodeError> {
    if bytes.len() > MAX_BYTES {
        return Err(DecodeError::TooLarge);
    }
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes)?,
        [0, 0, 0xFE, 0xFF, rest @ ..] => utf32(rest, u32::from_be_bytes)?,
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes)?,
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes)?,
        _ if bytes.contains(&0) => unmarked_utf16(bytes).ok_or(DecodeError::Binary)?,
        _ => utf8(bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(bytes))?,
    };
    if text.contains('\0') {
        return Err(DecodeError::Binary);
    }
    // A conversion can leave a second mark, and DOS tools end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{FEFF}').trim_end_matches('\u{1A}');
    Ok(with_unix_line_ends(text))
}

fn with_unix_line_ends(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// The line and column of the character that would follow `text`.
fn place_after(text: &str) -> (usize, usize) {
    line_and_column(text, text.len())
}

fn is_binary(c: char) -> bool {
    c.is_ascii_control() && !c.is_whitespace() && !matches!(c, '\u{1A}' | '\u{1B}')
}

fn utf8(bytes: &[u8]) -> Result<String, DecodeError> {
    let mut text = String::with_capacity(bytes.len());
    let mut in_comment = false;
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        in_comment = match chunk.valid().rsplit_once(['\n', '\r']) {
            Some((_, last_line)) => last_line.contains('#'),
            None => in_comment || chunk.valid().contains('#'),
        };
        for &byte in chunk.invalid() {
            if !in_comment {
                if bytes.iter().any(|&byte| is_binary(byte.into())) {
                    return Err(DecodeError::Binary);
                }
                let (line, column) = place_after(&text);
                return Err(DecodeError::NotUtf8 { line, column, byte });
            }
            // Below 0xA0 Latin-1 has control characters only.
            text.push(if byte < 0xA0 { char::REPLACEMENT_CHARACTER } else { byte.into() });
        }
    }
    Ok(text)
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, DecodeError> {
    let (units, rest) = bytes.as_chunks();
    let characters = char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok);
    collect("UTF-16", characters, rest)
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, DecodeError> {
    let (units, rest) = bytes.as_chunks();
    collect("UTF-32", units.iter().copied().map(unit).map(char::from_u32), rest)
}

fn collect(
    encoding: &'static str,
    characters: impl Iterator<Item = Option<char>>,
    left_over: &[u8],
) -> Result<String, DecodeError> {
    let mut text = String::new();
    for c in characters.chain((!left_over.is_empty()).then_some(None)) {
        text.push(c.ok_or_else(|| DecodeError::Damaged { encoding, line: place_after(&text).0 })?);
    }
    Ok(text)
}

/// Tells UTF-16 from binary data, and its byte order, by the ASCII that every program holds.
fn unmarked_utf16(bytes: &[u8]) -> Option<String> {
    let ascii = |text: &String| text.bytes().filter(u8::is_ascii).count();
    [u16::from_le_bytes, u16::from_be_bytes]
        .into_iter()
        .filter_map(|unit| utf16(bytes, unit).ok())
        .max_by_key(ascii)
        .filter(|text| ascii(text) * 16 >= text.chars().count() && !text.contains(is_binary))
}
