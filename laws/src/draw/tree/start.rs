//! The starting value of a random history, and the nested values that its operations write.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::step::{Key, Value};

use super::{Aim, Change, Tree};
use crate::draw::values::Content;
use crate::draw::words;
use revcheck_harness::Choices;

/// How deep the maps and lists are nested at most, below the root of a history.
const DEPTH: usize = 4;

impl Tree {
    /// A value to write inside `depth` maps and lists.
    pub(super) fn value(&mut self, depth: usize, choices: &mut Choices) -> Value {
        if self.content != Content::Nested || depth >= DEPTH || !choices.chance(1, 1 + depth) {
            return self.values.scalar(choices);
        }
        let size = choices.one_of([0, 1, 2, 2, 3]);
        if choices.chance(1, 2) {
            self.list(size, depth, choices)
        } else {
            self.map(size, depth, choices)
        }
    }

    fn list(&mut self, size: usize, depth: usize, choices: &mut Choices) -> Value {
        let mut elements = Vec::new();
        for _ in 0..size {
            let element = self.value(depth + 1, choices);
            if element.is_scalar() || !elements.contains(&element) {
                elements.push(element);
            }
        }
        elements.into()
    }

    fn map(&mut self, size: usize, depth: usize, choices: &mut Choices) -> Value {
        let mut entries = BTreeMap::new();
        for n in 0..size {
            let key = self.keys.get(n).cloned().unwrap_or_else(|| words::name(n));
            let value = self.value(depth + 1, choices);
            self.note(&key, &value);
            entries.insert(key, value);
        }
        Value::Map(Arc::new(entries))
    }

    pub(super) fn note(&mut self, key: &Arc<str>, value: &Value) {
        self.written.extend(value.is_scalar().then(|| (key.clone(), value.clone())));
    }

    pub(super) fn starting_value(&mut self, choices: &mut Choices) -> Value {
        let mut start = self.content(choices);
        if self.repeats_in_start_only {
            self.values.repeated.clear();
        }
        if self.content == Content::Nested && choices.chance(1, 8) {
            for _ in 0..choices.between(2, 6) {
                self.root.push(Key::Name(words::name(0)));
                start = BTreeMap::from([(words::name(0), start)]).into();
            }
        }
        start
    }

    fn content(&mut self, choices: &mut Choices) -> Value {
        let size = choices.weighted(&[(6, 0), (7, 1), (6, 2), (4, 3), (3, 6), (5, 20), (1, 70)]);
        let size = match self.aim {
            _ if self.run == Some(Change::Delete) => 70,
            Aim::Apart => size.max(choices.one_of([8, 20])),
            Aim::Duel(_) if self.content == Content::Scalars => choices.below(2),
            Aim::Duel(_) => choices.one_of([1, 1, 2, 3]),
            _ => size,
        };
        match self.content {
            Content::Characters | Content::Strings => {
                self.list(size.max(self.shortest), 0, choices)
            }
            Content::Nested if size > 0 && choices.chance(1, 2) => {
                let list = self.list(size.min(20), 1, choices);
                BTreeMap::from([(self.keys[0].clone(), list)]).into()
            }
            Content::Scalars | Content::Nested => {
                let size = if self.content == Content::Nested { size.min(20) } else { size };
                let start = self.map(size, 0, choices);
                if size > self.keys.len() && choices.chance(1, 2) {
                    self.keys.extend((0..3).map(|_| words::name(choices.below(size + 2))));
                }
                start
            }
        }
    }
}
