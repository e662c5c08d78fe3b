//! Requests and answers as JSON lines. docs/laws.md describes them.

use std::collections::BTreeMap;
use std::fmt::{self, Write};

use crate::history::Value;
use crate::laws::subject::{Answer, Request, Stamp};
use crate::step::Edit;
use serde_json::Value as Json;

use revcheck_harness::subject::{Object, printable};

/// The line that asks a replicated type to do `request`.
pub(crate) fn replica_line(id: u64, request: &Request<'_>) -> String {
    let mut line = String::with_capacity(96);
    let _ = write!(line, r#"{{"id":{id},"do":"{}","#, request.names().0);
    let _ = write_fields(&mut line, request);
    line.push('}');
    line
}

fn write_fields(line: &mut String, request: &Request<'_>) -> fmt::Result {
    match *request {
        Request::New { rev, actor, data, .. } => {
            write!(line, r#""rev":{rev},"actor":{actor},"data":"{data}""#)
        }
        Request::Fork { rev, child, actor } | Request::Reload { rev, child, actor } => {
            write!(line, r#""rev":{rev},"child":{child},"actor":{actor}"#)
        }
        Request::Apply { rev, edits: [edit], stamp } => {
            write!(line, r#""rev":{rev},"op":{}{stamp}"#, edit.to_value())
        }
        Request::Apply { rev, edits, stamp } => {
            let ops = Value::from(edits.iter().map(Edit::to_value).collect::<Vec<_>>());
            write!(line, r#""rev":{rev},"ops":{ops}{stamp}"#)
        }
        Request::Undo { rev, stamp } | Request::Redo { rev, stamp } => {
            write!(line, r#""rev":{rev}{stamp}"#)
        }
        Request::Join { rev, other, base: None } => write!(line, r#""rev":{rev},"other":{other}"#),
        Request::Join { rev, other, base: Some(base) } => {
            write!(line, r#""rev":{rev},"other":{other},"base":{base}"#)
        }
        Request::Read { rev, view: None } => write!(line, r#""rev":{rev}"#),
        Request::Read { rev, view: Some(view) } => {
            write!(line, r#""rev":{rev},"view":{}"#, Value::from(view))
        }
        Request::Deliver { rev, message } => write!(line, r#""rev":{rev},"message":{message}"#),
        Request::Version { rev, version } | Request::Checkout { rev, version } => {
            write!(line, r#""rev":{rev},"version":{version}"#)
        }
        Request::Patch { rev, from, to } => write!(line, r#""rev":{rev},"from":{from},"to":{to}"#),
    }
}

/// Its fields in a request, each after a comma.
impl fmt::Display for Stamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, r#","time":{}"#, self.time)?;
        self.message.map_or(Ok(()), |message| write!(f, r#","message":{message}"#))
    }
}

/// The line that asks a merge function for its result.
pub(crate) fn merge_line(id: u64, base: &Value, mine: &Value, theirs: &Value) -> String {
    format!(r#"{{"id":{id},"base":{base},"mine":{mine},"theirs":{theirs}}}"#)
}

/// Whether `object` is an answer, and not a request that the adapter has logged.
pub(crate) fn is_answer(object: &Object) -> bool {
    let has = |key: &str| object.contains_key(key);
    has("value") || has("error") || has("conflict") || !(has("do") || has("theirs"))
}

/// What a request may be answered with, apart from an error.
#[derive(Clone, Copy)]
pub(crate) struct Expected {
    /// The name of the request.
    name: &'static str,
    value: bool,
    conflict: bool,
}

impl Expected {
    pub(crate) const MERGE: Self = Self { name: "merge", value: true, conflict: true };

    pub(crate) fn of(request: &Request<'_>) -> Self {
        Self {
            name: request.names().0,
            value: request.wants_value(),
            conflict: matches!(request, Request::Join { .. }),
        }
    }
}

/// Reads an answer, or says how it breaks the protocol. A field that is `null` counts as left out,
/// except for a value, since typed languages often write every field.
pub(crate) fn answer(object: &Object, expected: Expected) -> Result<Answer, String> {
    let broken = |why: &str| {
        let line = printable(&Json::Object(object.clone()).to_string());
        Err(format!("in the answer to `{}`, {why}: {line}", expected.name))
    };
    let field = |key| object.get(key).filter(|json| !json.is_null() && **json != false);
    match (field("error"), field("conflict"), object.get("value")) {
        (Some(Json::String(text)), ..) => Ok(Answer::Error(printable(text))),
        (Some(other), ..) => Ok(Answer::Error(printable(&other.to_string()))),
        (_, Some(Json::Bool(_)), _) if expected.conflict => Ok(Answer::Conflict),
        (_, Some(Json::Bool(_)), _) => broken("only a merge or a join can conflict"),
        (_, Some(_), _) => broken(r#""conflict" must be true or false"#),
        _ if !expected.value => Ok(Answer::Done),
        (.., Some(value)) => Ok(Answer::Value(from_json(value))),
        (.., None) => broken(r#"there is no "value""#),
    }
}

pub(crate) fn from_json(json: &Json) -> Value {
    match json {
        Json::Null => Value::Null,
        Json::Bool(b) => Value::from(*b),
        Json::Number(n) => {
            n.as_i64().map_or_else(|| n.as_f64().unwrap_or(f64::NAN).into(), Value::from)
        }
        Json::String(text) => Value::from(text.as_str()),
        Json::Array(items) => Value::from(items.iter().map(from_json).collect::<Vec<_>>()),
        Json::Object(entries) => {
            let entries = entries.iter().map(|(key, value)| (key.as_str(), from_json(value)));
            Value::from(entries.collect::<BTreeMap<_, _>>())
        }
    }
}

pub(crate) fn to_json(value: &Value) -> Json {
    match value {
        Value::Null => Json::Null,
        Value::Bool(b) => Json::from(*b),
        Value::Int(n) => Json::from(*n),
        Value::Float(x) => Json::from(*x),
        Value::Str(text) => Json::from(&**text),
        Value::List(items) => items.iter().map(to_json).collect(),
        Value::Map(entries) => {
            entries.iter().map(|(key, value)| (&**key, to_json(value))).collect()
        }
    }
}
