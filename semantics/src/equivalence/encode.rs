//! Numbers the identifiers of any state in a way that does not depend on their names. It turns the
//! state into a graph, and puts the graph's vertices in canonical order.
//!
//! Each identifier is a vertex, and so is each distinct pair of a location and a cell, however many
//! stores hold it. A vertex's colour is the shape of its term, and edges say which identifier stands
//! at each place in that term.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use super::graph::Graph;
use super::numbering::Numbering;
use super::{search, shape};
use crate::{Cell, Head, Lid, Rid, State, Term};

/// The labels of edges. The `n`th identifier in a term has the label `IN_TERM + n`.
const IN_SNAPSHOT: u32 = 0;
const IN_STORE: u32 = 1;
const AT_LOCATION: u32 = 2;
const IN_TERM: u32 = 3;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Vertex<'s> {
    Revision(Rid),
    Location(Lid),
    Cell(Lid, &'s Cell),
}

#[derive(Default)]
struct Encoder<'s> {
    vertices: Vec<Vertex<'s>>,
    numbers: FxHashMap<Vertex<'s>, u32>,
    edges: Vec<(u32, u32, u32)>,
}

pub(super) fn numbering(state: &State) -> Numbering {
    let mut encoder = Encoder::default();
    for (r, local) in state.iter() {
        let revision = encoder.vertex(Vertex::Revision(r));
        let label = encoder.term(revision, local.expr(), IN_TERM);
        encoder.term(revision, &local.all_notes().0, label);
        for (label, store) in [(IN_SNAPSHOT, local.snapshot()), (IN_STORE, local.store())] {
            for (l, cell) in store.iter() {
                let cell = encoder.vertex(Vertex::Cell(l, cell));
                encoder.edges.push((revision, label, cell));
            }
        }
    }
    let Encoder { vertices, edges, .. } = encoder;
    let mut numbering = Numbering::new();
    for v in search::canonical_order(&Graph::new(colours(state, &vertices), &edges)) {
        match vertices[v as usize] {
            Vertex::Revision(r) => numbering.revisions.add(r),
            Vertex::Location(l) => numbering.locations.add(l),
            Vertex::Cell(..) => {}
        }
    }
    numbering
}

impl<'s> Encoder<'s> {
    fn vertex(&mut self, vertex: Vertex<'s>) -> u32 {
        let next = self.vertices.len() as u32;
        let number = *self.numbers.entry(vertex).or_insert(next);
        if number == next {
            self.vertices.push(vertex);
            if let Vertex::Cell(l, cell) = vertex {
                let location = self.vertex(Vertex::Location(l));
                self.edges.push((number, AT_LOCATION, location));
                self.term(number, cell.value(), IN_TERM);
            }
        }
        number
    }

    /// Links `owner` to each identifier in `term`, with labels from `label` up. Returns the next.
    fn term(&mut self, owner: u32, term: &Term, label: u32) -> u32 {
        let to = match term.head() {
            Head::Loc(l) => self.vertex(Vertex::Location(l)),
            Head::Rev(r) => self.vertex(Vertex::Revision(r)),
            _ if !term.has_identifiers() => return label,
            _ => {
                let children = term.children().iter();
                return term
                    .descend(|| children.fold(label, |at, child| self.term(owner, child, at)));
            }
        };
        self.edges.push((owner, label, to));
        label + 1
    }
}

/// Each vertex's rank among the distinct kinds and shapes that the state holds.
fn colours(state: &State, vertices: &[Vertex<'_>]) -> Vec<u32> {
    let describe = |vertex: &Vertex<'_>| match *vertex {
        Vertex::Revision(r) => match state.get(r) {
            Some(local) if local.has_notes() => {
                ((4, None), Term::pair(local.expr().clone(), local.all_notes().0.clone()))
            }
            Some(local) => ((0, None), local.expr().clone()),
            None => ((1, None), Term::UNIT),
        },
        Vertex::Location(_) => ((2, None), Term::UNIT),
        Vertex::Cell(_, cell) => {
            ((3, Some((cell.writes(), cell.isolation()))), cell.value().clone())
        }
    };
    let described: Vec<_> = vertices.iter().map(describe).collect();
    let compare = |&a: &usize, &b: &usize| -> Ordering {
        let ((kind, term), (other_kind, other_term)) = (&described[a], &described[b]);
        kind.cmp(other_kind).then_with(|| shape::compare(term, other_term))
    };
    let mut sorted: Vec<usize> = (0..vertices.len()).collect();
    sorted.sort_unstable_by(compare);
    let mut colours = vec![0; vertices.len()];
    for (colour, same) in (0..).zip(sorted.chunk_by(|a, b| compare(a, b).is_eq())) {
        same.iter().for_each(|&v| colours[v] = colour);
    }
    colours
}
