//! An adapter: a process that greets, and then answers numbered requests, a JSON object a line.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, TryRecvError};
use std::time::{Duration, Instant};
use std::{io, mem, thread};

use serde_json::Value;

use super::group::{self, Group};
use super::pipes::{self, Message, Object, Shared};
use super::{Clock, Log, Reply, Stop, Trouble, greeting_patience, lock, printable};
use crate::Error;

/// How long a dead process's output may take to arrive, and a process that has closed its output
/// may take to die.
const GRACE: Duration = Duration::from_millis(500);

/// An object with none of these is not taken for an answer that went wrong.
const ANSWER_KEYS: [&str; 4] = ["id", "value", "outcome", "conflict"];

/// The command that an adapter is written for. Only a greeting for `laws` has a `kind`.
#[derive(Clone, Copy, PartialEq)]
pub enum Protocol {
    Conform,
    Laws,
}

/// The command line of an adapter. Threads may share it, and each start as many processes as it needs.
pub struct Adapter {
    command: Vec<OsString>,
    protocol: Protocol,
    /// The longest that a greeting has taken.
    startup: Mutex<Duration>,
}

impl Adapter {
    pub fn new(command: Vec<OsString>, protocol: Protocol) -> Adapter {
        Adapter { command, protocol, startup: Mutex::default() }
    }

    /// Starts a process and has `read` check its greeting. `timeout` is that of a request.
    pub fn start<G>(
        &self,
        read: impl FnOnce(&Object) -> Result<G, String>,
        timeout: Duration,
        clock: &Clock,
    ) -> Result<(Connection, G), Stop> {
        let start = Instant::now();
        let mut connection = self.spawn().map_err(Stop::Lost)?;
        let patience = greeting_patience(timeout).saturating_add(3 * *lock(&self.startup));
        let is_greeting = |object: &Object| object.contains_key("protocol");
        let problem = match clock.wait(patience, |wait| connection.next(wait, &is_greeting))? {
            Some(Ok(object)) => match self.is_meant(&object).and_then(|()| read(&object)) {
                Ok(greeting) => {
                    let mut startup = lock(&self.startup);
                    *startup = start.elapsed().max(*startup);
                    return Ok((connection, greeting));
                }
                Err(why) => {
                    connection.ignore(object);
                    why.replace('\n', " ")
                }
            },
            Some(Err(Trouble::Crash(how))) => format!("it sent no greeting: {how}"),
            Some(Err(trouble)) => format!("its greeting is a {trouble}"),
            None if let Some(why) = &connection.malformed => format!("it sent no greeting: {why}"),
            None => format!(
                "it sent no greeting in {:.1} s (is its output flushed?)",
                patience.as_secs_f64()
            ),
        };
        let words: Vec<_> = self.command.iter().map(|word| word.to_string_lossy()).collect();
        let name = printable(&words.join(" "));
        let mut message = format!("the adapter `{name}` cannot be tested: {problem}");
        let Log { noise, stderr } = connection.log();
        for (heading, excerpt) in [("received", noise), ("its standard error", stderr)] {
            if excerpt.total() > 0 {
                message += &format!("\n{heading}:\n  {}", excerpt.lines().join("\n  "));
            }
        }
        Err(Stop::Lost(Error::usage(message)))
    }

    /// Refuses an adapter that was written for the other command.
    fn is_meant(&self, greeting: &Object) -> Result<(), String> {
        let kind = greeting.get("kind").and_then(Value::as_str);
        match (self.protocol, kind) {
            (Protocol::Conform, Some(kind @ ("merge" | "replica"))) => Err(format!(
                "it greets with \"kind\": \"{kind}\", so it is an adapter for `revcheck laws`"
            )),
            (Protocol::Laws, None) if !greeting.contains_key("kind") => {
                Err("its greeting has no \"kind\". Add \"merge\" or \"replica\", or use `revcheck \
                 conform` if it runs programs on a library of concurrent revisions"
                    .into())
            }
            _ => Ok(()),
        }
    }

    fn spawn(&self) -> Result<Connection, Error> {
        let empty = || Error::usage("the command of the adapter is empty");
        let (program, arguments) = self.command.split_first().ok_or_else(empty)?;
        Connection::spawn(Command::new(program).args(arguments)).map_err(|error| {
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
        })
    }
}

