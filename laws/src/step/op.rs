//! Operations, and what each does to a plain value.

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use smallvec::SmallVec;

use super::value::{Value, write_string};

/// A place in a map, a list or a text.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    /// A key of a map.
    Name(Arc<str>),
    /// A position in a list or a text, from 0.
    Index(usize),
}

impl Key {
    /// The key as a JSON string or number.
    pub fn to_value(&self) -> Value {
        match self {
            Self::Name(name) => Value::Str(name.clone()),
            Self::Index(index) => Value::Int(*index as i64),
        }
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_value().fmt(f)
    }
}

/// The keys that lead from the top of a value to a place in it. Only the data kind `json` has
/// paths of more than one key.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Path(SmallVec<[Key; 1]>);

impl Path {
    /// The place in `value`, if there is something there.
    pub fn find<'v>(keys: &[Key], value: &'v Value) -> Option<&'v Value> {
        keys.iter().try_fold(value, |value, key| match key {
            Key::Name(name) => value.as_map()?.get(name),
            Key::Index(index) => value.as_list()?.get(*index),
        })
    }
}

impl Deref for Path {
    type Target = [Key];

    fn deref(&self) -> &[Key] {
        &self.0
    }
}

impl FromIterator<Key> for Path {
    fn from_iter<I: IntoIterator<Item = Key>>(keys: I) -> Self {
        Self(keys.into_iter().collect())
    }
}

impl From<Key> for Path {
    fn from(key: Key) -> Self {
        Self(SmallVec::from_buf([key]))
    }
}

impl From<usize> for Path {
    fn from(index: usize) -> Self {
        Key::Index(index).into()
    }
}

impl From<&str> for Path {
    fn from(name: &str) -> Self {
        Key::Name(name.into()).into()
    }
}

/// A change that one revision makes to its value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// Writes a key of a map, or replaces an element of a list.
    Set(Path, Value),
    /// Inserts an element or a character, so that it comes to stand at this index.
    Insert(Path, Value),
    /// Deletes a key, which may be absent, or an element or a character, which must exist.
    Delete(Path),
    /// Adds to a counter.
    Add(i64),
    /// One of a library's own operations, with its operands.
    Own(Arc<str>, Vec<i64>),
}

impl Op {
    /// `set`, `insert`, `delete`, `add`, or the library's own name for it.
    pub fn name(&self) -> &str {
        match self {
            Self::Set(..) => "set",
            Self::Insert(..) => "insert",
            Self::Delete(_) => "delete",
            Self::Add(_) => "add",
            Self::Own(name, _) => name,
        }
    }

    /// The place that it changes, if it has one.
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::Set(path, _) | Self::Insert(path, _) | Self::Delete(path) => Some(path),
            Self::Add(_) | Self::Own(..) => None,
        }
    }

    /// The value that it writes or inserts, if any.
    pub fn written(&self) -> Option<&Value> {
        if let Self::Set(_, value) | Self::Insert(_, value) = self { Some(value) } else { None }
    }

    /// The same operation at another place.
    pub(crate) fn with_path(&self, path: Path) -> Self {
        match self {
            Self::Set(_, value) => Self::Set(path, value.clone()),
            Self::Insert(_, value) => Self::Insert(path, value.clone()),
            Self::Delete(_) => Self::Delete(path),
            Self::Add(_) | Self::Own(..) => self.clone(),
        }
    }

    /// The same operation, writing another value.
    pub(crate) fn with_value(&self, value: Value) -> Self {
        match self {
            Self::Set(path, _) => Self::Set(path.clone(), value),
            Self::Insert(path, _) => Self::Insert(path.clone(), value),
            Self::Delete(_) | Self::Add(_) | Self::Own(..) => self.clone(),
        }
    }

    pub(super) fn operands(&self) -> impl Iterator<Item = Value> + '_ {
        let numbers = match self {
            Self::Add(n) => std::slice::from_ref(n),
            Self::Own(_, operands) => operands,
            _ => &[],
        };
        let keys = self.path().into_iter().flat_map(|path| path.iter().map(Key::to_value));
        keys.chain(self.written().cloned()).chain(numbers.iter().copied().map(Value::Int))
    }

    /// The form in which an adapter gets it, such as `["insert", 0, "a"]`.
    pub fn to_value(&self) -> Value {
        std::iter::once(self.name().into()).chain(self.operands()).collect::<Vec<_>>().into()
    }

    /// What it makes of a plain `value`. There is no answer if it does not fit the value, as when
    /// an index is out of range, or if it is one of a library's own.
    pub fn apply(&self, value: &Value) -> Option<Value> {
        match (self, value) {
            (Self::Add(n), _) => value.as_int()?.checked_add(*n).map(Value::Int),
            (_, Value::Str(text)) => self.edit_text(text).map(Value::from),
            _ => {
                let mut value = value.clone();
                self.edit(&mut value, self.path()?).map(|()| value)
            }
        }
    }

    fn edit_text(&self, text: &str) -> Option<String> {
        let [Key::Index(index)] = **self.path()? else { return None };
        let mut starts = text.char_indices().map(|(start, _)| start).chain([text.len()]);
        let start = starts.nth(index)?;
        let (middle, end) = match self {
            Self::Insert(_, character) => (character.as_str()?, start),
            Self::Delete(_) => ("", starts.next()?),
            _ => return None,
        };
        Some([&text[..start], middle, &text[end..]].concat())
    }

    fn edit(&self, value: &mut Value, path: &[Key]) -> Option<()> {
        match (value, path.split_first()?) {
            (Value::Map(entries), (Key::Name(name), rest)) => {
                let entries = Arc::make_mut(entries);
                match self {
                    _ if !rest.is_empty() => self.edit(entries.get_mut(name)?, rest)?,
                    Self::Set(_, new) => drop(entries.insert(name.clone(), new.clone())),
                    Self::Delete(_) => drop(entries.remove(name)),
                    _ => return None,
                }
            }
            (Value::List(elements), (&Key::Index(index), rest)) => {
                let elements = Arc::make_mut(elements);
                match self {
                    _ if !rest.is_empty() => self.edit(elements.get_mut(index)?, rest)?,
                    Self::Set(_, new) => *elements.get_mut(index)? = new.clone(),
                    Self::Insert(_, new) if index <= elements.len() => {
                        elements.insert(index, new.clone());
                    }
                    Self::Delete(_) if index < elements.len() => drop(elements.remove(index)),
                    _ => return None,
                }
            }
            _ => return None,
        }
        Some(())
    }
}

/// The words that begin a step that is not an operation.
const STEP_WORDS: [&str; 4] = ["fork", "join", "pull", "reload"];

/// Whether `c` can be part of a word that is written without quotes.
pub(super) fn is_word_character(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '-' | '+' | '.')
}

/// As it stands in a history's text, such as `insert 0 "a"`.
impl fmt::Display for Op {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.name();
        if name.is_empty() || !name.chars().all(is_word_character) || STEP_WORDS.contains(&name) {
            write_string(f, name)?;
        } else {
            f.write_str(name)?;
        }
        self.operands().try_for_each(|operand| write!(f, " {operand}"))
    }
}
