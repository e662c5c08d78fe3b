//! The scalars and the keys that one random history writes.
//!
//! Each scalar is new, so that a law can trace it, unless the history is one of those that repeat
//! elements.

use std::sync::Arc;

use revcheck_harness::Choices;
use rustc_hash::FxHashSet;

use super::{wide, words};
use crate::step::{Features, Value};

/// What some histories put before every plain string, for code that compares only the beginnings.
const LONG_PREFIX: &str = "a-long-beginning-that-all-the-keys-and-strings-of-this-history-share-";

/// The whole numbers from this size up are not exact in a double.
const INEXACT: u64 = 1 << 53;

/// What a map, a list or a text holds.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Content {
    Characters,
    Strings,
    /// Scalars under keys.
    Scalars,
    /// Scalars, maps and lists under keys.
    Nested,
}

impl Content {
    pub(super) fn has_keys(self) -> bool {
        matches!(self, Self::Scalars | Self::Nested)
    }
}

pub(super) struct Values {
    content: Content,
    features: Features,
    /// Whether half of the scalars are [wide](super::wide), and the latest of those.
    is_wide: bool,
    last_wide: Option<Value>,
    is_long: bool,
    /// The number of the next plain value.
    next: usize,
    used: FxHashSet<Value>,
    /// The elements that are written again and again.
    pub repeated: Vec<Value>,
}

impl Values {
    pub fn new(content: Content, features: Features, choices: &mut Choices) -> Self {
        let has_unit = content == Content::Characters && features.unit.is_some();
        let mut values = Self {
            content,
            features,
            is_wide: choices.chance(if has_unit || content == Content::Nested { 3 } else { 2 }, 6),
            last_wide: None,
            is_long: content != Content::Characters && choices.chance(1, 24),
            next: 0,
            used: FxHashSet::default(),
            repeated: Vec::new(),
        };
        if features.duplicates && !content.has_keys() && choices.chance(1, 4) {
            values.repeated = (0..choices.between(1, 2)).map(|_| values.scalar(choices)).collect();
        }
        values
    }

    /// The keys that the operations on a map contend for.
    pub fn keys(&self, choices: &mut Choices) -> Vec<Arc<str>> {
        let count = choices.one_of([1, 2, 1, 2, 3, 6]);
        let mut keys: Vec<_> = (0..count).map(|n| self.lengthened(words::name(n))).collect();
        if choices.chance(1, 3) {
            // The shortest key is a boundary of its own, which the wide families seldom give.
            let is_empty = self.features.any_value && choices.chance(1, 8);
            let first = Value::from(if is_empty { String::new() } else { wide::string(choices) });
            let second = wide::neighbour(&first, choices);
            for (place, key) in [first, second].into_iter().enumerate().take(count) {
                if let Value::Str(key) = key
                    && self.takes(&key, true)
                    && !keys.contains(&key)
                {
                    keys[place] = key;
                }
            }
        }
        keys
    }

    fn lengthened(&self, name: Arc<str>) -> Arc<str> {
        if self.is_long { format!("{LONG_PREFIX}{name}").into() } else { name }
    }

    /// A scalar that the history has not used before, or one of the repeated ones.
    pub fn scalar(&mut self, choices: &mut Choices) -> Value {
        if !self.repeated.is_empty() && choices.chance(1, 2) {
            return self.repeated[choices.below(self.repeated.len())].clone();
        }
        if self.is_wide && choices.chance(1, 2) {
            let value = match (self.content, &self.last_wide) {
                (Content::Characters, _) => {
                    wide::character(self.features.unit.is_some(), choices).into()
                }
                (_, Some(last)) if choices.chance(1, 3) => wide::neighbour(last, choices),
                (Content::Strings, _) => wide::string(choices).into(),
                (Content::Scalars | Content::Nested, _) => wide::scalar(choices),
            };
            if self.admit(&value) {
                return self.last_wide.insert(value).clone();
            }
        }
        loop {
            let value = match self.content {
                Content::Characters => words::character(self.next).into(),
                Content::Scalars | Content::Nested if !self.is_long && !choices.chance(1, 4) => {
                    words::integer(self.next)
                }
                _ => Value::Str(self.lengthened(words::name(self.next))),
            };
            self.next += 1;
            if self.is_new(&value) {
                return value;
            }
        }
    }

    /// A new scalar that a careless test for a change takes for `held`.
    pub fn lookalike(&mut self, held: &Value, choices: &mut Choices) -> Option<Value> {
        Some(wide::neighbour(held, choices)).filter(|other| self.admit(other))
    }

    /// Whether the code under test must take `value`, and the history has not used it.
    fn admit(&mut self, value: &Value) -> bool {
        let is_taken = match *value {
            Value::Str(ref text) => self.takes(text, false),
            _ if !self.content.has_keys() => false,
            Value::Int(n) => n.unsigned_abs() < INEXACT || self.features.big_integers,
            // JavaScript writes the floats below 10^21 as integers, with other last digits.
            Value::Float(x) => x.is_finite() && !(INEXACT as f64..1e21).contains(&x.abs()),
            Value::Null | Value::Bool(_) => true,
            Value::List(_) | Value::Map(_) => false,
        };
        is_taken && self.is_new(value)
    }

    /// Some languages hold `false` equal to 0 and `true` equal to 1, so only `any-value` sets one
    /// against the other.
    fn is_new(&mut self, value: &Value) -> bool {
        self.used.insert(match value {
            Value::Bool(truth) if !self.features.any_value => Value::Int((*truth).into()),
            _ => value.clone(),
        })
    }

    /// Whether the code under test must take `text` as a key, or else as a value.
    fn takes(&self, text: &str, is_key: bool) -> bool {
        let breaks_a_line = text.contains(['\n', '\r', '\u{2028}']);
        let is_invisible = text.contains(['\0', '\u{FEFF}']);
        let is_sequence = !self.content.has_keys();
        // A merge function may keep a list as the lines of a file, and a text as a file.
        let spoils_a_file = is_invisible || (breaks_a_line && self.content == Content::Strings);
        if is_sequence && self.features.stateless && spoils_a_file {
            return false;
        }
        let is_awkward = is_invisible
            || ["__proto__", "======="].iter().any(|word| text.contains(word))
            || (text.is_empty() && (is_key || is_sequence))
            || (breaks_a_line && is_sequence);
        self.features.any_value || !is_awkward
    }
}
