//! Deciding ≈ between two lists of pieces.

use super::fingerprint::Fingerprinter;
use super::pieces::{NO_CLASS, Piece, Pieces};
use crate::equivalence::equivalent;

const NONE: u32 = u32::MAX;

/// What is known of one identifier. All `NONE` between uses.
#[derive(Clone, Copy)]
struct Slot {
    image: u32,
    preimage: u32,
    /// The piece on the right that it names, until that has been paired.
    unpaired: u32,
}

/// Scratch space for a bijection between the identifiers of two states.
#[derive(Default)]
pub(super) struct Pairing {
    slots: Vec<Slot>,
    /// The identifiers with an image, oldest first.
    trail: Vec<u32>,
    fingerprinter: Fingerprinter,
}

impl Pairing {
    /// `a ≈ b`
    #[inline]
    pub(super) fn equivalent(&mut self, pieces: &Pieces, a: &[u32], b: &[u32]) -> bool {
        a.len() == b.len() && (a.iter().zip(b).all(|(a, b)| a == b) || self.renamed(pieces, a, b))
    }

    /// Tries the cheap ways first. Only the last is sure to find a renaming if there is one.
    fn renamed(&mut self, pieces: &Pieces, a: &[u32], b: &[u32]) -> bool {
        if self.pair_all(pieces, a, b, |_, _| true) {
            return true;
        }
        let [left, right] = [a, b].map(|state| self.fingerprinter.colours(pieces, state).to_vec());
        let sum = |colours: &[u64]| colours.iter().fold(0, |sum, colour| colour.wrapping_add(sum));
        sum(&left) == sum(&right)
            && (self.pair_all(pieces, a, b, |at, other_at| left[at] == right[other_at])
                || equivalent(&pieces.state(a), &pieces.state(b)))
    }

    /// Pairs each piece with the first that fits, among those at places that `alike` allows.
    /// Success is a renaming of `a` to `b`; failure shows nothing.
    fn pair_all(
        &mut self,
        pieces: &Pieces,
        a: &[u32],
        b: &[u32],
        alike: impl Fn(usize, usize) -> bool,
    ) -> bool {
        self.slots.resize(pieces.slots(), Slot { image: NONE, preimage: NONE, unpaired: NONE });
        b.iter().for_each(|&piece| self.slots[pieces[piece].slot() as usize].unpaired = piece);
        let paired = a.iter().enumerate().all(|(at, &piece)| {
            let piece = &pieces[piece];
            match self.slots[piece.slot() as usize].image {
                NONE => (at..b.len())
                    .chain((0..at).rev())
                    .any(|other_at| alike(at, other_at) && self.pair(piece, &pieces[b[other_at]])),
                image => {
                    let other = self.slots[image as usize].unpaired;
                    other != NONE && self.pair(piece, &pieces[other])
                }
            }
        });
        b.iter().for_each(|&piece| self.slots[pieces[piece].slot() as usize].unpaired = NONE);
        self.undo(0);
        paired
    }

    /// Extends the bijection so that it renames `piece` to `other`, or leaves it as it was.
    #[inline]
    fn pair(&mut self, piece: &Piece, other: &Piece) -> bool {
        if piece.class != other.class
            || piece.class == NO_CLASS
            || self.slots[other.slot() as usize].unpaired == NONE
        {
            return false;
        }
        let mark = self.trail.len();
        for (from, to) in piece.mentions.iter().zip(&other.mentions) {
            let (from, to) = (from.slot, to.slot);
            let image = self.slots[from as usize].image;
            if image == NONE && self.slots[to as usize].preimage == NONE {
                self.slots[from as usize].image = to;
                self.slots[to as usize].preimage = from;
                self.trail.push(from);
            } else if image != to {
                self.undo(mark);
                return false;
            }
        }
        self.slots[other.slot() as usize].unpaired = NONE;
        true
    }

    fn undo(&mut self, mark: usize) {
        for from in self.trail.drain(mark..) {
            let to = std::mem::replace(&mut self.slots[from as usize].image, NONE);
            self.slots[to as usize].preimage = NONE;
        }
    }
}
