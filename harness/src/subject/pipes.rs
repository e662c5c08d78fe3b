//! A thread for each pipe of a process, so that no pipe can block revcheck or fill its memory.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex};
use std::thread;

use serde_json::{Map, Value};

use super::excerpt::{Excerpt, lock};
use super::json;
use crate::text::printable;

/// The longest message. A longer line loses its middle.
const LINE_BYTES: usize = 4 << 20;
/// How much of the start of a line is always kept.
const START_BYTES: usize = 1000;

/// A JSON object that an adapter printed.
pub type Object = Map<String, Value>;

/// A line that may be an answer.
#[derive(Debug, PartialEq)]
pub(super) enum Message {
    /// With a key that an object within it has twice, if there is one.
    Object(Object, Option<String>),
    /// It cannot be read, for this reason.
    Malformed(String),
}

/// An [`Excerpt`] that a reader thread fills.
pub(super) type Shared = Arc<Mutex<Excerpt>>;

/// Writes the texts sent to it, and closes `pipe` when the sender is dropped.
pub(super) fn write(mut pipe: impl Write + Send + 'static) -> io::Result<Sender<String>> {
    let (sender, texts) = mpsc::channel::<String>();
    thread::Builder::new()
        .spawn(move || texts.iter().try_for_each(|text| pipe.write_all(text.as_bytes())))?;
    Ok(sender)
}

/// Fills `log` from `pipe`. The receiver is disconnected when the pipe ends.
pub(super) fn read_log(pipe: impl Read + Send + 'static, log: Shared) -> io::Result<Receiver<()>> {
    let (open, closed) = mpsc::channel();
    thread::Builder::new().spawn(move || {
        each_line(pipe, &log, |line, _| {
            lock(&log).push(line);
            true
        });
        drop(open);
    })?;
    Ok(closed)
}

/// Passes on the messages in `pipe`, and keeps the other lines as `noise`.
pub(super) fn read_messages(
    pipe: impl Read + Send + 'static,
    noise: Shared,
) -> io::Result<Receiver<Message>> {
    let (sender, messages) = mpsc::sync_channel(32);
    thread::Builder::new().spawn(move || {
        each_line(pipe, &noise, |line, cut| {
            let (text, message) = split_message(line, cut);
            if !text.trim().is_empty() {
                lock(&noise).push(text);
            }
            message.is_none_or(|message| sender.send(message).is_ok())
        });
    })?;
    Ok(messages)
}

/// Splits off the message that ends `line`, whose middle is missing if it was `cut`. A library that
/// prints without a newline leaves its text in front of the adapter's next message.
fn split_message(line: &str, cut: bool) -> (&str, Option<Message>) {
    let line = line.trim_start_matches('\u{feff}').trim_end();
    let is_answer = line.starts_with('{') && line.contains("\"id\"");
    if cut && is_answer {
        let problem = format!("it is longer than {} MB", LINE_BYTES >> 20);
        return (line, Some(Message::Malformed(problem)));
    }
    let starts = line.match_indices('{').take(1).chain(line.rmatch_indices('{').take(16));
    let mut problem = None;
    for (at, _) in starts.filter(|_| is_answer || line == "{" || line.ends_with('}')) {
        let text = json::with_stand_ins(&line[at..]);
        match serde_json::from_str(&text) {
            Ok(object) => {
                let repeated = text[1..].contains('{').then(|| json::repeated_key(&text));
                return (&line[..at], Some(Message::Object(object, repeated.flatten())));
            }
            Err(error) => problem = problem.or(Some(error)),
        }
    }
    let problem = problem.filter(|_| is_answer || line == "{").map(|error| match error.is_eof() {
        true => "its JSON does not end on the line where it begins; write one object a line".into(),
        false => format!("it is not JSON: {error}").replace(" at line 1 column", " at column"),
    });
    (line, problem.map(Message::Malformed))
}

/// Calls `take` with each line and whether it was cut, until it returns false. A line that stalls
/// shows in `excerpt` meanwhile.
fn each_line(pipe: impl Read, excerpt: &Shared, mut take: impl FnMut(&str, bool) -> bool) {
    let mut reader = BufReader::with_capacity(1 << 16, pipe);
    let (mut line, mut cut) = (Vec::new(), false);
    loop {
        let chunk = match reader.fill_buf() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            Ok([]) | Err(_) => break,
            Ok(chunk) => chunk,
        };
        let mut rest = chunk;
        let length = rest.read_until(b'\n', &mut line).unwrap_or(chunk.len());
        reader.consume(length);
        if line.len() > LINE_BYTES {
            // Keep the start to show, and the end because a message may begin there.
            line.drain(START_BYTES..LINE_BYTES / 2);
            cut = true;
        }
        let ended = line.ends_with(b"\n");
        let start = || printable(&String::from_utf8_lossy(&line[..line.len().min(START_BYTES)]));
        lock(excerpt).unended = (!ended).then(start);
        if ended {
            if !take(&String::from_utf8_lossy(&line), std::mem::take(&mut cut)) {
                return;
            }
            line.clear();
        }
    }
    if !line.is_empty() {
        lock(excerpt).unended = None;
        take(&String::from_utf8_lossy(&line), cut);
    }
}

#[cfg(test)]
mod tests;
