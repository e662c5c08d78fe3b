//! Deciding whether two states, given as lists of pieces, are renamings of each other (≈).
//!
//! Two pieces of one class list their identifiers in corresponding order. So pairing the pieces of
//! two states builds a renaming without a look at any term. The pairing is greedy and may fail where
//! a renaming exists; the general test in [`crate::equivalence`] then decides.

use super::fingerprint::Fingerprinter;
use super::pieces::{NO_CLASS, Piece, Pieces};
use crate::equivalence::equivalent;

const NONE: u32 = u32::MAX;

/// What the bijection says of one identifier. Every field is `NONE` between comparisons.
#[derive(Clone, Copy)]
struct Entry {
    image: u32,
    preimage: u32,
    /// The piece on the right that it names, until that has been paired.
    unpaired: u32,
}

/// Scratch space for a bijection between the identifiers of two states.
#[derive(Default)]
pub(super) struct Matcher {
    /// An entry for each identifier, by slot.
    entries: Vec<Entry>,
    /// The identifiers with an image, oldest first.
    trail: Vec<u32>,
    fingerprinter: Fingerprinter,
}

impl Matcher {
    /// `a ≈ b`
    pub(super) fn equivalent(&mut self, pieces: &Pieces, a: &[u32], b: &[u32]) -> bool {
        a.len() == b.len() && (a.iter().eq(b) || self.finds_renaming(pieces, a, b))
    }

    /// Tries the cheap ways first. Only the last is sure to find a renaming if there is one.
    fn finds_renaming(&mut self, pieces: &Pieces, a: &[u32], b: &[u32]) -> bool {
        if self.pair_all(pieces, a, b, |_, _| true) {
            return true;
        }
        let [left, right] = [a, b].map(|state| self.fingerprinter.colours(pieces, state).to_vec());
        let sum = |colours: &[u64]| colours.iter().fold(0, |sum, colour| colour.wrapping_add(sum));
        sum(&left) == sum(&right)
            && (self.pair_all(pieces, a, b, |at, other_at| left[at] == right[other_at])
                || equivalent(&pieces.state(a), &pieces.state(b)))
    }

    /// Pairs each piece with the first that fits, among those at positions that `alike` allows.
    /// Success is a renaming of `a` to `b`; failure shows nothing.
    fn pair_all(
        &mut self,
        pieces: &Pieces,
        a: &[u32],
        b: &[u32],
        alike: impl Fn(usize, usize) -> bool,
    ) -> bool {
        self.entries.resize(pieces.slots(), Entry { image: NONE, preimage: NONE, unpaired: NONE });
        b.iter().for_each(|&piece| self.entries[pieces[piece].slot() as usize].unpaired = piece);
        let paired = a.iter().enumerate().all(|(at, &piece)| {
            let piece = &pieces[piece];
            match self.entries[piece.slot() as usize].image {
                NONE => (at..b.len())
                    .chain((0..at).rev())
                    .any(|other_at| alike(at, other_at) && self.pair(piece, &pieces[b[other_at]])),
                image => {
                    let other = self.entries[image as usize].unpaired;
                    other != NONE && self.pair(piece, &pieces[other])
                }
            }
        });
        b.iter().for_each(|&piece| self.entries[pieces[piece].slot() as usize].unpaired = NONE);
        self.undo(0);
        paired
    }

    /// Extends the bijection so that it renames `piece` to `other`, or leaves it as it was.
    #[inline(always)]
    fn pair(&mut self, piece: &Piece, other: &Piece) -> bool {
        if piece.class != other.class
            || piece.class == NO_CLASS
            || self.entries[other.slot() as usize].unpaired == NONE
        {
            return false;
        }
        let mark = self.trail.len();
        for (from, to) in piece.mentions.iter().zip(&other.mentions) {
            let (from, to) = (from.slot, to.slot);
            let image = self.entries[from as usize].image;
            if image == NONE && self.entries[to as usize].preimage == NONE {
                self.entries[from as usize].image = to;
                self.entries[to as usize].preimage = from;
                self.trail.push(from);
            } else if image != to {
                self.undo(mark);
                return false;
            }
        }
        self.entries[other.slot() as usize].unpaired = NONE;
        true
    }

    fn undo(&mut self, mark: usize) {
        for from in self.trail.drain(mark..) {
            let to = std::mem::replace(&mut self.entries[from as usize].image, NONE);
            self.entries[to as usize].preimage = NONE;
        }
    }
}
