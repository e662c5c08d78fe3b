//! A thread for each pipe of an adapter, so that no pipe can block the harness or fill its memory.

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

use serde_json::{Map, Value};

/// A longer line loses its middle.
const LINE_BYTES: usize = 1 << 20;
const SHOWN_LINES: usize = 12;
const SHOWN_CHARS: usize = 200;

/// A JSON object that an adapter printed.
pub(super) type Object = Map<String, Value>;

/// The last lines of a stream, fit to print.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tail {
    lines: VecDeque<String>,
    total: u64,
    /// The start of a line that has not ended yet.
    unended: Option<String>,
}

impl Tail {
    pub(crate) fn push(&mut self, line: &str) {
        if self.lines.len() == SHOWN_LINES {
            self.lines.pop_front();
        }
        self.lines.push_back(printable(line));
        self.total += 1;
    }

    pub(crate) fn append(&mut self, other: &Tail) {
        let total = self.total + other.total();
        other.lines().iter().for_each(|line| self.push(line));
        self.total = total;
    }

    pub(crate) fn lines(&self) -> Vec<String> {
        let unended = self.unended.iter().map(|line| format!("{line} (no newline)"));
        self.lines.iter().cloned().chain(unended).collect()
    }

    /// How many lines there were, shown or not.
    pub(crate) fn total(&self) -> u64 {
        self.total + u64::from(self.unended.is_some())
    }
}

/// One short line, without the control characters that would let it drive a terminal.
pub(crate) fn printable(text: &str) -> String {
    let mut chars = text.trim_end().chars().map(|c| match c {
        '\t' | '\n' | '\r' => ' ',
        c if c.is_control() => char::REPLACEMENT_CHARACTER,
        c => c,
    });
    let mut line: String = chars.by_ref().take(SHOWN_CHARS).collect();
    line.extend(chars.next().map(|_| '…'));
    line
}

/// A [`Tail`] that a reader thread fills.
#[derive(Clone, Default)]
pub(super) struct SharedTail(Arc<Mutex<Tail>>);

impl SharedTail {
    pub(super) fn lock(&self) -> MutexGuard<'_, Tail> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Writes the lines sent to it, and closes `pipe` when the sender is dropped.
pub(super) fn write_lines(mut pipe: impl Write + Send + 'static) -> io::Result<Sender<String>> {
    let (sender, lines) = mpsc::channel::<String>();
    thread::Builder::new().spawn(move || {
        lines.iter().try_for_each(|line| pipe.write_all((line + "\n").as_bytes()))
    })?;
    Ok(sender)
}

/// Keeps the last lines of `pipe`.
pub(super) fn read_log(
    pipe: impl Read + Send + 'static,
    tail: SharedTail,
) -> io::Result<JoinHandle<()>> {
    thread::Builder::new().spawn(move || {
        each_line(pipe, &tail, |line| {
            tail.lock().push(line);
            true
        });
    })
}

/// Passes on the JSON objects in `pipe`, and keeps the last of the other lines as `noise`.
pub(super) fn read_objects(
    pipe: impl Read + Send + 'static,
    noise: SharedTail,
) -> io::Result<Receiver<Object>> {
    let (sender, objects) = mpsc::sync_channel(64);
    thread::Builder::new().spawn(move || {
        each_line(pipe, &noise, |line| {
            let (before, object) = split_object(line);
            if !before.trim().is_empty() {
                noise.lock().push(before);
            }
            object.is_none_or(|object| sender.send(object).is_ok())
        });
    })?;
    Ok(objects)
}

/// Splits off the object that ends `line`. A library that prints without a newline leaves its
/// text in front of the adapter's next message.
fn split_object(line: &str) -> (&str, Option<Object>) {
    let line = line.trim_start_matches('\u{feff}').trim_end();
    if !line.ends_with('}') {
        return (line, None);
    }
    let starts = line.match_indices('{').take(1).chain(line.rmatch_indices('{').take(16));
    starts
        .into_iter()
        .find_map(|(at, _)| Some((&line[..at], Some(serde_json::from_str(&line[at..]).ok()?))))
        .unwrap_or((line, None))
}

/// Calls `take` on each line until it returns false. A line that stalls shows in `tail` meanwhile.
fn each_line(pipe: impl Read, tail: &SharedTail, mut take: impl FnMut(&str) -> bool) {
    let mut reader = BufReader::new(pipe);
    let mut line = Vec::new();
    loop {
        let chunk = match reader.fill_buf() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            Ok([]) | Err(_) => break,
            Ok(chunk) => chunk,
        };
        let newline = chunk.iter().position(|&byte| byte == b'\n');
        let length = newline.unwrap_or(chunk.len());
        if line.len() > LINE_BYTES {
            // Keep the start to show, and the end because a message may begin there.
            line.drain(4 * SHOWN_CHARS..LINE_BYTES / 2);
        }
        line.extend_from_slice(&chunk[..length]);
        reader.consume(length + usize::from(newline.is_some()));

        let start = &line[..line.len().min(4 * SHOWN_CHARS)];
        tail.lock().unended = newline.is_none().then(|| printable(&String::from_utf8_lossy(start)));
        if newline.is_some() {
            if !take(&String::from_utf8_lossy(&line)) {
                return;
            }
            line.clear();
        }
    }
    if !line.is_empty() {
        tail.lock().unended = None;
        take(&String::from_utf8_lossy(&line));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_message_is_found_behind_text_that_had_no_newline() {
        let (before, object) = split_object("log {a} {\"id\": 1, \"message\": \"{x}\"}\r");
        assert_eq!(before, "log {a} ");
        assert_eq!(object.unwrap()["message"], "{x}");
        assert_eq!(split_object("{not json}"), ("{not json}", None));
    }

    #[test]
    fn a_message_survives_megabytes_in_front_of_it() {
        let input = io::repeat(b'x').take(5 << 20).chain(&b"{\"id\":1}\n"[..]);
        let noise = SharedTail::default();
        let objects: Vec<_> = read_objects(input, noise.clone()).unwrap().iter().collect();
        assert_eq!(objects[0]["id"], 1);
        assert_eq!(noise.lock().lines(), ["x".repeat(SHOWN_CHARS) + "…"]);
    }

    #[test]
    fn a_tail_keeps_the_last_lines_without_their_escapes() {
        let mut tail = Tail::default();
        (0..100).for_each(|n| tail.push(&format!("\x1b[2J{n}")));
        assert_eq!((tail.total(), tail.lines().len()), (100, SHOWN_LINES));
        assert_eq!(tail.lines().last().unwrap(), "\u{fffd}[2J99");
    }
}
