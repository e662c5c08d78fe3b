//! A hash of a list of pieces that no renaming changes. It only says where to look for a state.
//!
//! This is colour refinement on hashes: an identifier's colour sums its roles in all pieces, and a
//! piece's colour mixes its shape with the colours of its identifiers.

use super::pieces::Pieces;
use crate::equivalence::shape::mix;

/// Each round sees one revision further along a chain of like ones.
const MOST_ROUNDS: usize = 12;

/// Scratch space for fingerprints.
#[derive(Default)]
pub(super) struct Fingerprinter {
    /// By slot. All zero between uses.
    identifiers: Vec<u64>,
    colours: Vec<u64>,
    sorted: Vec<u64>,
}

impl Fingerprinter {
    pub(super) fn of(&mut self, pieces: &Pieces, state: &[u32]) -> u64 {
        self.identifiers.resize(pieces.slots(), 0);
        self.colours.clear();
        self.colours.extend(state.iter().map(|&piece| pieces[piece].shape));
        let mut distinct = 0;
        for _ in 0..MOST_ROUNDS {
            self.refine(pieces, state);
            let before = std::mem::replace(&mut distinct, self.distinct());
            if distinct == state.len() || distinct == before {
                break;
            }
        }
        self.colours.iter().fold(0, |sum, colour| colour.wrapping_add(sum))
    }

    #[inline]
    fn refine(&mut self, pieces: &Pieces, state: &[u32]) {
        let identifiers = &mut self.identifiers[..];
        for (&piece, &colour) in state.iter().zip(&self.colours) {
            for mention in &pieces[piece].mentions {
                let sum = &mut identifiers[mention.slot as usize];
                *sum = sum.wrapping_add(colour.wrapping_mul(mention.role.into()));
            }
        }
        for (&piece, colour) in state.iter().zip(&mut self.colours) {
            let around = pieces[piece].mentions.iter().fold(0, |sum, mention| {
                identifiers[mention.slot as usize]
                    .wrapping_mul(mention.role.into())
                    .wrapping_add(sum)
            });
            *colour = mix(*colour, around);
        }
        if identifiers.len() <= 64 {
            identifiers.fill(0);
        } else {
            let mentions = state.iter().flat_map(|&piece| &pieces[piece].mentions);
            mentions.for_each(|mention| identifiers[mention.slot as usize] = 0);
        }
    }

    #[inline]
    fn distinct(&mut self) -> usize {
        let colours = &self.colours;
        if colours.len() <= 24 {
            let repeats =
                |at: usize| colours[..at].iter().fold(false, |any, c| any | (*c == colours[at]));
            return (0..colours.len()).filter(|&at| !repeats(at)).count();
        }
        self.sorted.clone_from(colours);
        self.sorted.sort_unstable();
        self.sorted.dedup();
        self.sorted.len()
    }
}
