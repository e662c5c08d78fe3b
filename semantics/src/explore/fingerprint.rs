//! A hash of a list of pieces that no renaming changes. It only says where to look for a state.
//!
//! An identifier's colour is the sum of its roles in all pieces. If that tells all revisions apart,
//! the fingerprint sums the squares of the colours, which takes little to update when one piece
//! changes. If not, colours are refined until they tell no more revisions apart.

use super::pieces::{Piece, Pieces};
use crate::equivalence::shape::mix;

/// Each round sees one revision further along a chain of like ones.
const MOST_ROUNDS: usize = 12;

/// Makes fingerprints, the faster the more each state is like the one before.
#[derive(Default)]
pub(super) struct Fingerprinter {
    /// The current state's pieces, and the slots of their own identifiers.
    state: Vec<u32>,
    owners: Vec<u32>,
    /// Its identifiers' colours, by slot.
    identifiers: Vec<u64>,
    /// The sum of their squares, and of its pieces' shapes.
    sum: u64,
    /// Scratch space: the colours of revisions, and of identifiers in later rounds.
    colours: Vec<u64>,
    sorted: Vec<u64>,
    refined: Vec<u64>,
}

impl Fingerprinter {
    pub(super) fn of(&mut self, pieces: &Pieces, state: &[u32]) -> u64 {
        self.move_to(pieces, state);
        self.current(pieces)
    }

    /// The fingerprint that the current state would have if one revision were another piece.
    #[inline]
    pub(super) fn with_piece(&mut self, pieces: &Pieces, at: usize, piece: u32) -> u64 {
        let (old, sum) = (self.state[at], self.sum);
        self.replace(pieces, at, piece);
        let fingerprint = self.current(pieces);
        self.replace(pieces, at, old);
        // Restoring the sum spares working it out.
        self.sum = sum;
        fingerprint
    }

    /// A colour for each piece, as fine as refinement makes it. Any renaming keeps the colours.
    pub(super) fn colours(&mut self, pieces: &Pieces, state: &[u32]) -> &[u64] {
        self.move_to(pieces, state);
        self.stabilise(pieces);
        &self.colours
    }

    /// Makes `state` the current one.
    pub(super) fn move_to(&mut self, pieces: &Pieces, state: &[u32]) {
        self.identifiers.resize(pieces.slots(), 0);
        for piece in self.state.drain(state.len().min(self.state.len())..) {
            self.sum = self.sum.wrapping_add(count::<false>(&mut self.identifiers, &pieces[piece]));
        }
        self.owners.resize(state.len(), 0);
        for (at, &piece) in state.iter().enumerate() {
            match self.state.get(at) {
                Some(&old) if old == piece => continue,
                Some(_) => self.replace(pieces, at, piece),
                None => {
                    self.state.push(piece);
                    let change = count::<true>(&mut self.identifiers, &pieces[piece]);
                    self.sum = self.sum.wrapping_add(change);
                }
            }
            self.owners[at] = pieces[piece].slot();
        }
    }

    #[inline(always)]
    fn replace(&mut self, pieces: &Pieces, at: usize, piece: u32) {
        let old = std::mem::replace(&mut self.state[at], piece);
        self.sum = (self.sum)
            .wrapping_add(count::<false>(&mut self.identifiers, &pieces[old]))
            .wrapping_add(count::<true>(&mut self.identifiers, &pieces[piece]));
    }

    #[inline(always)]
    fn current(&mut self, pieces: &Pieces) -> u64 {
        let refined = if self.all_distinct() { 0 } else { self.stabilise(pieces) };
        mix(self.sum, refined)
    }

    /// Whether no two revisions have one colour. Few are compared without a branch.
    #[inline]
    fn all_distinct(&mut self) -> bool {
        const FEW: usize = 8;
        if self.state.len() > FEW {
            self.first_colours();
            return self.distinct() == self.state.len();
        }
        let colours: [u64; FEW] = std::array::from_fn(|at| {
            self.owners.get(at).map_or(at as u64, |&own| self.identifiers[own as usize])
        });
        let mut repeats = false;
        for at in 0..FEW {
            for earlier in 0..at {
                repeats |= colours[at] == colours[earlier];
            }
        }
        !repeats
    }

    #[inline]
    fn first_colours(&mut self) {
        self.colours.clear();
        self.colours.extend(self.owners.iter().map(|&own| self.identifiers[own as usize]));
    }

    /// Refines the colours of revisions until a round tells no more apart, and returns their sum.
    fn stabilise(&mut self, pieces: &Pieces) -> u64 {
        self.first_colours();
        let mut distinct = self.distinct();
        for _ in 0..MOST_ROUNDS {
            self.refine(pieces);
            if std::mem::replace(&mut distinct, self.distinct()) == distinct {
                break;
            }
        }
        self.colours.iter().fold(0, |sum, colour| colour.wrapping_add(sum))
    }

    /// Mixes each revision's colour with those of the revisions that it shares identifiers with.
    fn refine(&mut self, pieces: &Pieces) {
        self.refined.resize(pieces.slots(), 0);
        let (state, refined) = (&self.state, &mut self.refined[..]);
        for (&piece, &colour) in state.iter().zip(&self.colours) {
            for mention in &pieces[piece].mentions {
                let sum = &mut refined[mention.slot as usize];
                *sum = sum.wrapping_add(colour.wrapping_mul(mention.role.into()));
            }
        }
        for (&piece, colour) in state.iter().zip(&mut self.colours) {
            let around = pieces[piece].mentions.iter().fold(0, |sum, mention| {
                refined[mention.slot as usize].wrapping_mul(mention.role.into()).wrapping_add(sum)
            });
            *colour = mix(*colour, around);
        }
        if refined.len() <= 64 {
            refined.fill(0);
        } else {
            let mentions = state.iter().flat_map(|&piece| &pieces[piece].mentions);
            mentions.for_each(|mention| refined[mention.slot as usize] = 0);
        }
    }

    /// How many colours of revisions there are.
    #[inline]
    fn distinct(&mut self) -> usize {
        let colours = &self.colours;
        if colours.len() > 24 {
            self.sorted.clone_from(colours);
            self.sorted.sort_unstable();
            self.sorted.dedup();
            return self.sorted.len();
        }
        let is_first =
            |at: usize| colours[..at].iter().fold(true, |all, c| all & (*c != colours[at]));
        (0..colours.len()).filter(|&at| is_first(at)).count()
    }
}

/// Adds the roles of `piece` to the colours, or takes them away. Returns the change to the sum.
#[inline(always)]
fn count<const ADD: bool>(identifiers: &mut [u64], piece: &Piece) -> u64 {
    let signed = |n: u64| if ADD { n } else { n.wrapping_neg() };
    piece.mentions.iter().fold(signed(piece.shape), |change, mention| {
        let (colour, role) = (&mut identifiers[mention.slot as usize], signed(mention.role.into()));
        let old = std::mem::replace(colour, colour.wrapping_add(role));
        // new² − old² = (new − old)(new + old)
        change.wrapping_add(role.wrapping_mul(colour.wrapping_add(old)))
    })
}
