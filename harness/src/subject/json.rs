//! Reads JSON as adapters write it, where `serde_json` alone would refuse it or hide a mistake.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

/// The first of the 2,048 private characters that stand for lone UTF-16 surrogates.
const STAND_INS: u32 = 0x10_F800;

/// `text` with a stand-in character for each `\uD800` to `\uDFFF` that is not half of a pair.
/// JavaScript writes those for a string that was cut inside a character, which is a wrong value
/// and not a breach of the protocol.
pub(super) fn with_stand_ins(text: &str) -> Cow<'_, str> {
    let mut changed = String::new();
    let mut copied = 0;
    let mut next = 0;
    for (at, _) in text.match_indices('\\') {
        if at < next {
            continue;
        }
        next = at + 2;
        match (surrogate(text, at), surrogate(text, at + 6)) {
            (Some(..0xDC00), Some(0xDC00..)) => next = at + 12,
            (Some(unit), _) => {
                changed += &text[copied..at];
                changed.extend(char::from_u32(STAND_INS + unit - 0xD800));
                copied = at + 6;
            }
            (None, _) => {}
        }
    }
    if copied == 0 { text.into() } else { (changed + &text[copied..]).into() }
}

/// The surrogate whose escape begins at `at`.
fn surrogate(text: &str, at: usize) -> Option<u32> {
    let digits = text.get(at..at + 6)?.strip_prefix("\\u")?;
    u32::from_str_radix(digits, 16).ok().filter(|unit| (0xD800..0xE000).contains(unit))
}

/// A key that one object in `text` has twice. `text` must be valid JSON.
pub(super) fn repeated_key(text: &str) -> Option<String> {
    let mut objects: Vec<FxHashSet<Cow<str>>> = Vec::new();
    let mut string = 0..0;
    let mut bytes = text.bytes().enumerate();
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b'{' => objects.push(FxHashSet::default()),
            b'}' => drop(objects.pop()),
            b'"' => loop {
                match bytes.next()? {
                    (_, b'\\') => _ = bytes.next(),
                    (end, b'"') => break string = at..end + 1,
                    _ => {}
                }
            },
            b':' => {
                let quoted = &text[string.clone()];
                let key = match quoted.contains('\\') {
                    true => Cow::Owned(serde_json::from_str(quoted).ok()?),
                    false => Cow::Borrowed(quoted.trim_matches('"')),
                };
                if let Some(repeated) = objects.last_mut()?.replace(key) {
                    return Some(repeated.into());
                }
            }
            _ => {}
        }
    }
    None
}
