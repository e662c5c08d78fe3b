//! Standard output, standard error and Ctrl-C. Nothing here panics on a closed pipe or a full disk.

use std::cell::RefCell;
use std::fmt::Display;
use std::io::{self, BufWriter, ErrorKind, Stdout, Write};
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use anstream::{AutoStream, ColorChoice};
use anstyle::{AnsiColor, Style};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::Status;
use crate::{Conclusion, Report};
use revcheck_harness::text::{defused, is_unprintable};

pub(super) struct Console {
    /// Whether standard output is for one JSON object and nothing else.
    pub(super) json: bool,
    /// Standard output, or the error after which nothing more can be written to it.
    stdout: RefCell<io::Result<BufWriter<Stdout>>>,
}

fn in_colour(stream: &impl anstream::stream::RawStream) -> bool {
    AutoStream::choice(stream) != ColorChoice::Never
}

/// `line` with what comes before its first colon in `colour`.
fn headed(line: &str, colour: AnsiColor, paint: bool) -> String {
    let style = if paint { colour.on_default().bold() } else { Style::new() };
    let line = defused(line);
    let (head, rest) = line.split_at(line.find(':').unwrap_or(line.len()));
    format!("{style}{head}{style:#}{rest}")
}

/// `json` with an escape for each character that must not reach a terminal.
fn with_escapes(json: &str) -> String {
    let mut escaped = String::with_capacity(json.len());
    for c in json.chars() {
        match c > '~' && is_unprintable(c) {
            true => escaped += &format!("\\u{:04x}", u32::from(c)),
            false => escaped.push(c),
        }
    }
    escaped
}

impl Console {
    pub(super) fn new(json: bool) -> Self {
        Self { json, stdout: RefCell::new(Ok(BufWriter::new(io::stdout()))) }
    }

    fn write(&self, write: impl FnOnce(&mut BufWriter<Stdout>) -> io::Result<()>) {
        let mut stdout = self.stdout.borrow_mut();
        if let Ok(Err(error)) = stdout.as_mut().map(write) {
            *stdout = Err(error);
        }
    }

    /// Adds to standard output. It may be held back until the next [`Console::line`].
    pub(super) fn print(&self, text: impl Display) {
        self.write(|out| out.write_all(defused(&text.to_string()).as_bytes()));
    }

    /// A line on standard output, at once.
    pub(super) fn line(&self, text: impl Display) {
        let text = text.to_string();
        self.styled_line(&if self.json { with_escapes(&text) } else { defused(&text) });
    }

    fn styled_line(&self, text: &str) {
        self.write(|out| writeln!(out, "{text}").and_then(|()| out.flush()));
    }

    /// Whether nobody will see any more of standard output.
    pub(super) fn is_closed(&self) -> bool {
        self.stdout.borrow().is_err()
    }

    /// A line on standard error.
    pub(super) fn note(&self, text: impl Display) {
        self.styled_note(defused(&text.to_string()));
    }

    /// The same for a line that has colours, and whose own text is safe to print.
    pub(super) fn styled_note(&self, text: impl Display) {
        // With standard error gone there is nowhere to say so.
        drop(writeln!(io::stderr(), "{text}"));
    }

    /// A line for people: on standard output, unless that is taken by JSON.
    pub(super) fn say(&self, text: impl Display) {
        if self.json { self.note(text) } else { self.line(text) }
    }

    pub(super) fn warn(&self, text: impl Display) {
        self.styled_note(headed(
            &format!("warning: {text}"),
            AnsiColor::Yellow,
            self.colours_notes(),
        ));
    }

    pub(super) fn colours_notes(&self) -> bool {
        in_colour(&io::stderr())
    }

    /// The closing line, `verdict: …`, with its first word in the verdict's colour.
    pub(super) fn conclude(&self, conclusion: Conclusion, line: &str) {
        let colour = match conclusion {
            Conclusion::Pass => AnsiColor::Green,
            Conclusion::Violation => AnsiColor::Red,
            Conclusion::Inconclusive => AnsiColor::Yellow,
        };
        self.styled_line(&headed(line, colour, in_colour(&io::stdout())));
    }

    /// Prints a report as JSON or as text.
    pub(super) fn report(&self, report: &Report) -> Conclusion {
        if self.json {
            let problems = report.failures().iter().filter_map(|f| f.saved.problem.as_ref());
            problems.for_each(|problem| self.warn(problem));
            self.line(report.to_json());
        } else {
            self.print(report.details());
            self.conclude(report.verdict(), &report.summary());
        }
        if self.is_closed() {
            let unsaved = report.failures().iter().filter(|failure| failure.file().is_none());
            unsaved.for_each(|failure| self.note(failure));
        }
        report.verdict()
    }

    /// A count of `units` on standard error, shown only on a terminal and cleared when dropped.
    /// It becomes a bar through [`show_progress`] with a total.
    pub(super) fn progress(&self, units: &'static str) -> ProgressBar {
        let style = ProgressStyle::with_template("{spinner} {human_pos} {msg}, {elapsed}");
        let bar = ProgressBar::no_length().with_message(units);
        let bar = bar.with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
        bar.with_finish(ProgressFinish::AndClear)
    }

    /// A flag that Ctrl-C or a request to terminate sets from now on. A second one ends the process.
    pub(super) fn interrupt(&self) -> Arc<AtomicBool> {
        static FLAG: OnceLock<Arc<AtomicBool>> = OnceLock::new();
        Arc::clone(FLAG.get_or_init(|| {
            let flag = Arc::new(AtomicBool::new(false));
            let (set, mut first) = (Arc::clone(&flag), None);
            // Without a handler Ctrl-C still ends the process, only without the report.
            drop(ctrlc::set_handler(move || {
                set.store(true, Ordering::Relaxed);
                // `timeout` and terminals send a single request twice, to the process and to its
                // group. That must not count as a second request.
                if first.get_or_insert_with(std::time::Instant::now).elapsed().as_secs() >= 1 {
                    std::process::exit(3);
                }
            }));
            flag
        }))
    }

    /// Says what went wrong, if anything did, and gives the exit status.
    pub(super) fn finish(&self, status: Status) -> ExitCode {
        let complain = |text: String| {
            self.styled_note(headed(
                &format!("error: {text}"),
                AnsiColor::Red,
                self.colours_notes(),
            ));
        };
        self.write(Write::flush);
        let stdout = self.stdout.borrow();
        // A reader that has seen enough, such as `head`, is no error.
        let lost = stdout.as_ref().err().filter(|error| error.kind() != ErrorKind::BrokenPipe);
        lost.inspect(|error| complain(format!("cannot write to standard output: {error}")));
        ExitCode::from(match status {
            Ok(Conclusion::Violation) => 1,
            Ok(_) if lost.is_some() => 2,
            Ok(Conclusion::Pass) => 0,
            Ok(Conclusion::Inconclusive) => 3,
            Err(error) => {
                match error.excerpt(self.colours_notes()) {
                    Some(excerpt) => self.styled_note(excerpt.trim_end()),
                    None => complain(error.to_string()),
                }
                2
            }
        })
    }
}

/// Moves a [`Console::progress`] on to `done` of `total`.
pub(super) fn show_progress(bar: &ProgressBar, done: u64, total: Option<u64>) {
    if total.is_some() && bar.length().is_none() {
        let style =
            ProgressStyle::with_template("{bar:30} {human_pos}/{human_len} {msg}, {eta} left");
        bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    }
    total.into_iter().for_each(|total| bar.set_length(total));
    bar.set_position(done);
}
