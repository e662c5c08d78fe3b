//! Keeps users' text from driving a terminal, reordering a line or breaking XML.

/// The most characters that [`printable`] keeps.
const SHOWN_CHARS: usize = 200;

/// Whether `c` is a control character, a line separator, a mark of direction, or illegal in XML.
pub fn is_unprintable(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61C}' | '\u{200E}' | '\u{200F}' | '\u{2028}'..='\u{202E}')
        || matches!(c, '\u{2066}'..='\u{2069}' | '\u{FFFE}' | '\u{FFFF}')
}

/// `text` with U+FFFD for each unprintable character other than a newline or a tab.
pub fn defused(text: &str) -> String {
    text.replace(|c| is_unprintable(c) && !matches!(c, '\n' | '\t'), "\u{FFFD}")
}

/// `text` as one short line that is [`defused`].
pub fn printable(text: &str) -> String {
    let mut chars = text.trim_end().chars();
    let mut line: String = chars.by_ref().take(SHOWN_CHARS).collect();
    line.extend(chars.next().map(|_| '…'));
    defused(&line.replace(['\t', '\n', '\r'], " "))
}
