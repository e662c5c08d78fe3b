//! The expressions inside a random program's statements.

use revcheck_semantics::{Op, Term};

use super::block::Block;
use super::palette::{Palette, boundary};
use super::script::Script;

impl Script<'_> {
    pub(super) fn constant(&mut self) -> Term {
        let small = self.choices.between(1, 99) as i64;
        Term::int(match (self.palette, self.choices.below(40)) {
            (Palette::Around(centre), _) => centre + small % 5 - 2,
            (Palette::Negative, _) | (Palette::Mixed, 35..38) => -small,
            (Palette::Mixed, 0..32) => small,
            (Palette::Mixed, 32..35) => 0,
            (Palette::Mixed | Palette::Wide, _) => {
                self.choices.one_of([1, -1]) * small + boundary(self.choices)
            }
        })
    }

    /// A constant to add to a value, after which that is still of the palette.
    pub(super) fn step(&mut self) -> Term {
        match self.palette {
            Palette::Around(_) => Term::int(self.choices.one_of([1, 1, -1, 2])),
            _ => self.constant(),
        }
    }

    pub(super) fn integer(&mut self, block: &Block) -> Term {
        let names = &block.names;
        let chosen = match self.choices.below(4) {
            0 => self.choices.pick(&names.integers).cloned(),
            1 => self
                .choices
                .pick(&names.functions)
                .map(|function| Term::app(function.clone(), Term::int(2))),
            _ => self
                .choices
                .pick(&names.locations)
                .map(|(location, ..)| Term::get(location.clone())),
        };
        chosen.unwrap_or_else(|| self.constant())
    }

    pub(super) fn boolean(&mut self, block: &Block) -> Term {
        match self.choices.below(6) {
            0..3 => Term::op(Op::Less, self.integer(block), self.integer(block)),
            3 => Term::op(Op::Eq, self.integer(block), self.integer(block)),
            truth => Term::bool(truth == 4),
        }
    }
}