/// A warning for each of the first few keys of `greeting` that are not `known`. A misspelt key
/// would otherwise leave tests out in silence.
pub fn unknown_keys(greeting: &Object, known: &[&str]) -> Vec<String> {
    let unknown = greeting.keys().filter(|key| !known.contains(&key.as_str()));
    let warnings = unknown.take(5).map(|key| {
        let hint = match crate::error::nearest(key, known.iter().copied()) {
            Some(nearest) => format!("did you mean \"{nearest}\"?"),
            None => format!("the keys are {}", known.join(", ")),
        };
        format!("the greeting's key \"{}\" is unknown, and was ignored; {hint}", printable(key))
    });
    warnings.collect()
}

/// A running adapter. It is killed on drop, with everything that it has started.
pub struct Connection {
    group: Group,
    input: Option<Sender<String>>,
    output: Receiver<Message>,
    noise: Shared,
    stderr: Shared,
    stderr_open: Receiver<()>,
    /// When the process was first seen to be dead, or to have closed its output.
    ended: Option<Instant>,
    /// Requests that the next `receive` writes all at once.
    unsent: String,
    /// The ids of the last request, and of the last one whose answer was handed out.
    sent: u64,
    answered: u64,
    /// Answers that came before their turn.
    early: BTreeMap<u64, Object>,
    /// What was wrong with a line that may have been the awaited answer.
    malformed: Option<String>,
}

/// How a process ended once its input had.
pub enum Exit {
    Clean,
    /// It chose an error status, or had to be killed, as described.
    Untidy(String),
    /// A signal ended it, as described.
    Crash(String),
}

impl Connection {
    fn spawn(command: &mut Command) -> io::Result<Connection> {
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut group = Group::default();
        let child = group.spawn(command)?;
        let pipes = child.stdin.take().zip(child.stdout.take()).zip(child.stderr.take());
        let ((input, output), log) = pipes.ok_or(io::ErrorKind::BrokenPipe)?;
        let (noise, stderr) = (Shared::default(), Shared::default());
        Ok(Connection {
            input: Some(pipes::write(input)?),
            output: pipes::read_messages(output, noise.clone())?,
            stderr_open: pipes::read_log(log, stderr.clone())?,
            group,
            noise,
            stderr,
            ended: None,
            unsent: String::new(),
            sent: 0,
            answered: 0,
            early: BTreeMap::new(),
            malformed: None,
        })
    }

    /// Queues the request that `line` makes for the next id, without a newline. Any number of
    /// requests may be in flight, which saves a round trip for each.
    pub fn send(&mut self, line: impl FnOnce(u64) -> String) {
        if self.answered == self.sent && self.sent > 0 && self.group.status().is_none() {
            lock(&self.stderr).restart();
            self.malformed = None;
        }
        self.sent += 1;
        self.unsent += &line(self.sent);
        self.unsent.push('\n');
    }

    /// The answer to the oldest request that has none yet. An object with the right id counts only
    /// if `is_answer` holds for it, since a library may log the requests that it gets.
    ///
    /// After a hang it may be called again, to wait longer for the same answer.
    pub fn receive(
        &mut self,
        is_answer: fn(&Object) -> bool,
        patience: Duration,
        clock: &Clock,
    ) -> Reply<Object> {
        if let Some(input) = self.input.as_ref().filter(|_| !self.unsent.is_empty()) {
            // If nobody reads any more, the output will say why.
            let _ = input.send(mem::take(&mut self.unsent));
        }
        let awaited = self.answered + 1;
        let last = self.sent;
        let id = |object: &Object| {
            let id = object.get("id")?.as_f64().filter(|id| id.fract() == 0.0)? as u64;
            ((awaited..=last).contains(&id) && is_answer(object)).then_some(id)
        };
        let looks_like_answer = |object: &Object| {
            is_answer(object) && ANSWER_KEYS.iter().any(|&key| object.contains_key(key))
        };
        let mut misnumbered = None;
        let got = clock.wait(patience, |wait| {
            if let Some(answer) = self.early.remove(&awaited) {
                return Some(Ok(answer));
            }
            match self.next(wait, &|object| id(object).is_some() || looks_like_answer(object))? {
                Ok(answer) if id(&answer).is_none() => {
                    misnumbered.get_or_insert(answer.get("id").cloned());
                    self.ignore(answer);
                    None
                }
                Ok(answer) if id(&answer) != Some(awaited) => {
                    self.early.insert(id(&answer)?, answer);
                    self.malformed.take().map(|why| Err(Trouble::Garbled(why)))
                }
                got => Some(got),
            }
        })?;
        self.answered += u64::from(matches!(got, Some(Ok(_))));
        // Such lines may be mere noise, so they are blamed only if no answer follows.
        let early = self.early.keys().next().map(|&id| Some(id.into()));
        let misnumbered = misnumbered.or(early).map(|id| match id {
            Some(id) => format!("none came with the \"id\" {awaited}, but one with {id}"),
            None => format!("none came with the \"id\" {awaited}, but one without an id"),
        });
        let why = self.malformed.clone().or(misnumbered.as_deref().map(printable));
        Ok(got.unwrap_or(Err(why.map_or(Trouble::Hang(patience), Trouble::Garbled))))
    }

