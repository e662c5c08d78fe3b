//! Colour refinement. Vertices begin in one class for each colour, and a class is split whenever
//! its members differ in the classes of their neighbours.

use super::graph::{Graph, Link};

/// An ordered partition of a graph's vertices. A class is named by the place where it starts.
///
/// Which class comes where depends on the graph alone, never on the numbers of its vertices.
#[derive(Clone)]
pub(super) struct Partition {
    /// The vertices, class by class.
    pub order: Vec<u32>,
    place: Vec<u32>,
    class: Vec<u32>,
    /// Where each class ends, indexed by its start.
    end: Vec<u32>,
    classes: usize,
}

/// The classes that others have yet to be split by.
struct Splitters {
    stack: Vec<u32>,
    waiting: Vec<bool>,
}

impl Splitters {
    fn push(&mut self, class: u32) {
        if !std::mem::replace(&mut self.waiting[class as usize], true) {
            self.stack.push(class);
        }
    }
}

impl Partition {
    /// The partition with one class for each colour, before any refinement.
    pub fn by_colour(graph: &Graph) -> Partition {
        let colour = |v: &u32| graph.colours[*v as usize];
        let mut order: Vec<u32> = (0..graph.len() as u32).collect();
        order.sort_by_key(colour);
        let (mut place, mut class, mut end) = (order.clone(), order.clone(), order.clone());
        let (mut next, mut classes) = (0, 0);
        for members in order.chunk_by(|a, b| colour(a) == colour(b)) {
            let start = next;
            for &v in members {
                (place[v as usize], class[v as usize]) = (next, start);
                next += 1;
            }
            end[start as usize] = next;
            classes += 1;
        }
        Partition { order, place, class, end, classes }
    }

    /// The coarsest equitable partition within the colours: members of a class have equally many
    /// neighbours in each class, by each label.
    pub fn equitable(graph: &Graph) -> Partition {
        let mut partition = Partition::by_colour(graph);
        let all: Vec<u32> = partition.classes().collect();
        partition.refine(graph, &all);
        partition
    }

    /// This equitable partition with `v` in a class of its own, made equitable again.
    pub fn singling_out(&self, graph: &Graph, v: u32) -> Partition {
        let mut next = self.clone();
        let class = next.class_of(v);
        next.cut(class, [v].into_iter());
        next.refine(graph, &[next.class_of(v)]);
        next
    }

    pub fn is_discrete(&self) -> bool {
        self.classes == self.order.len()
    }

    pub fn class_of(&self, v: u32) -> u32 {
        self.class[v as usize]
    }

    pub fn members(&self, class: u32) -> &[u32] {
        &self.order[class as usize..self.end[class as usize] as usize]
    }

    pub fn classes(&self) -> impl Iterator<Item = u32> {
        let within = |class: u32| Some(class).filter(|&c| (c as usize) < self.order.len());
        std::iter::successors(within(0), move |&class| within(self.end[class as usize]))
    }

    fn refine(&mut self, graph: &Graph, changed: &[u32]) {
        let mut splitters = Splitters { stack: Vec::new(), waiting: vec![false; graph.len()] };
        changed.iter().for_each(|&class| splitters.push(class));
        let (mut links, mut touched) = (Vec::<Link>::new(), Vec::new());
        while !self.is_discrete()
            && let Some(splitter) = splitters.stack.pop()
        {
            splitters.waiting[splitter as usize] = false;
            links.clear();
            let all = self.members(splitter).iter().flat_map(|&v| graph.links(v));
            links.extend(all.filter(|link| self.members(self.class_of(link.to)).len() > 1));
            links.sort_unstable();
            for same_label in links.chunk_by(|a, b| a.label == b.label) {
                touched.clear();
                for same in same_label.chunk_by(|a, b| a.to == b.to) {
                    touched.push((self.class_of(same[0].to), same.len(), same[0].to));
                }
                touched.sort_unstable();
                for same_class in touched.chunk_by(|a, b| a.0 == b.0) {
                    self.split(same_class, &mut splitters);
                }
            }
        }
    }

    /// Splits one class by its members' counts, given as sorted `(class, count, vertex)`. The cost
    /// is that of the members listed, which keeps a long chain of locations near linear.
    fn split(&mut self, touched: &[(u32, usize, u32)], splitters: &mut Splitters) {
        let class = touched[0].0;
        let end = self.end[class as usize];
        for same_count in touched.chunk_by(|a, b| a.1 == b.1) {
            if same_count.len() < self.members(class).len() {
                self.cut(class, same_count.iter().map(|member| member.2));
            }
        }
        let parts = std::iter::successors(Some(class), |&part| {
            Some(self.end[part as usize]).filter(|&next| next < end)
        });
        // As in Hopcroft's algorithm, the largest part need not be used to split other classes. A
        // vertex's number of neighbours in it follows from those in the other parts and in the
        // whole.
        let spared = match splitters.waiting[class as usize] {
            true => None,
            false => parts.clone().max_by_key(|&part| self.members(part).len()),
        };
        parts.filter(|&part| Some(part) != spared).for_each(|part| splitters.push(part));
    }

    /// Moves some members of `class`, but not all, to a new class just after it.
    fn cut(&mut self, class: u32, members: impl ExactSizeIterator<Item = u32>) {
        let end = self.end[class as usize];
        let start = end - members.len() as u32;
        for (to, v) in (start..).zip(members) {
            let (from, other) = (self.place[v as usize], self.order[to as usize]);
            self.order.swap(from as usize, to as usize);
            self.place[other as usize] = from;
            self.place[v as usize] = to;
            self.class[v as usize] = start;
        }
        self.end[class as usize] = start;
        self.end[start as usize] = end;
        self.classes += 1;
    }
}
