//! An adapter that declares the data `file`, and so merges many triples in one process.

use std::sync::Arc;
use std::time::Duration;

use revcheck_harness::subject::{Adapter, Clock, Connection, Object, Stop, Trouble};
use serde_json::{Value as Json, json};

use crate::laws::Answer;
use crate::targets::driver::{Call, Ending, Merger, Request};
use crate::targets::greeting::Greeting;
use crate::targets::process::Problem;
use crate::targets::protocol::{self, Expected};

const TIME_TO_EXIT: Duration = Duration::from_millis(250);

pub(crate) struct FileAdapter {
    adapter: Arc<Adapter>,
    /// It is dropped after a crash, a hang or a bad answer, and made again when it is next needed.
    connection: Option<Connection>,
    timeout: Duration,
    clock: Clock,
}

impl FileAdapter {
    pub(crate) fn start(
        adapter: &Arc<Adapter>,
        timeout: Duration,
        clock: &Clock,
    ) -> Result<(Self, Greeting), Stop> {
        let (connection, greeting) = adapter.start(Greeting::from_json, timeout, clock)?;
        let connection = Some(connection);
        Ok((
            Self { adapter: Arc::clone(adapter), connection, timeout, clock: clock.clone() },
            greeting,
        ))
    }
}

impl Merger for FileAdapter {
    fn merge(&mut self, request: &Request, patience: Duration) -> Result<Call, Stop> {
        let mut connection = match self.connection.take() {
            Some(connection) => connection,
            None => self.adapter.start(Greeting::from_json, self.timeout, &self.clock)?.0,
        };
        let [base, mine, theirs] = request.files.each_ref().map(|it| String::from_utf8_lossy(it));
        connection.send(|id| {
            json!({"id": id, "base": base, "mine": mine, "theirs": theirs, "path": request.name}).to_string()
        });
        let reply = connection.receive(protocol::is_answer, patience, &self.clock)?;
        let ending = reply.and_then(|object| ending(&object).map_err(Trouble::Garbled));
        let log = connection.log();
        self.connection = ending.is_ok().then_some(connection);
        Ok(Call::new(ending.unwrap_or_else(|it| Ending::Failed(Problem::Trouble(it))), log))
    }
}

fn ending(object: &Object) -> Result<Ending, String> {
    let text = object.get("value").and_then(Json::as_str).map(Vec::from);
    match protocol::answer(object, Expected::MERGE)? {
        Answer::Error(error) => Ok(Ending::Failed(Problem::Error(error))),
        Answer::Conflict => Ok(Ending::Conflict(text)),
        _ => text
            .map(Ending::Clean)
            .ok_or(r#"its "value" must be the merged file, as a string"#.into()),
    }
}

/// The end of its input gives the adapter a moment to remove its own files before it is killed.
impl Drop for FileAdapter {
    fn drop(&mut self) {
        if let Some(connection) = &mut self.connection {
            let _ = connection.close(TIME_TO_EXIT, &Clock::default());
        }
    }
}
