//! The keys, elements and scalars that histories use.
//!
//! Most are plain and occur once in a history, so that a law can trace each to its operation. The
//! odd ones are those that programs tend to mishandle.

use std::sync::Arc;

use crate::history::{Data, Value};

/// Strings that are special to some language or format, or that are not ASCII. Those that a careless
/// comparison takes for equal are neighbours, because a history takes neighbours as its keys.
const ODD_STRINGS: [&str; 18] = [
    "constructor",
    "two words",
    "日本語",
    "toString",
    "a.b",
    "é",
    "e\u{301}",
    "0",
    "00",
    "a/b",
    "say \"hi\"",
    "null",
    "back\\slash",
    "🦀",
    "# note",
    "Twin",
    "twin",
    " twin ",
];

/// Characters of one UTF-16 unit that take one to three bytes in UTF-8, or need an escape.
const ODD_CHARACTERS: [char; 8] = [' ', 'é', '日', 'ж', '"', '\\', '€', '<'];

/// The odd strings. With `any_value` they include those that many correct programs refuse.
pub(super) fn odd_strings(any_value: bool) -> Vec<&'static str> {
    let more: &[&str] = if any_value { &["", "__proto__", "======="] } else { &[] };
    [&ODD_STRINGS, more].concat()
}

/// The odd characters. With `any_value` they include line breaks and the tab.
pub(super) fn odd_characters(any_value: bool) -> Vec<char> {
    let more: &[char] = if any_value { &['\n', '\r', '\t'] } else { &[] };
    [&ODD_CHARACTERS, more].concat()
}

/// Scalars of every kind, among them those that count as false in some language.
///
/// Some languages hold `false` equal to 0 and `true` equal to 1, so only `any-value` sets one against
/// the other. These scalars have either `false` or 0, and a history that uses them has no 1.
pub(super) fn odd_scalars(has_zero: bool) -> Vec<Value> {
    let falsy = if has_zero { Value::Int(0) } else { false.into() };
    vec![
        Value::Null,
        falsy,
        true.into(),
        "".into(),
        0.5.into(),
        Value::Int(-1),
        Value::Int(1 << 40),
    ]
}

/// The plain character number `n`: `a` to `z`, `A` to `Z`, and then ideographs.
fn character(n: usize) -> char {
    let code = match n as u32 {
        n @ 0..26 => 'a' as u32 + n,
        n @ 26..52 => 'A' as u32 + n - 26,
        n => 0x4E00 + n,
    };
    char::from_u32(code).unwrap_or('?')
}

/// The plain string number `n`: `a` to `z`, and then `a1` and so on.
pub(super) fn name(n: usize) -> Arc<str> {
    match (character(n % 26), n / 26) {
        (letter, 0) => Arc::from(&*letter.encode_utf8(&mut [0; 4])),
        (letter, round) => format!("{letter}{round}").into(),
    }
}

/// The plain value number `n` for writing into `data`.
pub(super) fn plain(data: Data, n: usize) -> Value {
    match data {
        Data::List => Value::Str(name(n)),
        Data::Text => character(n).into(),
        _ => Value::Int(n as i64 + 1),
    }
}

/// The first integer for a `fresh` operand. It lies above the `small` ones.
pub(super) const FIRST_FRESH: i64 = 3;

/// The list or the text that has these `elements`.
pub(super) fn sequence(data: Data, elements: Vec<Value>) -> Value {
    match data {
        Data::Text => elements.iter().filter_map(Value::as_str).collect::<String>().into(),
        _ => elements.into(),
    }
}
