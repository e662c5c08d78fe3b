//! The scalars that one random history writes.
//!
//! Each is new, so that a law can trace it, unless the history is one of those that repeat elements.

use std::sync::Arc;

use crate::history::{Data, Features, Value};

use super::words;
use revcheck_harness::Choices;

/// What some histories put before every plain string, for code that compares only the beginnings.
const LONG_PREFIX: &str = "a-long-beginning-that-all-the-keys-and-strings-of-this-history-share-";

pub(super) struct Values {
    data: Data,
    any_value: bool,
    /// The odd values that have not been used yet. Most histories have none.
    odd: Vec<Value>,
    /// The number of the next plain value.
    next: usize,
    is_long: bool,
    /// The elements that are written again and again.
    pub repeated: Vec<Value>,
    /// The lookalikes that have been given out.
    lookalikes: Vec<Value>,
}

impl Values {
    pub fn new(data: Data, features: Features, choices: &mut Choices) -> Self {
        let (any_value, (odd, repeated, lookalikes)) = (features.any_value, Default::default());
        let mut values =
            Self { data, any_value, odd, next: 0, is_long: false, repeated, lookalikes };
        if matches!(data, Data::Counter | Data::Own) {
            return values;
        }
        values.is_long = data != Data::Text && choices.chance(1, 24);
        if features.duplicates && matches!(data, Data::List | Data::Text) && choices.chance(1, 4) {
            values.repeated = (0..choices.between(1, 2)).map(|_| values.scalar(choices)).collect();
        }
        if choices.chance(1, if data == Data::Json { 2 } else { 4 }) {
            let strings = words::odd_strings(any_value);
            values.odd = match data {
                Data::Text => {
                    words::odd_characters(any_value).into_iter().map(Value::from).collect()
                }
                Data::List => strings.into_iter().map(Value::from).collect(),
                _ => {
                    values.next = 1;
                    let mut scalars = words::odd_scalars(choices.chance(1, 2));
                    let string = choices.pick(&strings).filter(|it| !it.is_empty());
                    scalars.extend(string.map(|&it| it.into()));
                    scalars
                }
            };
        }
        values
    }

    /// The keys that the operations on a map contend for.
    pub fn keys(&self, choices: &mut Choices) -> Vec<Arc<str>> {
        let count = choices.one_of([1, 2, 1, 2, 3, 6]);
        let mut keys: Vec<_> = (0..count).map(|n| self.lengthened(words::name(n))).collect();
        if choices.chance(1, 4) {
            let strings = words::odd_strings(self.any_value);
            let odd = strings.iter().cycle().skip(choices.below(strings.len()));
            keys.iter_mut().zip(odd).take(2).for_each(|(key, odd)| *key = (*odd).into());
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
        if !self.odd.is_empty() && choices.chance(1, 2) {
            return self.odd.swap_remove(choices.below(self.odd.len()));
        }
        let n = self.number();
        match self.data {
            Data::List => Value::Str(self.lengthened(words::name(n))),
            Data::Map | Data::Json if self.is_long || choices.chance(1, 4) => {
                Value::Str(self.lengthened(words::name(n)))
            }
            data => words::plain(data, n),
        }
    }

    /// A number that has not been given out before, from 0 up.
    pub fn number(&mut self) -> usize {
        self.next += 1;
        self.next - 1
    }

    /// A new scalar that a careless test for a change takes for `held`.
    pub fn lookalike(&mut self, held: &Value, choices: &mut Choices) -> Option<Value> {
        let other = match held {
            Value::Str(text) if choices.chance(1, 2) => text.to_uppercase().into(),
            Value::Str(text) => format!("{text} ").into(),
            Value::Int(n @ 0..=1) if self.any_value => (*n == 1).into(),
            Value::Bool(truth) if self.any_value => Value::Int((*truth).into()),
            Value::Int(n) if *n > 0 => n.to_string().into(),
            _ => return None,
        };
        let is_new = other != *held && !self.lookalikes.contains(&other);
        is_new.then(|| self.lookalikes.push_mut(other).clone())
    }
}
