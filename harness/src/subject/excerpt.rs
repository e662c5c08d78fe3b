//! What a process printed, cut down to the lines worth showing.

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::numbers::counted;
use crate::text::printable;

const FIRST_LINES: usize = 6;
const LAST_LINES: usize = 8;
/// Words with which runtimes begin the report of a crash.
const ALARMS: [&str; 6] = ["panic", "fatal", "exception", "error:", "assert", "sanitizer"];

/// What a process has printed apart from its messages.
#[derive(Clone, Debug, Default)]
pub struct Log {
    /// The lines on standard output that are outside the protocol.
    pub noise: Excerpt,
    pub stderr: Excerpt,
}

/// Some lines of a stream, fit to print.
///
/// Some runtimes name the cause of a crash before a long stack trace and others after it. So this
/// keeps the first lines since the latest request, the first that sounds like a crash, and the last.
#[derive(Clone, Debug, Default)]
pub struct Excerpt {
    /// By their numbers in the stream.
    first: BTreeMap<u64, String>,
    alarm: Option<u64>,
    last: VecDeque<String>,
    total: u64,
    /// The start of a line that has not ended yet.
    pub(super) unended: Option<String>,
}

impl Excerpt {
    pub(super) fn push(&mut self, line: &str) {
        let line = printable(line);
        if self.alarm.is_none() {
            let lower = line.to_lowercase();
            self.alarm = ALARMS.iter().any(|word| lower.contains(word)).then_some(self.total);
        }
        // The message often stands on the line after the alarm.
        if self.first.len() < FIRST_LINES || self.alarm.is_some_and(|at| self.total <= at + 1) {
            self.first.insert(self.total, line.clone());
        }
        if self.last.len() == LAST_LINES {
            self.last.pop_front();
        }
        self.last.push_back(line);
        self.total += 1;
    }

    /// Takes the next lines for the first ones, since those so far belong to earlier requests.
    pub(super) fn restart(&mut self) {
        (self.first, self.alarm) = Default::default();
    }

    /// Adds the end of another stream to the end of this one. An unended line that begins like a
    /// message is left out, since its process may have been stopped while it was answering.
    pub fn append(&mut self, mut other: Excerpt) {
        other.unended.take_if(|line| line.starts_with('{'));
        let total = self.total + other.total();
        other.last().iter().for_each(|line| self.push(line));
        self.total = total;
    }

    /// The last lines alone.
    pub fn last(&self) -> Vec<String> {
        let unended = self.unended.iter().map(|line| format!("{line} (no newline)"));
        self.last.iter().cloned().chain(unended).collect()
    }

    /// The lines that were kept, with a line that stands for each gap between them.
    pub fn lines(&self) -> Vec<String> {
        let mut kept = self.first.clone();
        kept.extend((self.total - self.last.len() as u64..).zip(self.last()));
        let (mut lines, mut next) = (Vec::new(), 0);
        for (number, line) in kept {
            if number > next {
                lines.push(format!("… {} left out", counted(number - next, "line")));
            }
            lines.push(line);
            next = number + 1;
        }
        lines
    }

    /// How many lines there were, kept or not.
    pub fn total(&self) -> u64 {
        self.total + u64::from(self.unended.is_some())
    }
}

/// Locks a mutex, even if a thread panicked while it held it.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_answer_that_was_cut_off_is_not_noise() {
        let mut all = Excerpt::default();
        for line in ["{\"id\": 28, \"outcome\"", "working"] {
            all.append(Excerpt { unended: Some(line.into()), ..Excerpt::default() });
        }
        assert_eq!((all.total(), all.last()), (1, vec!["working (no newline)".into()]));
    }

    #[test]
    fn the_start_the_cause_and_the_end_are_kept_without_their_escapes() {
        let mut excerpt = Excerpt::default();
        (0..100).for_each(|n| excerpt.push(&format!("\x1b[2J{n}")));
        excerpt.push("panic: nil map");
        (0..100).for_each(|n| excerpt.push(&format!("frame {n}")));
        let lines = excerpt.lines();
        assert_eq!(lines[0], "\u{fffd}[2J0");
        assert_eq!(
            lines[FIRST_LINES..][..4],
            ["… 94 lines left out", "panic: nil map", "frame 0", "… 91 lines left out"]
        );
        assert_eq!((excerpt.total(), lines.last().unwrap().as_str()), (201, "frame 99"));
    }
}
