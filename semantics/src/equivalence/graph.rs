//! Graphs with coloured vertices and labelled edges. A state is turned into one, so that two states
//! are equivalent exactly when their graphs are isomorphic.

/// One end of an edge, as seen from the other.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Link {
    /// The edge's label, with its direction in the lowest bit.
    pub label: u32,
    pub to: u32,
}

/// A graph on the vertices `0..len`. No two edges agree on both ends and the label.
pub(super) struct Graph {
    pub colours: Vec<u32>,
    starts: Vec<u32>,
    links: Vec<Link>,
}

impl Graph {
    /// The graph with the given `(from, label, to)` edges.
    pub fn new(colours: Vec<u32>, edges: &[(u32, u32, u32)]) -> Graph {
        let mut starts = vec![0; colours.len() + 1];
        for &(from, _, to) in edges {
            starts[from as usize] += 1;
            starts[to as usize] += 1;
        }
        for v in 1..starts.len() {
            starts[v] += starts[v - 1];
        }
        let mut links = vec![Link { label: 0, to: 0 }; 2 * edges.len()];
        for &(from, label, to) in edges {
            for (at, label, to) in [(from, 2 * label, to), (to, 2 * label + 1, from)] {
                starts[at as usize] -= 1;
                links[starts[at as usize] as usize] = Link { label, to };
            }
        }
        Graph { colours, starts, links }
    }

    pub fn len(&self) -> usize {
        self.colours.len()
    }

    pub fn links(&self, v: u32) -> &[Link] {
        &self.links[self.starts[v as usize] as usize..self.starts[v as usize + 1] as usize]
    }

    /// The whole graph, written out with each vertex renamed to its place in `order`. Two graphs
    /// with one certificate are isomorphic, and their orders are the isomorphism.
    pub fn certificate(&self, order: &[u32]) -> Vec<u64> {
        let mut place = vec![0; self.len()];
        for (i, &v) in (0..).zip(order) {
            place[v as usize] = i;
        }
        let pack = |high: u32, low: u32| u64::from(high) << 32 | u64::from(low);
        let mut words = Vec::with_capacity(self.len() + self.links.len());
        for &v in order {
            let links = self.links(v);
            words.push(pack(self.colours[v as usize], links.len() as u32));
            let start = words.len();
            words.extend(links.iter().map(|link| pack(link.label, place[link.to as usize])));
            words[start..].sort_unstable();
        }
        words
    }
}
