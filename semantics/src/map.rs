//! The persistent ordered map beneath stores and states.
//!
//! It is a B-tree whose nodes are shared and copied on write. Nearly every map that a campaign
//! meets is one small leaf in one allocation, which general-purpose persistent maps do not offer;
//! a map of 10,000 entries still updates in logarithmic time.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use smallvec::SmallVec;

const WIDTH: usize = 16;

#[derive(Clone)]
pub(crate) struct Map<K, V> {
    root: Option<Arc<Node<K, V>>>,
    len: u32,
}

/// No node is empty. In a branch, a child's key is a lower bound for it and an upper bound for the
/// child before; the first child's key is not consulted.
enum Node<K, V> {
    Leaf(SmallVec<[(K, V); 4]>),
    Branch(Vec<Child<K, V>>),
}

type Child<K, V> = (K, Arc<Node<K, V>>);

impl<K: Copy, V: Clone> Clone for Node<K, V> {
    fn clone(&self) -> Self {
        match self {
            Self::Leaf(entries) => {
                let mut copy = SmallVec::with_capacity(entries.len());
                entries.iter().for_each(|entry| copy.push(entry.clone()));
                Self::Leaf(copy)
            }
            Self::Branch(children) => Self::Branch(children.clone()),
        }
    }
}

/// What an `Arc<T>` takes from an allocator, with its counts and some rounding.
pub(crate) const fn shared_size<T>() -> usize {
    (size_of::<T>() + 2 * size_of::<usize>()).next_multiple_of(32)
}

fn child_for<K: Ord, V>(children: &[Child<K, V>], key: &K) -> usize {
    children[1..].partition_point(|(lowest, _)| lowest <= key)
}

impl<K: Copy + Ord, V: Clone> Node<K, V> {
    /// Returns whether the key is new, and the upper half if this node had to split.
    fn insert(&mut self, key: K, value: V) -> (bool, Option<Child<K, V>>) {
        match self {
            Self::Leaf(entries) => {
                let at = entries.iter().position(|(k, _)| *k >= key).unwrap_or(entries.len());
                if let Some(entry) = entries.get_mut(at).filter(|(k, _)| *k == key) {
                    entry.1 = value;
                    return (false, None);
                }
                entries.insert(at, (key, value));
                let upper = (entries.len() > WIDTH).then(|| {
                    (entries[WIDTH / 2].0, Self::Leaf(entries.drain(WIDTH / 2..).collect()).into())
                });
                (true, upper)
            }
            Self::Branch(children) => {
                let at = child_for(children, &key);
                let (added, split) = Arc::make_mut(&mut children[at].1).insert(key, value);
                if let Some(sibling) = split {
                    children.insert(at + 1, sibling);
                }
                let upper = (children.len() > WIDTH).then(|| {
                    (children[WIDTH / 2].0, Self::Branch(children.split_off(WIDTH / 2)).into())
                });
                (added, upper)
            }
        }
    }

    fn unshared_bytes(self: &Arc<Self>, of_value: &impl Fn(&V) -> usize) -> usize {
        match &**self {
            _ if Arc::strong_count(self) > 1 => 0,
            Self::Leaf(entries) => {
                let spilled = if entries.spilled() { entries.capacity() } else { 0 };
                let values: usize = entries.iter().map(|entry| of_value(&entry.1)).sum();
                shared_size::<Self>() + spilled * size_of::<(K, V)>() + values
            }
            Self::Branch(children) => {
                let below: usize = children.iter().map(|c| c.1.unshared_bytes(of_value)).sum();
                shared_size::<Self>() + children.capacity() * size_of::<Child<K, V>>() + below
            }
        }
    }

    /// Returns whether this node is now empty. Sparse nodes are not merged.
    fn remove(&mut self, key: K) -> bool {
        match self {
            Self::Leaf(entries) => {
                entries.retain(|(k, _)| *k != key);
                entries.is_empty()
            }
            Self::Branch(children) => {
                let at = child_for(children, &key);
                if Arc::make_mut(&mut children[at].1).remove(key) {
                    children.remove(at);
                }
                children.is_empty()
            }
        }
    }
}

impl<K: Copy + Ord, V: Clone> Map<K, V> {
    pub(crate) const fn new() -> Self {
        Self { root: None, len: 0 }
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.len as usize
    }

