//! The way in which a case fails.

use crate::subject::Trouble;

/// The way in which a case fails, without the details that vary from case to case. Shrinking keeps
/// the symptom.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Symptom {
    /// A short name, such as `wrong-value`. It becomes part of the failure file's name.
    pub kind: &'static str,
    detail: String,
    fate: Fate,
}

/// What a failure leaves of the process.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Fate {
    Alive,
    Broken,
    Hung,
}

impl Symptom {
    /// A wrong answer, after which the process can be sent another case. Only the first few words
    /// of `message` count, and no numbers, since those vary with the case, and no paths.
    pub fn answer(kind: &'static str, message: &str) -> Symptom {
        let words = message.split_whitespace().filter(|word| !word.contains(['/', '\\']));
        let words = words.flat_map(|word| word.split(|c: char| !c.is_alphanumeric()));
        let words = words.filter(|word| word.len() > 1 && word.chars().all(char::is_alphabetic));
        Symptom { kind, detail: words.take(8).collect::<Vec<_>>().join(" "), fate: Fate::Alive }
    }

    /// A `crash`, a `hang` or a `bad-answer`, after which the process is not used again.
    pub fn trouble(trouble: &Trouble) -> Symptom {
        let (kind, fate) = match trouble {
            Trouble::Crash(_) => ("crash", Fate::Broken),
            Trouble::Hang(_) => ("hang", Fate::Hung),
            Trouble::Garbled(_) => ("bad-answer", Fate::Broken),
        };
        Symptom { kind, detail: String::new(), fate }
    }

    pub fn is_hang(&self) -> bool {
        self.fate == Fate::Hung
    }

    /// Whether the process crashed or left the protocol.
    pub(super) fn is_breakdown(&self) -> bool {
        self.fate == Fate::Broken
    }

    /// Whether the process can be sent another case.
    pub fn leaves_process_alive(&self) -> bool {
        self.fate == Fate::Alive
    }
}
