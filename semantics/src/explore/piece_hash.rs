//! Hashes of one piece that stay the same when its identifiers are renamed.
//!
//! The *shape* is a hash of the whole piece. The *role* of an identifier is a hash of the shape and
//! of the places where that identifier occurs. Fingerprints of states are built from these.
//!
//! Names must not enter either hash, so an identifier is known by the order in which a walk from the
//! expression through the stores meets it. Those that the walk does not reach all look alike.

use crate::equivalence::numbering::Numbering;
use crate::equivalence::shape::{self, mix};
use crate::{Cell, Head, Lid, Local, Rid, Term};

/// How deep in a term the order of identifiers is looked at. A long program would otherwise be
/// walked to its end at every step.
const DEPTH: usize = 128;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Identifier {
    Location(Lid),
    Revision(Rid),
}

pub(super) struct Description {
    /// A hash of the whole piece.
    pub(super) shape: u64,
    /// Every identifier that occurs, once, with its role. The revision's own comes first. What only
    /// the garbage of a large store holds is left out.
    pub(super) roles: Vec<(Identifier, u32)>,
}

/// The shape of `r ↦ local`, and the roles of its identifiers.
pub(super) fn describe(r: Rid, local: &Local) -> Description {
    let mut roles = Roles::reachable(r, local);
    let mut shape = roles.add(shape::of_term(local.expr()), local.expr());
    if local.has_notes() {
        let notes = &local.all_notes().0;
        shape = shape.wrapping_add(roles.add(mix(3, shape::of_term(notes)), notes));
    }
    for (kind, store) in [(1, local.snapshot()), (2, local.store())] {
        let reached = &roles.numbering.locations.ids()[..roles.reached[1]];
        let cells: Vec<(Lid, &Cell)> = match store.is_large() {
            true => reached.iter().filter_map(|&l| Some((l, store.get(l)?))).collect(),
            false => store.iter().collect(),
        };
        shape = shape.wrapping_add(mix(kind, store.shape()));
        for (l, cell) in cells {
            let at = Identifier::Location(l);
            let fact =
                roles.add(mix(mix(kind, shape::of_cell(cell)), roles.name(at)), cell.value());
            roles.credit(at, fact);
            shape = shape.wrapping_add(fact);
        }
    }
    let Roles { numbering, sums: [of_revisions, of_locations], .. } = &roles;
    let revisions = numbering.revisions.ids().iter().map(|&r| Identifier::Revision(r));
    let locations = numbering.locations.ids().iter().map(|&l| Identifier::Location(l));
    let all = revisions.zip(of_revisions).chain(locations.zip(of_locations));
    // A role has 31 bits, so that the difference of two fits in an `i32`.
    let role = |(id, &sum)| (id, mix(mix(shape, roles.name(id)), sum) as u32 >> 1 | 1);
    Description { shape, roles: all.map(role).collect() }
}

/// The roles of a piece's identifiers while they are being added up.
struct Roles {
    numbering: Numbering,
    /// How many revision identifiers and locations the expression leads to. These are numbered
    /// alike under any renaming; the order of the rest depends on their names.
    reached: [usize; 2],
    /// For each identifier in the numbering, a hash of the places where it occurs.
    sums: [Vec<u64>; 2],
}

impl Roles {
    fn reachable(r: Rid, local: &Local) -> Self {
        let mut numbering = Numbering::new();
        numbering.revisions.add(r);
        numbering.add_within(local.expr(), DEPTH);
        numbering.add_within(&local.all_notes().0, DEPTH);
        let mut followed = 0;
        while let Some(&l) = numbering.locations.ids().get(followed) {
            for cell in [local.snapshot().get(l), local.store().get(l)].into_iter().flatten() {
                numbering.add_within(cell.value(), DEPTH);
            }
            followed += 1;
        }
        let reached = [numbering.revisions.ids().len(), followed];
        Self { numbering, reached, sums: reached.map(|count| vec![0; count]) }
    }

    fn place(&self, id: Identifier) -> (usize, Option<usize>) {
        match id {
            Identifier::Revision(r) => (0, self.numbering.revisions.place(r)),
            Identifier::Location(l) => (1, self.numbering.locations.place(l)),
        }
    }

    /// What can be said of `id` whatever its name: its kind, and its place if it was reached.
    fn name(&self, id: Identifier) -> u64 {
        let (kind, place) = self.place(id);
        let rank = place.filter(|&place| place < self.reached[kind]).map_or(0, |place| place + 1);
        (2 * rank + kind) as u64
    }

    fn credit(&mut self, id: Identifier, fact: u64) {
        match self.place(id) {
            (kind, Some(place)) => {
                self.sums[kind][place] = self.sums[kind][place].wrapping_add(fact)
            }
            (kind, None) => {
                self.sums[kind].push(fact);
                match id {
                    Identifier::Revision(r) => self.numbering.revisions.add(r),
                    Identifier::Location(l) => self.numbering.locations.add(l),
                }
            }
        }
    }

    /// Credits the identifiers of `term` with occurring in it, and returns `fact` with their names.
    fn add(&mut self, fact: u64, term: &Term) -> u64 {
        match term.head() {
            Head::Loc(l) => self.add_in_order(fact, [Identifier::Location(l)].into_iter()),
            Head::Rev(r) => self.add_in_order(fact, [Identifier::Revision(r)].into_iter()),
            _ if !term.has_identifiers() => fact,
            _ => {
                term.revisions().iter().for_each(|r| self.credit(Identifier::Revision(r), fact));
                term.locations().iter().for_each(|l| self.credit(Identifier::Location(l), fact));
                let mut near = Numbering::new();
                near.add_within(term, DEPTH);
                let revisions = near.revisions.ids().iter().map(|&r| Identifier::Revision(r));
                let locations = near.locations.ids().iter().map(|&l| Identifier::Location(l));
                self.add_in_order(fact, revisions.chain(locations))
            }
        }
    }

    fn add_in_order(&mut self, fact: u64, ids: impl Iterator<Item = Identifier> + Clone) -> u64 {
        let fact = ids.clone().fold(fact, |fact, id| mix(fact, self.name(id)));
        ids.zip(1..).for_each(|(id, at)| self.credit(id, mix(fact, at)));
        fact
    }
}
