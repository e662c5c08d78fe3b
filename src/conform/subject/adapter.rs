//! An adapter as a child process.

use std::ffi::OsString;
use std::io;
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use revcheck_semantics::Term;
use serde_json::Value;

use super::group::{self, Group};
use super::streams::{self, Object, SharedTail, printable};
use super::{Ending, Got, Log, Process, Subject};
use crate::Error;
use crate::conform::protocol::{Answer, Greeting, Request};

/// How long a dead process's output may take to arrive, and a process that has closed its output
/// may take to die.
const GRACE: Duration = Duration::from_millis(500);
const POLL: Duration = Duration::from_micros(250);

/// The command line of an adapter.
pub(crate) struct Adapter(pub(crate) Vec<OsString>);

impl Subject for Adapter {
    fn name(&self) -> String {
        let words: Vec<_> = self.0.iter().map(|word| word.to_string_lossy()).collect();
        format!("the adapter `{}`", printable(&words.join(" ")))
    }

    fn start(&self) -> Result<Box<dyn Process>, Error> {
        let (program, arguments) = self
            .0
            .split_first()
            .ok_or_else(|| Error::usage("the command of the adapter is empty"))?;
        let failed = |error: io::Error| {
            let name = program.to_string_lossy();
            let hint = match error.kind() {
                io::ErrorKind::NotFound if name.contains(' ') => {
                    "; give the command and its arguments as separate words"
                }
                io::ErrorKind::NotFound
                    if !name.contains(['/', '\\']) && Path::new(program).is_file() =>
                {
                    "; put `./` before a file in this folder"
                }
                io::ErrorKind::PermissionDenied => {
                    "; make it executable, or put its interpreter before it"
                }
                _ => "",
            };
            Error::usage(format!("cannot start the adapter `{}`: {error}{hint}", printable(&name)))
        };
        Ok(Box::new(Running::spawn(Command::new(program).args(arguments)).map_err(failed)?))
    }
}

struct Running {
    group: Group,
    input: Option<Sender<String>>,
    output: Receiver<Object>,
    noise: SharedTail,
    stderr: SharedTail,
    stderr_reader: JoinHandle<()>,
    /// When the process was first seen to be dead or mute.
    ended: Option<Instant>,
    id: u64,
}

/// What an adapter did next.
enum Event {
    Said(Object),
    Ended(String),
}

impl Running {
    fn spawn(command: &mut Command) -> io::Result<Running> {
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut group = Group::spawn(command)?;
        let child = &mut group.child;
        let pipes = child.stdin.take().zip(child.stdout.take()).zip(child.stderr.take());
        let ((input, output), log) = pipes.ok_or(io::ErrorKind::BrokenPipe)?;
        let (noise, stderr) = (SharedTail::default(), SharedTail::default());
        Ok(Running {
            input: Some(streams::write_lines(input)?),
            output: streams::read_objects(output, noise.clone())?,
            stderr_reader: streams::read_log(log, stderr.clone())?,
            group,
            noise,
            stderr,
            ended: None,
            id: 0,
        })
    }

    /// Waits for an object that is `wanted`, taking the others for noise.
    fn next(&mut self, wait: Duration, wanted: impl Fn(&Object) -> bool) -> Option<Event> {
        let start = Instant::now();
        loop {
            let mute = match self.output.recv_timeout(wait.saturating_sub(start.elapsed())) {
                Ok(object) if wanted(&object) => return Some(Event::Said(object)),
                Ok(object) => {
                    self.noise.lock().push(&Value::Object(object).to_string());
                    false
                }
                Err(error) => error == RecvTimeoutError::Disconnected,
            };
            let status = self.group.status();
            if mute || status.is_some() {
                let drained = mute && status.is_some() && self.stderr_reader.is_finished();
                if drained || self.ended.get_or_insert_with(Instant::now).elapsed() > GRACE {
                    return Some(Event::Ended(describe(status)));
                }
            }
            if start.elapsed() >= wait {
                return None;
            }
            if mute {
                thread::sleep(POLL);
            }
        }
    }
}

fn describe(status: Option<ExitStatus>) -> String {
    status.map_or_else(|| "closed its standard output".into(), group::describe)
}

impl Process for Running {
    fn greeting(&mut self, wait: Duration) -> Option<Result<Greeting, String>> {
        Some(match self.next(wait, |object| object.contains_key("protocol"))? {
            Event::Said(object) => Greeting::from_json(&object).map_err(|why| {
                self.noise.lock().push(&Value::Object(object).to_string());
                printable(&why)
            }),
            Event::Ended(how) => Err(format!("it sent no greeting: {how}")),
        })
    }

    fn send(&mut self, program: &Term) {
        self.id += 1;
        let line = Request::new(self.id, program.clone()).to_line();
        if let Some((input, line)) = self.input.as_ref().zip(line) {
            // If nobody reads any more, `receive` will say why.
            let _ = input.send(line);
        }
    }

    fn receive(&mut self, wait: Duration) -> Option<Got> {
        let id = self.id as f64;
        let answers = |object: &Object| {
            object.get("id").and_then(Value::as_f64) == Some(id) && object.contains_key("outcome")
        };
        Some(match self.next(wait, answers)? {
            Event::Said(object) => match Answer::from_json(&object) {
                Ok(answer) => Got::Answer(answer),
                Err(why) => {
                    self.noise.lock().push(&Value::Object(object).to_string());
                    Got::Garbled(printable(&why))
                }
            },
            Event::Ended(how) => Got::Crash(how),
        })
    }

    fn close(&mut self, wait: Duration) -> Option<Ending> {
        self.input = None;
        self.next(wait, |_| false)?;
        let Some(status) = self.group.status() else {
            thread::sleep(wait);
            return None;
        };
        Some(if status.success() {
            Ending::Clean
        } else if group::was_killed(status) {
            Ending::Crash(group::describe(status))
        } else {
            Ending::Untidy(group::describe(status))
        })
    }

    fn log(&self) -> Log {
        Log { noise: self.noise.lock().clone(), stderr: self.stderr.lock().clone() }
    }
}
