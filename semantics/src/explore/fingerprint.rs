//! The fingerprint of a state: a hash that is the same for all its renamings.
//!
//! Each piece gives each of its identifiers a role, which is a hash of how the piece uses it. The
//! *colour* of an identifier in a state is the sum of its roles in all the pieces. The fingerprint
//! is made from the shapes of the pieces and the squares of the colours. The squares tell a state in
//! which two pieces share an identifier from one in which each has its own.
//!
//! If two revisions have the same colour, the state may be symmetric, and too many states that are
//! not equivalent would share a fingerprint. The colours are then refined: each is mixed with those
//! of its neighbours, until a round tells no more revisions apart.
//!
//! Most steps change one piece. A [`Difference`] then gives the fingerprint of the successor from
//! the colours of its parent, in a few multiplications.

use smallvec::SmallVec;

use super::pieces::{Piece, Pieces};
use crate::equivalence::shape::mix;
use crate::id::set_bits;

/// Each round of refinement sees one revision further along a chain of similar revisions.
const MOST_ROUNDS: usize = 12;

/// The colours of revisions are compared in groups of this many, without a branch.
const GROUP: usize = 8;

/// What replacing one piece by another does to the colours, in whatever state it happens.
///
/// If each colour `c` rises by `d`, the sum of their squares rises by `Σ d² + 2 Σ c d`. Only the
/// second term depends on the state.
pub(super) struct Difference {
    /// `Σ d²`, plus the rise in the piece's shape.
    constant: u64,
    /// Each slot with its `d`, in groups of four that are padded with zeros. The slot of the
    /// revision itself comes first.
    rises: Box<[[(u32, i32); 4]]>,
}

impl Difference {
    /// Pieces with more mentions than this get no difference, which would double their memory.
    const MOST_MENTIONS: usize = 16;

    /// The difference between two pieces of one revision, unless it would be large or would change
    /// the colour of another revision.
    pub(super) fn between(pieces: &Pieces, old: u32, new: u32) -> Option<Self> {
        let is_plain = |piece| {
            pieces[piece].mentions.len() <= Self::MOST_MENTIONS
                && pieces.mentions_only_itself(piece)
        };
        if !is_plain(old) || !is_plain(new) {
            return None;
        }
        let (old, new) = (&pieces[old], &pieces[new]);
        let mut rises: SmallVec<[(u32, i32); 8]> =
            new.mentions.iter().map(|mention| (mention.slot, mention.role as i32)).collect();
        for mention in &old.mentions {
            match rises.iter_mut().find(|(slot, _)| *slot == mention.slot) {
                Some((_, rise)) => *rise -= mention.role as i32,
                None => rises.push((mention.slot, -(mention.role as i32))),
            }
        }
        let squares = rises.iter().map(|&(_, rise)| i64::from(rise).pow(2) as u64);
        let constant = squares.fold(new.shape.wrapping_sub(old.shape), u64::wrapping_add);
        rises.resize(rises.len().next_multiple_of(4), (0, 0));
        Some(Self { constant, rises: rises.as_chunks().0.into() })
    }

    pub(super) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.rises)
    }
}

/// Makes fingerprints. It keeps the colours of one state, and moves to another in time that depends
/// on how many of their pieces differ.
#[derive(Default)]
pub(super) struct Fingerprinter {
    /// The current state's pieces, and the slots of their own identifiers.
    state: Vec<u32>,
    owners: Vec<u32>,
    /// Its identifiers' colours, by slot.
    identifiers: Vec<u64>,
    /// The sum of their squares, and of its pieces' shapes.
    sum: u64,
    /// The lower halves of its revisions' colours, padded to whole groups.
    halves: Vec<[u32; GROUP]>,
    /// Whether those all differ, so that the fingerprint needs no refinement.
    all_distinct: bool,
    /// Scratch space: the colours of revisions, and of identifiers in later rounds.
    colours: Vec<u64>,
    sorted: Vec<u64>,
    refined: Vec<u64>,
}

impl Fingerprinter {
    /// The fingerprint of `state`, which becomes the current one.
    pub(super) fn of(&mut self, pieces: &Pieces, state: &[u32]) -> u64 {
        self.move_to(pieces, state);
        let refined = if self.all_distinct { 0 } else { self.stabilise(pieces) };
        mix(self.sum, refined)
    }

    /// The fingerprint of the current state after `difference` in its piece at `at`, or `None` if
    /// that might need refinement.
    #[inline(always)]
    pub(super) fn after(&self, at: usize, difference: &Difference) -> Option<u64> {
        let own = self.halves.as_flattened()[at].wrapping_add_signed(difference.rises[0][0].1);
        let is_taken = |group: &[u32; GROUP]| group.iter().fold(false, |any, &c| any | (c == own));
        if !self.all_distinct || self.halves.iter().any(is_taken) {
            return None;
        }
        let mut products = 0_u64;
        for group in &difference.rises {
            for &(slot, rise) in group {
                let product = self.identifiers[slot as usize].wrapping_mul(i64::from(rise) as u64);
                products = products.wrapping_add(product);
            }
        }
        Some(mix(self.sum.wrapping_add(difference.constant).wrapping_add(products << 1), 0))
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
        self.owners.truncate(state.len());
        // The positions that differ are gathered as bits, since a branch on each is unpredictable.
        for start in (0..self.state.len()).step_by(64) {
            let pairs = self.state[start..].iter().zip(&state[start..]).take(64).enumerate();
            let differ = pairs.fold(0, |bits, (at, (old, new))| bits | u64::from(old != new) << at);
            for at in set_bits(differ).map(|bit| start + bit as usize) {
                self.replace(pieces, at, state[at]);
            }
        }
        for &piece in &state[self.state.len()..] {
            self.state.push(piece);
            self.owners.push(pieces[piece].slot());
            self.sum = self.sum.wrapping_add(count::<true>(&mut self.identifiers, &pieces[piece]));
        }
        self.compare_revisions();
    }

    #[inline(always)]
    fn replace(&mut self, pieces: &Pieces, at: usize, piece: u32) {
        let old = std::mem::replace(&mut self.state[at], piece);
        self.owners[at] = pieces[piece].slot();
        self.sum = (self.sum)
            .wrapping_add(count::<false>(&mut self.identifiers, &pieces[old]))
            .wrapping_add(count::<true>(&mut self.identifiers, &pieces[piece]));
    }

    /// Brings `halves` and `all_distinct` up to date.
    #[inline]
    fn compare_revisions(&mut self) {
        let len = self.owners.len();
        // The padding depends only on the length, so it treats all renamings of a state alike.
        self.halves.clear();
        self.halves.resize(len.div_ceil(GROUP), std::array::from_fn(|at| at as u32));
        for (half, &own) in self.halves.as_flattened_mut().iter_mut().zip(&self.owners) {
            *half = self.identifiers[own as usize] as u32;
        }
        self.all_distinct = if let [group] = self.halves[..] {
            let pairs = (0..GROUP).flat_map(|at| (0..at).map(move |earlier| (at, earlier)));
            !pairs.fold(false, |any, (a, b)| any | (group[a] == group[b]))
        } else {
            self.colours.clear();
            self.colours.extend(self.halves.as_flattened()[..len].iter().map(|&c| u64::from(c)));
            self.distinct() == len
        };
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
