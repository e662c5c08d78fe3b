//! The kinds of data. Each is one file that implements [`Kind`], and one entry in the list below.

mod counter;
mod json;
mod kind;
mod list;
mod map;
mod own;
mod rich;
mod text;

use std::fmt;
use std::str::FromStr;

pub(crate) use self::kind::Kind;
use crate::step::{Change, Edit, Op, Value};

macro_rules! kinds {
    ($($(#[$doc:meta])* $name:ident => $kind:expr,)*) => {
        /// A kind of data, which decides what the values and the operations are.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[non_exhaustive]
        pub enum Data {
            $($(#[$doc])* $name,)*
        }

        impl Data {
            /// Every kind.
            pub const EVERY: &[Self] = &[$(Self::$name),*];

            pub(crate) fn kind(self) -> &'static dyn Kind {
                match self {
                    $(Self::$name => &$kind,)*
                }
            }
        }
    };
}

kinds! {
    /// Scalars under string keys.
    Map => map::Map,
    /// A sequence of strings.
    List => list::List,
    /// A sequence of characters.
    Text => text::Text,
    /// An integer that is added to.
    Counter => counter::Counter,
    /// Maps and lists nested in each other, with a map at the top.
    Json => json::Json,
    /// A library's own type, with operations that it declares.
    Own => own::Own,
    /// A text whose characters can be bold or links. Its value is a list of runs.
    Rich => rich::Rich,
}

/// The most times that one step can make an edit.
pub(crate) const MAX_TIMES: usize = 1_000;

impl Data {
    /// The first six kinds. An array cannot grow, so [`EVERY`](Self::EVERY) has them all.
    pub const ALL: [Self; 6] =
        [Self::Map, Self::List, Self::Text, Self::Counter, Self::Json, Self::Own];

    /// Its name in a history, in a greeting and on the command line.
    pub fn name(self) -> &'static str {
        self.kind().about().name
    }

    /// The names of all kinds, for a message.
    pub(crate) fn names() -> String {
        Self::EVERY.iter().map(|data| data.name()).collect::<Vec<_>>().join(", ")
    }

    /// The value of a new revision. For `own` only the library knows it, and `null` stands in.
    pub fn empty(self) -> Value {
        self.kind().empty()
    }

    /// The operations that turn the empty value into `value`, if that has the right outer shape and
    /// no marks.
    pub fn building(self, value: &Value) -> Option<Vec<Op>> {
        self.kind().building(value, None)?.iter().map(|edit| edit.op().cloned()).collect()
    }

    /// The change that makes an edit `count` times and ends with `last`, if this kind allows that.
    pub(crate) fn series(self, last: &Edit, count: usize) -> Option<Change> {
        let before = (1..=MAX_TIMES).contains(&count).then_some(1..count)?;
        let mut edits =
            before.rev().map(|n| self.kind().earlier(last, n)).collect::<Option<Vec<_>>>()?;
        edits.push(last.clone());
        Some(if count == 1 { Change::One(last.clone()) } else { Change::Series(edits.into()) })
    }
}

impl fmt::Display for Data {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A name that is not a kind of data.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{} is not a kind of data; the kinds are {}", .0, Data::names())]
pub struct UnknownData(String);

impl FromStr for Data {
    type Err = UnknownData;

    fn from_str(name: &str) -> Result<Self, UnknownData> {
        let found = Self::EVERY.iter().find(|data| data.name() == name);
        found.copied().ok_or_else(|| UnknownData(Value::from(name).brief()))
    }
}
