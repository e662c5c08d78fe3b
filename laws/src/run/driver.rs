//! A driver as the merge function of histories, whose values are written to files for it.

use std::sync::Arc;
use std::time::Duration;

use revcheck_harness::Error;
use revcheck_harness::subject::{Clock, Log, Stop};

use crate::files::judge::{self, Breach, Left};
use crate::files::{folder, json};
use crate::history::{Data, History, Value};
use crate::laws::{Answer, Judge, Law, Merging};
use crate::targets::driver::{Call, Caller, Ending, LARGEST_MB, Request, unusable};
use crate::targets::driver::{Memory, Pace};
use crate::targets::greeting::{Greeting, Kind};
use crate::targets::process::{Outcome, Problem, Process, Started, Tally, Target};
use crate::targets::protocol;

/// The kinds of data that have a form as a file.
const DATA: [Data; 5] = [Data::Map, Data::List, Data::Text, Data::Counter, Data::Json];

#[derive(Clone)]
pub(crate) struct Driver {
    /// The command line, with Git's placeholders in it.
    command: String,
    /// The name in `%P`, if the user gave one.
    path: Option<String>,
    memory: Arc<Memory>,
}

impl Driver {
    pub(crate) fn new(command: &str, path: Option<&str>) -> Result<Self, Error> {
        path.map_or(Ok(()), folder::check_name).map_err(Error::usage)?;
        Ok(Self { command: command.into(), path: path.map(String::from), memory: Arc::default() })
    }

    /// Calls the driver on two edits of `data` that lie far apart.
    pub(crate) fn first_call(
        &self,
        data: Data,
        timeout: Option<Duration>,
        clock: &Clock,
    ) -> Result<Pace, Stop> {
        let files = [[1, 5], [6, 5], [1, 7]].map(|[first, last]| match data {
            Data::Map | Data::Json => {
                format!("{{\n  \"a\": {first},\n  \"b\": 2,\n  \"c\": 3,\n  \"d\": {last}\n}}\n")
            }
            Data::Text => format!("{first}23{last}"),
            Data::Counter => format!("{first}{last}\n"),
            _ => format!("a{first}\nb\nc\nd{last}\n"),
        });
        let caller = &mut Caller::new(&self.command, clock)?;
        self.memory.first_call(caller, &self.command, &self.request(data, files), timeout)
    }

    fn request(&self, data: Data, files: [String; 3]) -> Request {
        let usual = if matches!(data, Data::Map | Data::Json) { "data.json" } else { "data.txt" };
        Request { name: self.path.as_deref().unwrap_or(usual).into(), files: files.map(Vec::from) }
    }

    pub(crate) fn greeting(command: &str) -> Result<Greeting, Error> {
        Greeting::new(&format!("`{command}`"), Kind::Merge, &DATA, &[], Vec::new())
            .map_err(Error::usage)
    }

    /// Whether `law` is asked of a driver only on request. Both laws need calls that Git never
    /// makes: one on a file that a side has left as it was, and the other a second time.
    pub(crate) fn is_optional(law: Law) -> bool {
        matches!(law, Law::Idle | Law::Determinacy)
    }
}

impl Target for Driver {
    fn start(&self, _timeout: Duration, clock: &Clock) -> Result<Started, Stop> {
        let running = Running { driver: self.clone(), caller: Caller::new(&self.command, clock)? };
        Ok((Box::new(running), Self::greeting(&self.command).map_err(Stop::Lost)?))
    }
}

struct Running {
    driver: Driver,
    caller: Caller,
}

/// The latest call that a history has led to.
struct Latest {
    request: Request,
    call: Arc<Call>,
}

impl Process for Running {
    fn check(
        &mut self,
        judge: &Judge,
        history: &Arc<History>,
        patience: Duration,
        tally: &mut Tally,
    ) -> Result<Outcome, Stop> {
        let data = history.data();
        let mut latest = None;
        let mut stop = None;
        let mut problem = None;
        let merge = |base: &Value, mine: &Value, theirs: &Value| match self.join(
            judge,
            data,
            [base, mine, theirs],
            patience,
            &mut latest,
        ) {
            Ok(Ok(answer)) => answer,
            Ok(Err(why)) => Answer::Error(problem.insert(why).describe()),
            Err(why) => {
                stop = Some(why);
                Answer::Abort
            }
        };
        let counts = tally.of_mut(data);
        let mut run = judge.run(history, &mut Merging::new(merge), counts);
        stop.map_or(Ok(()), Err)?;
        let Some(Latest { request, call }) = latest else {
            let untested = Some("it has no join for which Git would call a driver");
            return Ok(Outcome { untested, ..Outcome::new(run, None, Log::default) });
        };
        let mut untested = None;
        if let Ending::Conflict(Some(result)) = &call.ending {
            let (left, breach) =
                judge_conflict(data, judge.features().picks_a_side, &request, result);
            if left == Left::Unchanged {
                untested = Some("the driver reported a conflict, and left the file as it was");
            } else if judge.asks(Law::Conflict, data) && (left == Left::Markers || breach.is_some())
            {
                run.judge_conflict(breach.map(|it| (it.kind, it.message)), counts);
            }
        }
        if !run.faults().is_empty() {
            self.driver.memory.doubt(&request);
        }
        Ok(Outcome { untested, ..Outcome::new(run, problem, || call.log.clone()) })
    }
}

