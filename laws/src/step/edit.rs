//! Edits: the released [`Op`]s, and the operations that some features add.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::op::{Key, Op, Path};
use super::unit::Unit;
use super::value::Value;

/// One operation on a value. Its kind of data says what it means.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Edit {
    Plain(Op),
    /// Takes the element at `from` out of a list, and puts it back so that it stands at `to`.
    Move {
        from: usize,
        to: usize,
    },
    /// Deletes a range of a text.
    Cut {
        index: usize,
        count: usize,
    },
    /// Gives the characters from `from` up to `to` a mark, or removes it if `value` is `null`.
    Mark {
        from: usize,
        to: usize,
        key: Arc<str>,
        value: Value,
    },
}

impl From<Op> for Edit {
    fn from(op: Op) -> Self {
        Self::Plain(op)
    }
}

impl Edit {
    /// The words that [`read`](Self::read) knows.
    pub const NAMES: [&str; 6] = ["set", "insert", "delete", "add", "move", "mark"];

    /// The edit that is written as `name` and `operands`.
    pub fn read(name: &str, operands: &[Value]) -> Option<Self> {
        Some(match (name, operands) {
            ("set", [keys @ .., value]) => Op::Set(path(keys)?, value.clone()).into(),
            ("insert", [keys @ .., value]) => Op::Insert(path(keys)?, value.clone()).into(),
            ("delete", [first @ Value::Int(_), count]) => {
                Self::Cut { index: index(first)?, count: index(count)? }
            }
            ("delete", keys) => Op::Delete(path(keys)?).into(),
            ("add", [amount]) => Op::Add(amount.as_int()?).into(),
            ("move", [from, to]) => Self::Move { from: index(from)?, to: index(to)? },
            ("mark", [from, to, Value::Str(key), value]) => Self::Mark {
                from: index(from)?,
                to: index(to)?,
                key: key.clone(),
                value: value.clone(),
            },
            _ => return None,
        })
    }

    pub fn op(&self) -> Option<&Op> {
        if let Self::Plain(op) = self { Some(op) } else { None }
    }

    pub fn name(&self) -> &str {
        match self {
            Self::Plain(op) => op.name(),
            Self::Move { .. } => "move",
            Self::Cut { .. } => "delete",
            Self::Mark { .. } => "mark",
        }
    }

    pub fn operands(&self) -> Vec<Value> {
        let numbers = |numbers: [usize; 2]| numbers.map(|n| Value::Int(n as i64));
        match self {
            Self::Plain(op) => op.operands().collect(),
            Self::Move { from, to } => numbers([*from, *to]).into(),
            Self::Cut { index, count } => numbers([*index, *count]).into(),
            Self::Mark { from, to, key, value } => {
                [numbers([*from, *to]), [Value::Str(key.clone()), value.clone()]].concat()
            }
        }
    }

    /// The indices that it covers in a list or a text. An insertion covers none, and a move the
    /// element that it takes.
    pub fn bounds(&self) -> Option<Range<usize>> {
        match *self {
            Self::Plain(ref op) => {
                let [Key::Index(index)] = **op.path()? else { return None };
                Some(index..index + usize::from(!matches!(op, Op::Insert(..))))
            }
            Self::Move { from, .. } => Some(from..from + 1),
            Self::Cut { index, count } => Some(index..index + count),
            Self::Mark { from, to, .. } => Some(from..to),
        }
    }

    /// The same edit of other indices.
    pub fn with_bounds(&self, bounds: Range<usize>) -> Self {
        let from = bounds.start;
        match self.clone() {
            Self::Plain(op) => op.with_path(from.into()).into(),
            Self::Move { to, .. } => Self::Move { from, to },
            Self::Cut { .. } => Self::Cut { index: from, count: bounds.len() },
            Self::Mark { key, value, .. } => Self::Mark { from, to: bounds.end, key, value },
        }
    }

    /// Which of `characters` it covers, unless an index is inside one of them or past their end.
    pub fn span(
        &self,
        characters: impl Iterator<Item = char> + Clone,
        unit: Option<Unit>,
    ) -> Option<Range<usize>> {
        let unit = unit.unwrap_or(Unit::CodePoint);
        let bounds = self.bounds()?;
        Some(
            unit.position(characters.clone(), bounds.start)?
                ..unit.position(characters, bounds.end)?,
        )
    }

    /// The value that it writes or inserts, if any.
    pub fn written(&self) -> Option<&Value> {
        self.op()?.written()
    }

    /// The form in which an adapter gets it, such as `["move", 0, 2]`.
    pub fn to_value(&self) -> Value {
        let mut parts = self.operands();
        parts.insert(0, self.name().into());
        parts.into()
    }
}

fn index(value: &Value) -> Option<usize> {
    u32::try_from(value.as_int()?).ok().map(|index| index as usize)
}

fn path(keys: &[Value]) -> Option<Path> {
    let key = |value: &Value| match value {
        Value::Str(name) => Some(Key::Name(name.clone())),
        _ => index(value).map(Key::Index),
    };
    keys.iter().map(key).collect()
}

/// As it stands in a history's text.
impl fmt::Display for Edit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Self::Plain(op) = self {
            return op.fmt(f);
        }
        f.write_str(self.name())?;
        self.operands().iter().try_for_each(|operand| write!(f, " {operand}"))
    }
}