    #[inline]
    pub(crate) fn get(&self, key: K) -> Option<&V> {
        let mut node = self.root.as_deref()?;
        loop {
            match node {
                Node::Leaf(entries) => return entries.iter().find(|e| e.0 == key).map(|e| &e.1),
                Node::Branch(children) => node = &children[child_for(children, &key)].1,
            }
        }
    }

    pub(crate) fn insert(&mut self, key: K, value: V) {
        let root = self.root.get_or_insert_with(|| Arc::new(Node::Leaf(SmallVec::new())));
        let (added, split) = Arc::make_mut(root).insert(key, value);
        self.len += u32::from(added);
        if let Some(upper) = split {
            *root = Arc::new(Node::Branch(vec![(key, Arc::clone(root)), upper]));
        }
    }

    pub(crate) fn remove(&mut self, key: K) {
        if self.get(key).is_some() {
            self.len -= 1;
            self.root.take_if(|root| Arc::make_mut(root).remove(key));
        }
    }

    /// The entries in the order of their keys.
    #[inline]
    pub(crate) fn iter(&self) -> Iter<'_, K, V> {
        match self.root.as_deref() {
            None => Iter { leaf: [].iter(), above: Vec::new() },
            Some(Node::Leaf(entries)) => Iter { leaf: entries.iter(), above: Vec::new() },
            Some(Node::Branch(children)) => Iter { leaf: [].iter(), above: vec![children.iter()] },
        }
    }

    /// The memory that dropping this copy would free.
    pub(crate) fn unshared_bytes(&self, of_value: impl Fn(&V) -> usize) -> usize {
        self.root.as_ref().map_or(0, |root| root.unshared_bytes(&of_value))
    }

    #[inline]
    pub(crate) fn is_shared_with(&self, other: &Self) -> bool {
        self.root.as_ref().map(Arc::as_ptr) == other.root.as_ref().map(Arc::as_ptr)
    }
}

pub(crate) struct Iter<'m, K, V> {
    leaf: std::slice::Iter<'m, (K, V)>,
    above: Vec<std::slice::Iter<'m, Child<K, V>>>,
}

impl<'m, K, V> Iter<'m, K, V> {
    #[cold]
    fn next_leaf(&mut self) -> Option<&'m (K, V)> {
        loop {
            match self.above.last_mut()?.next().map(|(_, node)| &**node) {
                None => drop(self.above.pop()),
                Some(Node::Branch(children)) => self.above.push(children.iter()),
                Some(Node::Leaf(entries)) => {
                    self.leaf = entries.iter();
                    return self.leaf.next();
                }
            }
        }
    }
}

impl<'m, K: Copy, V> Iterator for Iter<'m, K, V> {
    type Item = (K, &'m V);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let entry = match self.leaf.next() {
            None if !self.above.is_empty() => self.next_leaf(),
            entry => entry,
        };
        entry.map(|(key, value)| (*key, value))
    }
}

impl<K: Copy + Ord, V: Clone> Default for Map<K, V> {
    fn default() -> Self {
        Self::new()
    }
}

impl<K: Copy + Ord, V: Clone + PartialEq> PartialEq for Map<K, V> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.is_shared_with(other) || (self.len == other.len && self.iter().eq(other.iter()))
    }
}

impl<K: Copy + Ord + Hash, V: Clone + Hash> Hash for Map<K, V> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u32(self.len);
        self.iter().for_each(|entry| entry.hash(hasher));
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use rand::{Rng, SeedableRng};

    use super::Map;

    #[test]
    fn agrees_with_an_ordinary_map_and_leaves_old_versions_alone() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let (mut map, mut model, mut versions) = (Map::new(), BTreeMap::new(), Vec::new());
        for round in 0..40_000_u32 {
            let key = rng.random_range(0..1500_u32);
            // Phases of growth and of decay, so that nodes both split and empty.
            if rng.random_bool(if round / 10_000 % 2 == 0 { 0.8 } else { 0.02 }) {
                map.insert(key, round);
                model.insert(key, round);
            } else {
                map.remove(key);
                model.remove(&key);
            }
            assert_eq!((map.get(key), map.len()), (model.get(&key), model.len()));
            if round % 500 == 0 {
                versions.push((map.clone(), model.clone()));
            }
        }
        for (map, model) in versions {
            assert!(map.iter().eq(model.iter().map(|(key, value)| (*key, value))));
            assert!((0..1500).all(|key| map.get(key) == model.get(&key)));
        }
    }
}