impl Running {
    /// Merges as Git would, which calls the driver only if the three files all differ.
    fn join(
        &mut self,
        judge: &Judge,
        data: Data,
        [base, mine, theirs]: [&Value; 3],
        patience: Duration,
        latest: &mut Option<Latest>,
    ) -> Result<Result<Answer, Problem>, Stop> {
        if !judge.asks(Law::Idle, data) {
            if base == mine || base == theirs {
                return Ok(Ok(Answer::Value(if base == mine { theirs } else { mine }.clone())));
            } else if mine == theirs {
                // Git takes two equal additions to a counter for one, which is not the driver's fault.
                let is_wrong = data == Data::Counter;
                return Ok(Ok(if is_wrong { Answer::Abort } else { Answer::Value(mine.clone()) }));
            }
        }
        let files = [to_file(data, base)?, to_file(data, mine)?, to_file(data, theirs)?];
        let may_drop = judge.features().picks_a_side && judge::is_contested(&files);
        let request = self.driver.request(data, files);
        if judge.asks(Law::Determinacy, data) {
            self.driver.memory.doubt(&request);
        }
        let call = self.driver.memory.call(&mut self.caller, &request, patience)?;
        Ok(match &latest.insert(Latest { request, call }).call.ending {
            // A history cannot go on without the edit that was dropped, so it ends as at a conflict.
            Ending::Clean(result) if may_drop => {
                from_file(data, result).map(|_| Answer::Conflict).map_err(unusable)
            }
            Ending::Clean(result) => from_file(data, result).map(Answer::Value).map_err(unusable),
            Ending::Conflict(_) => Ok(Answer::Conflict),
            Ending::Failed(problem) => Err(problem.clone()),
        })
    }
}

fn judge_conflict(
    data: Data,
    picks_a_side: bool,
    request: &Request,
    result: &[u8],
) -> (Left, Option<Breach>) {
    let texts = request.files.each_ref().map(|it| String::from_utf8_lossy(it).into());
    let (left, breach) = judge::conflict_in(&texts, picks_a_side, &String::from_utf8_lossy(result));
    // The edits of a text or a counter lie inside words, so words cannot trace them.
    let has_words = !matches!(data, Data::Text | Data::Counter);
    (left, breach.filter(|_| has_words || left != Left::Markers))
}

/// The file for `value`, unless a driver could not give that value back.
fn to_file(data: Data, value: &Value) -> Result<String, Stop> {
    let text = match (data, value) {
        (Data::List, Value::List(elements)) => {
            elements.iter().map(|line| format!("{}\n", line.as_str().unwrap_or_default())).collect()
        }
        (Data::Text, Value::Str(text)) => text.to_string(),
        _ => format!("{:#}\n", protocol::to_json(value)),
    };
    // The result may be as long as both sides together.
    let why = if text.len() as u64 > (LARGEST_MB << 20) / 2 {
        format!("its file would be larger than {} MB", LARGEST_MB / 2)
    } else if text.contains('\0') {
        "its file would be binary".into()
    } else if from_file(data, text.as_bytes()).as_ref() == Ok(value) {
        return Ok(text);
    } else if data == Data::List {
        "each element must be a string of one line".into()
    } else {
        "it would not read back from its file, which can hold 127 levels of JSON".into()
    };
    Err(Stop::Lost(Error::usage(format!("a driver cannot be given {}: {why}", value.brief()))))
}

fn from_file(data: Data, bytes: &[u8]) -> Result<Value, String> {
    let text = str::from_utf8(bytes).map_err(|_| "is not UTF-8")?;
    let text = text.strip_prefix('\u{feff}').unwrap_or(text);
    match data {
        Data::List => Ok(text.lines().map(Value::from).collect::<Vec<_>>().into()),
        Data::Text => Ok(text.into()),
        _ => match json::check(text)
            .and_then(|()| serde_json::from_str(text).map_err(|e| e.to_string()))
        {
            Ok(json) => Ok(protocol::from_json(&json)),
            Err(error) => Err(format!("is not JSON: {error}, in {}", Value::from(text).brief())),
        },
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_result_is_read_however_its_lines_end() {
        let list = Value::from(vec!["a".into(), "b c".into()]);
        assert_eq!(to_file(Data::List, &list).unwrap(), "a\nb c\n");
        for text in ["a\nb c\n", "\u{feff}a\r\nb c\r\n", "a\nb c"] {
            assert_eq!(from_file(Data::List, text.as_bytes()).as_ref(), Ok(&list));
        }
    }
}
