//! The kinds of data that a history can be about.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use super::op::{Key, Op};
use super::value::Value;

/// A kind of data, which decides what the values and the operations are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Data {
    /// Scalars under string keys.
    Map,
    /// A sequence of strings.
    List,
    /// A sequence of characters, each of one UTF-16 unit.
    Text,
    /// An integer that is added to.
    Counter,
    /// Maps and lists nested in each other, with a map at the top.
    Json,
    /// A library's own type, with operations that it declares.
    Own,
}

impl Data {
    /// Every kind.
    pub const ALL: [Self; 6] =
        [Self::Map, Self::List, Self::Text, Self::Counter, Self::Json, Self::Own];

    /// Its name in a history, in a greeting and on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Map => "map",
            Self::List => "list",
            Self::Text => "text",
            Self::Counter => "counter",
            Self::Json => "json",
            Self::Own => "own",
        }
    }

    /// The value of a new revision. For `own` only the library knows it, and `null` stands in.
    pub fn empty(self) -> Value {
        match self {
            Self::Map | Self::Json => BTreeMap::<&str, Value>::new().into(),
            Self::List => Vec::new().into(),
            Self::Text => "".into(),
            Self::Counter => Value::Int(0),
            Self::Own => Value::Null,
        }
    }

    /// The operations that turn the empty value into `value`, if that has the right outer shape.
    pub fn building(self, value: &Value) -> Option<Vec<Op>> {
        match (self, value) {
            (Self::Map | Self::Json, Value::Map(entries)) => {
                let set = |(key, value): (&_, &Value)| {
                    Op::Set(Key::Name(Clone::clone(key)).into(), value.clone())
                };
                Some(entries.iter().map(set).collect())
            }
            (Self::List, Value::List(_)) | (Self::Text, Value::Str(_)) => {
                let insert = |(index, new): (usize, &Value)| Op::Insert(index.into(), new.clone());
                Some(value.elements()?.iter().enumerate().map(insert).collect())
            }
            (Self::Counter, Value::Int(0)) | (Self::Own, Value::Null) => Some(Vec::new()),
            (Self::Counter, Value::Int(n)) => Some(vec![Op::Add(*n)]),
            _ => None,
        }
    }

    /// Whether `op` is an operation on this kind of data.
    pub(super) fn has(self, op: &Op) -> bool {
        let keys = op.path().map_or(&[][..], |path| path);
        let writes = |suits: fn(&Value) -> bool| op.written().is_none_or(suits);
        match (self, op, keys) {
            (Self::Map, Op::Set(..) | Op::Delete(_), [Key::Name(_)]) => writes(Value::is_scalar),
            (Self::List, _, [Key::Index(_)]) => writes(|new| new.as_str().is_some()),
            (Self::Text, Op::Insert(..) | Op::Delete(_), [Key::Index(_)]) => {
                writes(|new| new.as_str().is_some_and(|text| text.encode_utf16().count() == 1))
            }
            (Self::Json, Op::Insert(..), [Key::Name(_), .., Key::Index(_)]) => true,
            (Self::Json, Op::Set(..) | Op::Delete(_), [Key::Name(_), ..]) => true,
            (Self::Counter, Op::Add(n), _) => n.unsigned_abs() <= MAX_AMOUNT,
            (Self::Own, Op::Own(..), _) => true,
            _ => false,
        }
    }

    /// Its operations, for a message.
    pub(super) fn operations(self) -> &'static str {
        match self {
            Self::Map => "`set \"key\" SCALAR` and `delete \"key\"`",
            Self::List => "`insert INDEX \"string\"`, `set INDEX \"string\"` and `delete INDEX`",
            Self::Text => "`insert INDEX \"c\"`, with one UTF-16 unit, and `delete INDEX`",
            Self::Counter => "`add N`, with N between -10^12 and 10^12",
            Self::Json => {
                "`set PATH VALUE`, `insert PATH VALUE` and `delete PATH`, where a path is keys \
                 and indices, as in `insert \"items\" 0 null`"
            }
            Self::Own => "a name followed by integers, as in `push 3`",
        }
    }

    /// Its starting values, for a message.
    pub(super) fn starts(self) -> &'static str {
        match self {
            Self::Map => "a map of scalars, such as {\"a\": 1}",
            Self::List => "a list of strings, such as [\"a\", \"b\"]",
            Self::Text => "a string whose characters are one UTF-16 unit each, such as \"ab\"",
            Self::Counter => "an integer between -10^12 and 10^12",
            Self::Json => "a map, such as {\"a\": [1, 2]}",
            Self::Own => "whatever the library makes, so it has no `start` line",
        }
    }
}

/// The most that one step adds to a counter. Any history's sum is then exact in a double.
const MAX_AMOUNT: u64 = 1_000_000_000_000;

impl fmt::Display for Data {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A name that is not a kind of data.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0} is not a kind of data; the kinds are map, list, text, counter, json and own")]
pub struct UnknownData(String);

impl FromStr for Data {
    type Err = UnknownData;

    fn from_str(name: &str) -> Result<Self, UnknownData> {
        let found = Self::ALL.into_iter().find(|data| data.name() == name);
        found.ok_or_else(|| UnknownData(Value::from(name).brief()))
    }
}
