//! The range from which a random program draws its constants.

use crate::Choices;

/// Where a program's constants lie. A fault in a merge often needs two or three values of one
/// kind at once, which values drawn one by one would seldom be.
#[derive(Clone, Copy)]
pub(super) enum Palette {
    Mixed,
    Negative,
    /// So far apart that a sum or a difference of two may not fit where each of them does.
    Wide,
    /// So close to this number that values are often equal, or on either side of it.
    Around(i64),
}

impl Palette {
    pub(super) fn new(choices: &mut Choices) -> Palette {
        match choices.below(8) {
            0..3 => Palette::Mixed,
            3 => Palette::Wide,
            4 => Palette::Negative,
            5 | 6 => Palette::Around(0),
            _ => Palette::Around(boundary(choices)),
        }
    }
}

/// Where a narrower integer wraps, or a single-precision float starts to round.
pub(super) fn boundary(choices: &mut Choices) -> i64 {
    choices.one_of([1, -1]) * (1 << choices.one_of([8, 16, 24, 31, 32, 36]))
}
