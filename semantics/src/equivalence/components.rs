//! Splits a graph into components that can each be put in canonical order without regard to the
//! others, which keeps the search for that order small.

use super::graph::{Graph, Link};
use super::partition::Partition;

/// A connected part of a graph, coloured by the classes that its vertices have in the whole.
pub(super) struct Component {
    pub graph: Graph,
    /// Each vertex's number in the whole.
    pub vertices: Vec<u32>,
}

/// The components formed by the vertices whose order the equitable `partition` does not decide.
///
/// If every vertex of one class has an edge to every vertex of another, those edges look the same
/// in any order, so they are ignored. That puts identical revisions in separate components even
/// though they share a snapshot.
pub(super) fn components(graph: &Graph, partition: &Partition) -> Vec<Component> {
    const UNSEEN: u32 = u32::MAX;
    let mut number = vec![UNSEEN; graph.len()];
    let mut found = Vec::new();
    let mut links = Vec::new();
    let kind = |link: &Link| (link.label, partition.class_of(link.to));
    for &root in &partition.order {
        if number[root as usize] != UNSEEN || partition.members(partition.class_of(root)).len() == 1
        {
            continue;
        }
        number[root as usize] = 0;
        let (mut vertices, mut edges, mut from) = (vec![root], Vec::new(), 0);
        while let Some(&v) = vertices.get(from as usize) {
            links.clear();
            links.extend_from_slice(graph.links(v));
            links.sort_unstable_by_key(kind);
            let telling = links
                .chunk_by(|a, b| kind(a) == kind(b))
                .filter(|same| same.len() < partition.members(kind(&same[0]).1).len());
            for link in telling.flatten() {
                let to = &mut number[link.to as usize];
                if *to == UNSEEN {
                    *to = vertices.len() as u32;
                    vertices.push(link.to);
                }
                if link.label % 2 == 0 {
                    edges.push((from, link.label / 2, *to));
                }
            }
            from += 1;
        }
        let colours = vertices.iter().map(|&v| partition.class_of(v)).collect();
        found.push(Component { graph: Graph::new(colours, &edges), vertices });
    }
    found
}
