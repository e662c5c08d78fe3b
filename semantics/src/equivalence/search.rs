//! Finds a canonical order of a graph's vertices: one that does not depend on how they are
//! numbered. The method is known as refinement and individualisation.
//!
//! Colour refinement orders most vertices. The rest fall into components, which are ordered one by
//! one and then sorted. Only within a component does the search branch. It singles out each vertex
//! of one class in turn, and keeps the order with the least *certificate*, which is the graph
//! written out in that order. A branch is skipped if a symmetry of the graph (an automorphism)
//! shows that it repeats an earlier one.

use super::components::{Component, components};
use super::graph::Graph;
use super::partition::Partition;
use super::shape::mix;
use crate::deep;

/// How many leaves of the search are kept at one branching, to detect automorphisms. Keeping more
/// would cost memory and prune little.
const LEAVES_KEPT: usize = 16;

/// An order of the vertices such that isomorphic graphs get the same certificate.
pub(super) fn canonical_order(graph: &Graph) -> Vec<u32> {
    Search { branchings: 0 }.order(graph, Partition::equitable(graph), Branches::All)
}

#[derive(Clone, Copy)]
enum Branches {
    All,
    /// Follow one path down. The order is not canonical, but may well reveal an automorphism.
    One,
}

#[derive(Clone)]
struct Leaf {
    order: Vec<u32>,
    certificate: Vec<u64>,
}

struct Search {
    branchings: u64,
}

impl Search {
    fn order(&mut self, graph: &Graph, partition: Partition, branches: Branches) -> Vec<u32> {
        if partition.is_discrete() {
            return partition.order;
        }
        let parts = components(graph, &partition);
        deep(|| {
            if parts[0].vertices.len() < graph.len() {
                self.by_components(partition, &parts, branches)
            } else {
                self.by_branching(&parts[0], branches)
            }
        })
    }

    fn leaf(&mut self, graph: &Graph, partition: Partition, branches: Branches) -> Leaf {
        let order = self.order(graph, partition, branches);
        Leaf { certificate: graph.certificate(&order), order }
    }

    /// Components with one certificate are interchangeable, so their order does not matter.
    fn by_components(
        &mut self,
        partition: Partition,
        parts: &[Component],
        branches: Branches,
    ) -> Vec<u32> {
        let mut leaves: Vec<_> = parts
            .iter()
            .map(|part| (self.leaf(&part.graph, Partition::by_colour(&part.graph), branches), part))
            .collect();
        leaves.sort_by(|a, b| a.0.certificate.cmp(&b.0.certificate));
        let mut order = partition.order;
        let mut filled = vec![0; order.len()];
        for (leaf, part) in leaves {
            for v in leaf.order {
                let class = part.graph.colours[v as usize] as usize;
                order[class + filled[class]] = part.vertices[v as usize];
                filled[class] += 1;
            }
        }
        order
    }

    fn by_branching(&mut self, part: &Component, branches: Branches) -> Vec<u32> {
        self.branchings += 1;
        let graph = &part.graph;
        let partition = Partition::by_colour(graph);
        let classes = partition.classes().map(|class| partition.members(class));
        let target = classes.min_by_key(|members| members.len()).expect("a component has a vertex");
        let order = match branches {
            Branches::All => self.least_branch(graph, &partition, target),
            Branches::One => {
                // Varying the choice gives automorphisms that move many vertices at once.
                let v = target[mix(self.branchings, 0) as usize % target.len()];
                self.order(graph, partition.singling_out(graph, v), branches)
            }
        };
        order.into_iter().map(|v| part.vertices[v as usize]).collect()
    }

    fn least_branch(&mut self, graph: &Graph, partition: &Partition, target: &[u32]) -> Vec<u32> {
        let mut orbits = Orbits::new(graph.len());
        let mut least: Option<Leaf> = None;
        for &v in target {
            if !orbits.visit(v) {
                continue;
            }
            let branch = partition.singling_out(graph, v);
            let before = self.branchings;
            let mut leaf = self.leaf(graph, branch.clone(), Branches::One);
            if orbits.repeats(&leaf) {
                continue;
            }
            if self.branchings > before {
                leaf = self.leaf(graph, branch, Branches::All);
                orbits.repeats(&leaf);
            }
            if least.as_ref().is_none_or(|least| leaf.certificate < least.certificate) {
                least = Some(leaf);
            }
        }
        least.expect("the first branch is never pruned").order
    }
}

/// The sets of vertices that the automorphisms found so far map onto each other.
struct Orbits {
    parent: Vec<u32>,
    visited: Vec<bool>,
    leaves: Vec<Leaf>,
}

impl Orbits {
    fn new(len: usize) -> Orbits {
        Orbits { parent: (0..len as u32).collect(), visited: vec![false; len], leaves: Vec::new() }
    }

    fn root(&mut self, v: u32) -> usize {
        let mut v = v as usize;
        while self.parent[v] as usize != v {
            self.parent[v] = self.parent[self.parent[v] as usize];
            v = self.parent[v] as usize;
        }
        v
    }

    /// Marks the orbit of `v` as visited, and says whether this is its first visit.
    fn visit(&mut self, v: u32) -> bool {
        let root = self.root(v);
        !std::mem::replace(&mut self.visited[root], true)
    }

    /// Whether an earlier leaf has the same certificate. If so, the two orders are an automorphism.
    fn repeats(&mut self, leaf: &Leaf) -> bool {
        let Some(earlier) = self.leaves.iter().position(|old| old.certificate == leaf.certificate)
        else {
            if self.leaves.len() < LEAVES_KEPT {
                self.leaves.push(leaf.clone());
            }
            return false;
        };
        for (i, &v) in leaf.order.iter().enumerate() {
            let (a, b) = (self.root(v), self.root(self.leaves[earlier].order[i]));
            self.parent[a] = b as u32;
            self.visited[b] |= self.visited[a];
        }
        true
    }
}
