//! Pieces, the parts that states are made of. A *piece* is one revision with its local state,
//! `r ↦ ⟨σ, τ, e⟩`.
//!
//! A million states usually have only a few thousand distinct pieces between them. So each piece is
//! kept once and given a number, and a state is stored as the list of its pieces' numbers, in the
//! order of its revisions. Whatever concerns only one piece is then worked out only once.
//! If an extension keeps a shared part in the state, that is one more piece, under `Rid::SHARED`.

use std::ops::Index;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::piece_hash::{Description, Identifier, describe};
use crate::calculus::site::Offer;
use crate::equivalence::witness;
use crate::{Local, Rid, State};

/// A new piece is compared with this many classes of its shape. If it belongs to a further one, it
/// starts a class of its own, which only makes comparing states slower.
const CLASSES_TRIED: usize = 4;

/// The class of a piece that is too large to be put in one.
pub(super) const NO_CLASS: u32 = u32::MAX;

pub(super) struct Piece {
    pub(super) revision: Rid,
    pub(super) local: Local,
    /// A location and a revision identifier that are higher than any in the piece.
    pub(super) unused: Offer,
    /// A hash that no renaming changes.
    pub(super) shape: u64,
    /// Pieces of one class are renamings of each other, by pairing their `mentions` in order. One
    /// with a large store, which it does not mention all of, has [`NO_CLASS`].
    pub(super) class: u32,
    /// The identifiers of its [`Description`]. Its own comes first.
    pub(super) mentions: Box<[Mention]>,
}

impl Piece {
    /// The slot of its own identifier.
    #[inline]
    pub(super) fn slot(&self) -> u32 {
        self.mentions[0].slot
    }
}

/// An identifier that occurs in a piece.
#[derive(Clone, Copy)]
pub(super) struct Mention {
    /// The identifier's *slot*: its number among all those met so far, for use as an array index.
    pub(super) slot: u32,
    /// A hash of where it occurs in the piece.
    pub(super) role: u32,
}

/// A state, given as a list of pieces in which the position `at` holds `piece` instead.
#[derive(Clone, Copy)]
pub(super) struct Patched<'l> {
    pub(super) list: &'l [u32],
    /// It lies within the list, unless that is empty.
    pub(super) at: usize,
    pub(super) piece: u32,
}

impl Patched<'_> {
    /// Whether it has exactly the pieces `other`. Only the lengths decide which branches are taken.
    #[inline(always)]
    pub(super) fn is(self, other: &[u32]) -> bool {
        let Self { list, at, piece } = self;
        if list.len() != other.len() || list.is_empty() {
            return list == other;
        }
        let differences: u32 = list.iter().zip(other).map(|(a, b)| u32::from(a != b)).sum();
        (other[at] == piece) & (differences == u32::from(list[at] != piece))
    }

    #[inline(always)]
    pub(super) fn append_to(self, words: &mut Vec<u32>) {
        let at = words.len() + self.at;
        words.extend_from_slice(self.list);
        if let Some(word) = words.get_mut(at) {
            *word = self.piece;
        }
    }
}

/// Every piece met so far. Indexing by a piece's number gives the piece.
#[derive(Default)]
pub(super) struct Pieces {
    pieces: Vec<Piece>,
    numbers: FxHashMap<(Rid, Local), u32>,
    /// The first piece of each class, by shape.
    classes: FxHashMap<u64, SmallVec<[u32; CLASSES_TRIED]>>,
    slots: FxHashMap<Identifier, u32>,
    identifiers: Vec<Identifier>,
    heap_bytes: usize,
}

impl Index<u32> for Pieces {
    type Output = Piece;

    #[inline]
    fn index(&self, number: u32) -> &Piece {
        &self.pieces[number as usize]
    }
}

/// The memory of a hash map, counting the old table that is still held while it doubles.
pub(super) fn map_bytes<K, V>(map: &FxHashMap<K, V>) -> usize {
    map.capacity() * (size_of::<(K, V)>() + 1) * 3 / 2
}

impl Pieces {
    /// The number of `r ↦ local`. Of `local`, what nothing else shares is counted as new memory.
    pub(super) fn intern(&mut self, r: Rid, local: &Local) -> u32 {
        let next = self.pieces.len() as u32;
        let number = *self.numbers.entry((r, local.clone())).or_insert(next);
        if number == next {
            let mut alone = State::new();
            alone.set_part(r, Some(local.clone()));
            let Description { shape, roles } = describe(r, local);
            let (class, roles) = if local.snapshot().is_large() || local.store().is_large() {
                (NO_CLASS, roles)
            } else if let Some(found) = self.find_class(&alone, shape) {
                found
            } else {
                let classes = self.classes.entry(shape).or_default();
                classes.extend((classes.len() < CLASSES_TRIED).then_some(number));
                (number, roles)
            };
            let mention = |&(id, role)| Mention { slot: self.slot(id), role };
            let mentions: Box<[Mention]> = roles.iter().map(mention).collect();
            self.heap_bytes += local.unshared_bytes() + size_of_val(&*mentions) * 5 / 4;
            let (local, unused) = (local.clone(), Offer::unused(&alone));
            self.pieces.push(Piece { revision: r, local, unused, shape, class, mentions });
        }
        number
    }

    /// The class of the piece that `alone` holds, if it has one yet, and the mentions of that
    /// class's first piece as they are named in this one.
    fn find_class(&self, alone: &State, shape: u64) -> Option<(u32, Vec<(Identifier, u32)>)> {
        self.classes.get(&shape)?.iter().find_map(|&first| {
            let renaming = witness(&self.state(&[first]), alone)?;
            let rename = |mention: &Mention| match self.identifiers[mention.slot as usize] {
                Identifier::Location(l) => {
                    (Identifier::Location(renaming.location(l)), mention.role)
                }
                Identifier::Revision(r) => {
                    (Identifier::Revision(renaming.revision(r)), mention.role)
                }
            };
            Some((first, self[first].mentions.iter().map(rename).collect()))
        })
    }

    fn slot(&mut self, id: Identifier) -> u32 {
        *self.slots.entry(id).or_insert_with(|| {
            self.identifiers.push(id);
            self.identifiers.len() as u32 - 1
        })
    }

    /// Whether `piece` mentions no revision but its own.
    pub(super) fn mentions_only_itself(&self, piece: u32) -> bool {
        let mut others = self[piece].mentions[1..].iter();
        others.all(|other| matches!(self.identifiers[other.slot as usize], Identifier::Location(_)))
    }

    /// The number of distinct identifiers in all pieces.
    pub(super) fn slots(&self) -> usize {
        self.identifiers.len()
    }

    pub(super) fn len(&self) -> usize {
        self.pieces.len()
    }

    /// The state made of these pieces.
    pub(super) fn state(&self, numbers: &[u32]) -> State {
        let mut state = State::new();
        for piece in numbers.iter().map(|&number| &self[number]) {
            state.set_part(piece.revision, Some(piece.local.clone()));
        }
        state
    }

    /// Where the piece of `r` is in a state, or else where it would go.
    #[inline]
    pub(super) fn position(&self, state: &[u32], r: Rid) -> Result<usize, usize> {
        state.binary_search_by_key(&r, |&number| self[number].revision)
    }

    /// The memory of the pieces' own terms, stores and mentions.
    pub(super) fn heap_bytes(&self) -> usize {
        self.heap_bytes
    }

    pub(super) fn bytes(&self) -> usize {
        let tables = map_bytes(&self.numbers) + map_bytes(&self.classes) + map_bytes(&self.slots);
        tables + self.pieces.capacity() * size_of::<Piece>() + self.heap_bytes
    }
}
