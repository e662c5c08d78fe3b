//! A merge function or a replicated type in another process, reached through its adapter.

use std::ffi::OsString;
use std::sync::Arc;
use std::time::Duration;

use crate::history::{History, Value};
use crate::laws::subject::{Request, Subject};
use crate::laws::{Answer, Judge, Merging};

use super::greeting::Greeting;
use super::process::{Outcome, Problem, Process, Started, Tally, Target};
use super::protocol::{self, Expected};
use revcheck_harness::subject::{Adapter, Clock, Connection, Log, Protocol, Stop, Trouble};

const TIME_TO_EXIT: Duration = Duration::from_millis(250);

/// The command that starts an adapter.
pub(crate) struct Command(Arc<Adapter>);

impl Command {
    pub(crate) fn new(words: Vec<OsString>) -> Self {
        Self(Arc::new(Adapter::new(words, Protocol::Laws)))
    }
}

impl Target for Command {
    fn start(&self, timeout: Duration, clock: &Clock) -> Result<Started, Stop> {
        let (connection, greeting) = self.0.start(Greeting::from_json, timeout, clock)?;
        let running = Running {
            adapter: Arc::clone(&self.0),
            connection: Some(connection),
            stateless: greeting.features.stateless,
            clock: clock.clone(),
            timeout,
            patience: timeout,
            problem: None,
            last_words: None,
            stop: None,
        };
        Ok((Box::new(running), greeting))
    }
}

struct Running {
    adapter: Arc<Adapter>,
    /// It is dropped after a crash, a hang or a bad answer, and made again when it is next needed.
    connection: Option<Connection>,
    stateless: bool,
    clock: Clock,
    timeout: Duration,
    /// The rest belongs to the history that is being run.
    patience: Duration,
    problem: Option<Problem>,
    /// What a process that was dropped had printed.
    last_words: Option<Log>,
    stop: Option<Stop>,
}

impl Process for Running {
    fn check(
        &mut self,
        judge: &Judge,
        history: &Arc<History>,
        patience: Duration,
        tally: &mut Tally,
    ) -> Result<Outcome, Stop> {
        (self.patience, self.last_words) = (patience, None);
        let counts = tally.of_mut(history.data());
        let run = if self.stateless {
            let merge = |base: &Value, mine: &Value, theirs: &Value| self.merge(base, mine, theirs);
            judge.run(history, &mut Merging::new(merge), counts)
        } else {
            judge.run(history, self, counts)
        };
        if let Some(stop) = self.stop.take() {
            return Err(stop);
        }
        let (last_words, living) = (self.last_words.take(), self.connection.as_ref());
        let log = || last_words.or_else(|| living.map(Connection::log)).unwrap_or_default();
        Ok(Outcome::new(run, self.problem.take(), log))
    }
}

/// The end of its input gives the adapter a moment to remove its own files before it is killed.
impl Drop for Running {
    fn drop(&mut self) {
        if let Some(connection) = &mut self.connection {
            let _ = connection.close(TIME_TO_EXIT, &Clock::default());
        }
    }
}

/// A whole run is written at once, so that the adapter never waits for revcheck within it.
impl Subject for Running {
    fn answer(&mut self, requests: &[Request<'_>], answers: &mut Vec<Answer>) {
        let Some(connection) = self.connect() else { return answers.push(Answer::Abort) };
        for request in requests {
            connection.send(|id| protocol::replica_line(id, request));
        }
        for (index, request) in requests.iter().enumerate() {
            answers.push(self.receive(Expected::of(request)));
            if answers.last().is_some_and(Answer::ends_run) {
                return self.discard(requests.len() - index - 1);
            }
        }
    }
}

impl Running {
    fn connect(&mut self) -> Option<&mut Connection> {
        if self.connection.is_none() && self.stop.is_none() {
            match self.adapter.start(Greeting::from_json, self.timeout, &self.clock) {
                Ok((connection, _)) => self.connection = Some(connection),
                Err(stop) => self.stop = Some(stop),
            }
        }
        self.connection.as_mut()
    }

    fn merge(&mut self, base: &Value, mine: &Value, theirs: &Value) -> Answer {
        let Some(connection) = self.connect() else { return Answer::Abort };
        connection.send(|id| protocol::merge_line(id, base, mine, theirs));
        self.receive(Expected::MERGE)
    }

    fn receive(&mut self, expected: Expected) -> Answer {
        let Some(connection) = &mut self.connection else { return Answer::Abort };
        let reply = match connection.receive(protocol::is_answer, self.patience, &self.clock) {
            Ok(reply) => reply,
            Err(stop) => {
                (self.stop, self.connection) = (Some(stop), None);
                return Answer::Abort;
            }
        };
        let read = |object| protocol::answer(&object, expected).map_err(Trouble::Garbled);
        let problem = match reply.and_then(read) {
            Ok(Answer::Error(text)) => Problem::Error(text),
            Ok(answer) => return answer,
            Err(trouble) => {
                self.last_words = self.connection.take().map(|connection| connection.log());
                Problem::Trouble(trouble)
            }
        };
        Answer::Error(self.problem.insert(problem).describe())
    }

    /// Reads past the answers to the `count` requests that followed an error or a conflict. Those
    /// requests may have made no sense, so nothing that they cause is held against the adapter.
    fn discard(&mut self, count: usize) {
        let Some(connection) = self.connection.as_mut().filter(|_| count > 0) else { return };
        self.last_words = Some(connection.log());
        let (patience, clock) = (self.patience, &self.clock);
        let mut replies =
            (0..count).map(|_| connection.receive(protocol::is_answer, patience, clock));
        if !replies.all(|reply| matches!(reply, Ok(Ok(_)))) {
            self.connection = None;
        }
    }
}
