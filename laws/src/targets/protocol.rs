//! Requests and answers as JSON lines. docs/laws.md describes them.

use std::collections::BTreeMap;

use crate::history::Value;
use crate::laws::{Answer, Request};
use serde_json::Value as Json;

use revcheck_harness::subject::{Object, printable};

/// The line that asks a replicated type to do `request`.
pub(crate) fn replica_line(id: u64, request: &Request<'_>) -> String {
    let fields = match *request {
        Request::New { rev, actor, data } => {
            format!(r#""new","rev":{rev},"actor":{actor},"data":"{data}""#)
        }
        Request::Fork { rev, child, actor } => {
            format!(r#""fork","rev":{rev},"child":{child},"actor":{actor}"#)
        }
        Request::Apply { rev, op } => format!(r#""apply","rev":{rev},"op":{}"#, op.to_value()),
        Request::Join { rev, other, base: None } => {
            format!(r#""join","rev":{rev},"other":{other}"#)
        }
        Request::Join { rev, other, base: Some(base) } => {
            format!(r#""join","rev":{rev},"other":{other},"base":{base}"#)
        }
        Request::Reload { rev, child, actor } => {
            format!(r#""reload","rev":{rev},"child":{child},"actor":{actor}"#)
        }
        Request::Read { rev } => format!(r#""read","rev":{rev}"#),
    };
    format!(r#"{{"id":{id},"do":{fields}}}"#)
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
    value: bool,
    conflict: bool,
}

impl Expected {
    pub(crate) const MERGE: Self = Self { value: true, conflict: true };

    pub(crate) fn of(request: &Request<'_>) -> Self {
        Self {
            value: matches!(request, Request::Read { .. }),
            conflict: matches!(request, Request::Join { .. }),
        }
    }
}

/// Reads an answer, or says how it breaks the protocol. A field that is `null` counts as left out,
/// except for a value, since typed languages often write every field.
pub(crate) fn answer(object: &Object, expected: Expected) -> Result<Answer, String> {
    let broken =
        |why: &str| Err(format!("{why}: {}", printable(&Json::Object(object.clone()).to_string())));
    let field = |key| object.get(key).filter(|json| !json.is_null() && **json != false);
    match (field("error"), field("conflict"), object.get("value")) {
        (Some(Json::String(text)), ..) => Ok(Answer::Error(printable(text))),
        (Some(other), ..) => Ok(Answer::Error(printable(&other.to_string()))),
        (_, Some(Json::Bool(_)), _) if expected.conflict => Ok(Answer::Conflict),
        (_, Some(Json::Bool(_)), _) => broken("only a merge or a join can conflict"),
        (_, Some(_), _) => broken(r#""conflict" must be true or false"#),
        _ if !expected.value => Ok(Answer::Done),
        (.., Some(value)) => Ok(Answer::Value(from_json(value))),
        (.., None) => broken(r#"it has no "value""#),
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
