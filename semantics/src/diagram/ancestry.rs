//! Which vertices of a revision diagram are ancestors of which. From that follow the greatest
//! common ancestor (gca) of two vertices, the locations written between two, and the conflicts at a
//! join.

use std::iter::successors;

use super::{Diagram, Join};
use crate::{Cell, Conflict, IdSet, Lid};

/// Which vertices of a diagram are ancestors of which. Each vertex counts as its own ancestor.
///
/// It keeps a vector clock for each fork and each join, so its size is quadratic in the lanes.
#[derive(Clone, Debug)]
pub struct Ancestry<'d> {
    diagram: &'d Diagram,
    /// All the vector clocks, one after another. A vertex's clock holds, for each lane, one more
    /// than its latest ancestor there, or 0 if it has none. The vertices between two joins share
    /// one clock, whose entry for their own lane is not used.
    clocks: Vec<usize>,
    /// Where each vertex's clock begins.
    offsets: Vec<usize>,
}

impl<'d> Ancestry<'d> {
    /// Works out the ancestry of the vertices of `diagram`.
    pub fn of(diagram: &'d Diagram) -> Self {
        let lanes = diagram.lanes.len();
        let clocks = Vec::with_capacity(2 * lanes * lanes);
        let mut this =
            Self { diagram, clocks, offsets: Vec::with_capacity(diagram.vertices.len()) };
        for vertex in &diagram.vertices {
            if let (Some(previous), None) = (vertex.previous, vertex.joinees().next()) {
                this.offsets.push(this.offsets[previous]);
                continue;
            }
            let offset = this.clocks.len();
            this.clocks.resize(offset + lanes, 0);
            for parent in
                vertex.previous.or(vertex.fork_point()).into_iter().chain(vertex.joinees())
            {
                for lane in 0..lanes {
                    let reach = this.reach(parent, lane);
                    this.clocks[offset + lane] = reach.max(this.clocks[offset + lane]);
                }
            }
            this.offsets.push(offset);
        }
        this
    }

    /// One more than the latest ancestor of `vertex` on `lane`, or 0 if it has none there.
    #[inline]
    fn reach(&self, vertex: usize, lane: usize) -> usize {
        let own = self.diagram.vertices[vertex].lane == lane;
        if own { vertex + 1 } else { self.clocks[self.offsets[vertex] + lane] }
    }

    /// Whether a path of steps, forks and joins leads from `ancestor` to `vertex`.
    #[inline]
    pub fn is_ancestor(&self, ancestor: usize, vertex: usize) -> bool {
        ancestor < self.reach(vertex, self.diagram.vertices[ancestor].lane)
    }

    /// The latest common ancestor of `x` and `y` on each lane that has one.
    fn common(&self, x: usize, y: usize) -> impl Iterator<Item = usize> {
        let lanes = 0..self.diagram.lanes.len();
        lanes.filter_map(move |lane| self.reach(x, lane).min(self.reach(y, lane)).checked_sub(1))
    }

    /// The common ancestor of `x` and `y` from which no other descends, if there is just one.
    pub fn gca(&self, x: usize, y: usize) -> Option<usize> {
        let latest = self.common(x, y).max()?;
        self.common(x, y).all(|other| self.is_ancestor(other, latest)).then_some(latest)
    }

    /// All common ancestors of `x` and `y` from which no other descends.
    pub fn greatest_common_ancestors(&self, x: usize, y: usize) -> Vec<usize> {
        let common: Vec<usize> = self.common(x, y).collect();
        let is_greatest = |&v: &usize| common.iter().all(|&w| v == w || !self.is_ancestor(v, w));
        common.iter().copied().filter(is_greatest).collect()
    }

    /// The ancestors of `to` that are not ancestors of `from`.
    fn between(&self, from: usize, to: usize) -> impl Iterator<Item = usize> {
        let vertices = &self.diagram.vertices;
        (0..self.diagram.lanes.len()).flat_map(move |lane| {
            let known = self.reach(from, lane);
            successors(self.reach(to, lane).checked_sub(1), |&vertex| vertices[vertex].previous)
                .take_while(move |&vertex| vertex >= known)
        })
    }

    /// The paper's `W(from, to)`: the locations made or written in the history of `to`, outside
    /// that of `from`.
    pub fn written(&self, from: usize, to: usize) -> IdSet<Lid> {
        self.between(from, to).flat_map(|vertex| self.diagram.vertices[vertex].writes()).collect()
    }

    /// The locations that joins merged in the history of `to`, outside that of `from`.
    fn merged(&self, from: usize, to: usize) -> IdSet<Lid> {
        let vertices = &self.diagram.vertices;
        let joinees = self.between(from, to).flat_map(|vertex| vertices[vertex].joinees());
        joinees.fold(IdSet::new(), |merged, joinee| {
            let first = self.diagram.lane_at(joinee).first;
            merged.union(&self.written(first, joinee)).union(&vertices[first].writes().collect())
        })
    }

    /// The locations in conflict at `join`, by the setting of [`Diagram::with_conflict`].
    ///
    /// They come from the write sets and the values alone, never from [`Cell::writes`].
    pub fn conflicts(&self, join: Join) -> IdSet<Lid> {
        let Join { fork_point: Some(a), joiner: b, joinee: c, .. } = join else {
            return IdSet::new();
        };
        let value = |vertex: usize, l| self.diagram.vertices[vertex].read(l).map(Cell::value);
        let theirs = self.written(a, c);
        let mut shared = theirs.iter().filter(|&l| value(a, l).is_some()).peekable();
        if shared.peek().is_none() {
            return IdSet::new();
        }
        let ours = match self.diagram.conflict {
            Conflict::Written => self.written(a, b),
            Conflict::Touched => self.written(a, b).union(&self.merged(a, b)),
            Conflict::Changed => return shared.filter(|&l| value(b, l) != value(a, l)).collect(),
            Conflict::Always => return shared.collect(),
        };
        shared.filter(|&l| ours.contains(l)).collect()
    }
}