    /// Ends the input, and waits for the process to exit.
    pub fn close(&mut self, patience: Duration, clock: &Clock) -> Result<Exit, Stop> {
        self.input = None;
        clock.wait(patience, |wait| self.next(wait, &|_| false))?;
        Ok(match self.group.status() {
            None => Exit::Untidy("was slow to exit, and was killed".into()),
            Some(status) if status.success() => Exit::Clean,
            Some(status) if group::was_killed(status) => Exit::Crash(group::describe(status)),
            Some(status) => Exit::Untidy(group::describe(status)),
        })
    }

    /// Files an object that the caller has no use for under the noise, where reports show it.
    pub fn ignore(&self, object: Object) {
        lock(&self.noise).push(&Value::Object(object).to_string());
    }

    pub fn log(&self) -> Log {
        Log { noise: lock(&self.noise).clone(), stderr: lock(&self.stderr).clone() }
    }

    /// Waits for an object that is `wanted`, or for the end of the process.
    fn next(
        &mut self,
        wait: Duration,
        wanted: &dyn Fn(&Object) -> bool,
    ) -> Option<Result<Object, Trouble>> {
        let start = Instant::now();
        loop {
            let mut closed = false;
            match self.output.recv_timeout(wait.saturating_sub(start.elapsed())) {
                Ok(Message::Object(object, _)) if !wanted(&object) => self.ignore(object),
                Ok(Message::Object(object, None)) => return Some(Ok(object)),
                Ok(Message::Object(_, Some(key))) => {
                    let why = format!("it has the key \"{}\" twice", printable(&key));
                    return Some(Err(Trouble::Garbled(why)));
                }
                Ok(Message::Malformed(why)) => _ = self.malformed.get_or_insert(why),
                Err(error) => closed = error == RecvTimeoutError::Disconnected,
            }
            let status = self.group.status();
            if status.is_some() {
                // What the process left running would hold its pipes open.
                self.group.kill();
            }
            if closed || status.is_some() {
                let logged = self.stderr_open.try_recv() == Err(TryRecvError::Disconnected);
                let drained = closed && logged && status.is_some();
                if drained || self.ended.get_or_insert_with(Instant::now).elapsed() > GRACE {
                    let mute = || "closed its standard output".into();
                    return Some(Err(Trouble::Crash(status.map_or_else(mute, group::describe))));
                }
            }
            if start.elapsed() >= wait {
                return None;
            }
            if closed {
                thread::sleep(Duration::from_micros(250));
            }
        }
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn answers_in_flight_come_in_order_until_one_is_malformed() {
        let script = r#"echo '{"protocol": 1}'; read a; read b; read c; read d
            printf '%s\n' "$b" "$a" '{"id": 3, "value": NaN}' "$d"; read e"#;
        let adapter = Adapter::new(["sh", "-c", script].map(Into::into).into(), Protocol::Conform);
        let (patience, clock) = (Duration::from_secs(120), Clock::default());
        let (mut connection, ()) = adapter.start(|_| Ok(()), patience, &clock).unwrap();
        (0..4).for_each(|_| connection.send(|id| format!("{{\"id\": {id}}}")));
        let mut next = || connection.receive(|_| true, patience, &clock).unwrap();
        assert_eq!([next(), next()].map(|answer| answer.unwrap()["id"].clone()), [1, 2]);
        assert!(next().unwrap_err().to_string().starts_with("bad answer: it is not JSON"));
    }
}
