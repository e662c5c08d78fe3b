//! Cuts a long text short for a message.

use std::fmt::{self, Write};

/// A term, store or state on one line of at most `max_chars` characters, for a message. If it had
/// to be cut it ends in `…`. What is cut is never printed, so a term of any size is quick.
pub fn abbreviate(value: &impl fmt::Display, max_chars: usize) -> String {
    struct Capped {
        text: String,
        room: usize,
    }
    impl Write for Capped {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            for c in text.chars() {
                self.room = self.room.checked_sub(1).ok_or(fmt::Error)?;
                self.text.push(c);
            }
            Ok(())
        }
    }
    let mut capped = Capped { text: String::new(), room: max_chars };
    if write!(capped, "{value}").is_err()
        && let Some(last) = capped.text.pop()
    {
        // Half a name or number would pass for another, so cut between words if one ends nearby.
        let text = &mut capped.text;
        if last != ' ' {
            let nearby = |space: &usize| text.len() - space <= 24;
            text.truncate(text.rfind(' ').filter(nearby).map_or(text.len(), |space| space + 1));
        }
        text.push('…');
    }
    capped.text
}
