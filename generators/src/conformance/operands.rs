//! The expressions inside a random program's statements.

use super::scope::{Block, Stored};
use super::script::{Move, Script};

impl Script<'_> {
    pub(super) fn constant(&mut self) -> String {
        let small = self.choices.between(1, 99) as i64;
        let number = match self.choices.below(40) {
            0..32 => small,
            32..35 => 0,
            35..38 => -small,
            // Past what a narrower integer holds.
            _ => {
                self.choices.one_of([1, -1])
                    * ((1 << self.choices.one_of([8, 16, 24, 31, 32, 36])) + small)
            }
        };
        if number < 0 { format!("({number})") } else { number.to_string() }
    }

    pub(super) fn integer(&mut self, block: &Block) -> String {
        let names = &block.names;
        let chosen = match self.choices.below(4) {
            0 => self.choices.pick(&names.integers).cloned(),
            1 => self.choices.pick(&names.functions).map(|function| format!("{function} 2")),
            _ => self.choices.pick(&names.locations).map(|(location, _)| format!("!{location}")),
        };
        chosen.unwrap_or_else(|| self.constant())
    }

    pub(super) fn boolean(&mut self, block: &Block) -> String {
        match self.choices.one_of(["<", "<", "<", "==", "true", "false"]) {
            constant @ ("true" | "false") => constant.into(),
            test => format!("({} {test} {})", self.integer(block), self.integer(block)),
        }
    }

    pub(super) fn storable(&mut self, block: &Block, stored: Stored) -> String {
        match stored {
            Stored::Boolean => self.boolean(block),
            Stored::Function => format!("(\\n. n + {})", self.integer(&block.without_stores())),
            Stored::Location => match self.choices.pick(&block.names.locations).cloned() {
                Some((old, _)) if !self.possible(Move::New, block) || self.choices.chance(1, 2) => {
                    old
                }
                _ => format!("(ref[{}] {})", self.isolation(), self.constant()),
            },
        }
    }
}

/// An integer that depends on what `store` holds.
pub(super) fn load(store: &str, stored: Stored) -> String {
    match stored {
        Stored::Location => format!("!(!{store})"),
        Stored::Function => format!("(!{store}) 1"),
        Stored::Boolean => format!("(if !{store} then 1 else 2)"),
    }
}
