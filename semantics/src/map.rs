//! The persistent ordered map beneath stores and states.
//!
//! It is a B-tree whose nodes are shared and copied on write. Nearly every map that a campaign
//! meets is one small leaf in one allocation, which general-purpose persistent maps do not offer;
//! a map of 10,000 entries still updates in logarithmic time.

use std::hash::{Hash, Hasher};
use std::ops::Range;

use triomphe::{Arc, UniqueArc};

const WIDTH: usize = 16;

/// No leaf or branch is empty. The empty map is a variant of `Tree` so that a map is two words.
#[derive(Clone)]
pub(crate) enum Map<K, V> {
    Leaf(Arc<[(K, V)]>),
    Tree(Option<Arc<Branch<K, V>>>),
}

/// A child's key is a lower bound for it and an upper bound for the child before; the first
/// child's key is not consulted.
#[derive(Clone)]
pub(crate) struct Branch<K, V> {
    len: usize,
    children: Vec<Child<K, V>>,
}

type Child<K, V> = (K, Map<K, V>);

/// What an `Arc` of so many bytes takes from an allocator, with its count and some rounding.
pub(crate) const fn shared_size(bytes: usize) -> usize {
    (bytes + size_of::<usize>()).next_multiple_of(32)
}

/// A copy of `entries` with `new` in place of those in `range`.
#[inline(always)]
fn spliced<T: Clone>(entries: &[T], range: Range<usize>, mut new: Option<T>) -> Arc<[T]> {
    let added = usize::from(new.is_some());
    let entry = |to: usize| match new.take_if(|_| to == range.start) {
        Some(new) => new,
        None => entries[if to < range.start { to } else { to + range.len() - added }].clone(),
    };
    (0..entries.len() + added - range.len()).map(entry).collect()
}

impl<K: Copy + Ord, V: Clone> Branch<K, V> {
    fn child_for(&self, key: K) -> usize {
        self.children[1..].partition_point(|(lowest, _)| *lowest <= key)
    }

    fn lengths(&self) -> impl Iterator<Item = usize> {
        self.children.iter().map(|(_, child)| child.len())
    }

    fn get(&self, key: K) -> Option<&V> {
        self.children[self.child_for(key)].1.get(key)
    }

    fn insert(&mut self, key: K, value: V) {
        let at = self.child_for(key);
        let child = &mut self.children[at].1;
        self.len -= child.len();
        child.insert_unsplit(key, value);
        self.len += child.len();
        if child.is_too_wide() {
            let upper = child.split_off();
            self.children.insert(at + 1, upper);
        }
    }
}

impl<K: Copy + Ord, V: Clone> Map<K, V> {
    pub(crate) const fn new() -> Self {
        Self::Tree(None)
    }

    fn branch(children: Vec<Child<K, V>>) -> Self {
        let len = children.iter().map(|(_, child)| child.len()).sum();
        Self::Tree(Some(Arc::new(Branch { len, children })))
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Leaf(entries) => entries.len(),
            Self::Tree(branch) => branch.as_ref().map_or(0, |branch| branch.len),
        }
    }

    #[inline]
    pub(crate) fn get(&self, key: K) -> Option<&V> {
        match self {
            Self::Leaf(entries) => entries.iter().find(|e| e.0 == key).map(|e| &e.1),
            Self::Tree(branch) => branch.as_ref()?.get(key),
        }
    }

    #[inline]
    pub(crate) fn insert(&mut self, key: K, value: V) {
        self.insert_unsplit(key, value);
        if self.is_too_wide() {
            let upper = self.split_off();
            *self = Self::branch(vec![(key, std::mem::take(self)), upper]);
        }
    }

    fn insert_unsplit(&mut self, key: K, value: V) {
        let entries = match self {
            Self::Leaf(entries) => entries,
            Self::Tree(Some(branch)) => return Arc::make_mut(branch).insert(key, value),
            Self::Tree(None) => return *self = Self::Leaf([(key, value)].into_iter().collect()),
        };
        let at = entries.iter().position(|(k, _)| *k >= key).unwrap_or(entries.len());
        let replaced = entries.get(at).is_some_and(|(k, _)| *k == key);
        if replaced && let Some(entries) = Arc::get_mut(entries) {
            entries[at].1 = value;
            return;
        }
        *entries = if replaced {
            // This is what nearly every step does to a state, so it has a loop of its own.
            let mut value = Some(value);
            let entry = |(k, old): &(K, V)| {
                (*k, value.take_if(|_| *k == key).unwrap_or_else(|| old.clone()))
            };
            entries.iter().map(entry).collect()
        } else {
            spliced(entries, at..at, Some((key, value)))
        };
    }

    #[inline]
    fn is_too_wide(&self) -> bool {
        match self {
            Self::Leaf(entries) => entries.len() > WIDTH,
            Self::Tree(branch) => branch.as_ref().is_some_and(|b| b.children.len() > WIDTH),
        }
    }

    /// Takes away the upper half of a node that is too wide.
    #[cold]
    fn split_off(&mut self) -> Child<K, V> {
        let (lower, upper) = match &*self {
            Self::Leaf(entries) => {
                let (lower, upper) = entries.split_at(WIDTH / 2);
                let leaf = |half: &[(K, V)]| Self::Leaf(half.iter().cloned().collect());
                (leaf(lower), (upper[0].0, leaf(upper)))
            }
            Self::Tree(branch) => {
                let children = &branch.as_ref().expect("the empty map is not wide").children;
                let (lower, upper) = children.split_at(WIDTH / 2);
                (Self::branch(lower.into()), (upper[0].0, Self::branch(upper.into())))
            }
        };
        *self = lower;
        upper
    }

    /// Sparse nodes are not merged.
    pub(crate) fn remove(&mut self, key: K) {
        match self {
            _ if self.get(key).is_none() => {}
            Self::Leaf(entries) if entries.len() > 1 => {
                let at = entries.partition_point(|(k, _)| *k < key);
                *entries = spliced(entries, at..at + 1, None);
            }
            Self::Tree(Some(branch)) if branch.len > 1 => {
                let (at, branch) = (branch.child_for(key), Arc::make_mut(branch));
                branch.len -= 1;
                branch.children[at].1.remove(key);
                if branch.children[at].1.len() == 0 {
                    branch.children.remove(at);
                }
            }
            _ => *self = Self::new(),
        }
    }

    /// The map of each entry's image under `rename`, which must keep keys distinct.
    #[inline]
    pub(crate) fn renamed<'m>(&'m self, mut rename: impl FnMut(K, &'m V) -> (K, V)) -> Self {
        match self {
            Self::Tree(None) => Self::new(),
            Self::Leaf(entries) => {
                let mut images: UniqueArc<[_]> =
                    entries.iter().map(|(k, v)| rename(*k, v)).collect();
                images.sort_unstable_by_key(|(key, _)| *key);
                Self::Leaf(images.shareable())
            }
            Self::Tree(Some(_)) => self.iter().fold(Self::new(), |mut images, (key, value)| {
                let (key, value) = rename(key, value);
                images.insert(key, value);
                images
            }),
        }
    }

    /// The entries in the order of their keys.
    #[inline]
    pub(crate) fn iter(&self) -> Iter<'_, K, V> {
        match self {
            Self::Leaf(entries) => Iter { leaf: entries.iter(), rest: None },
            Self::Tree(branch) => Iter { leaf: [].iter(), rest: branch.as_deref().map(|b| (b, 0)) },
        }
    }

    /// The memory that dropping this copy would free.
    pub(crate) fn unshared_bytes(&self, of_value: &impl Fn(&V) -> usize) -> usize {
        match self {
            Self::Leaf(entries) if Arc::strong_count(entries) == 1 => {
                let values: usize = entries.iter().map(|entry| of_value(&entry.1)).sum();
                shared_size(size_of_val(&**entries)) + values
            }
            Self::Tree(Some(branch)) if Arc::strong_count(branch) == 1 => {
                let children = branch.children.capacity() * size_of::<Child<K, V>>();
                let below = branch.children.iter().map(|child| child.1.unshared_bytes(of_value));
                shared_size(size_of::<Branch<K, V>>()) + children + below.sum::<usize>()
            }
            _ => 0,
        }
    }

    #[inline]
    pub(crate) fn is_shared_with(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Leaf(a), Self::Leaf(b)) => Arc::ptr_eq(a, b),
            (Self::Tree(a), Self::Tree(b)) => {
                a.as_ref().map(Arc::as_ptr) == b.as_ref().map(Arc::as_ptr)
            }
            _ => false,
        }
    }
}

/// It finds each leaf from the root, so that it has nothing to allocate or to drop.
pub(crate) struct Iter<'m, K, V> {
    leaf: std::slice::Iter<'m, (K, V)>,
    /// The root of a tree, and how many of its entries come before the next leaf.
    rest: Option<(&'m Branch<K, V>, usize)>,
}

impl<K: Copy + Ord, V: Clone> Branch<K, V> {
    /// The leaf that comes after `skipped` entries, or else nothing.
    #[cold]
    fn leaf_after(&self, mut skipped: usize) -> &[(K, V)] {
        for (_, child) in &self.children {
            match child {
                _ if skipped >= child.len() => skipped -= child.len(),
                Map::Leaf(entries) => return entries,
                Map::Tree(branch) => return branch.as_ref().map_or(&[], |b| b.leaf_after(skipped)),
            }
        }
        &[]
    }
}

impl<'m, K: Copy + Ord, V: Clone> Iterator for Iter<'m, K, V> {
    type Item = (K, &'m V);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        if self.leaf.len() == 0 {
            let (root, skipped) = self.rest?;
            self.leaf = root.leaf_after(skipped).iter();
            self.rest = Some((root, skipped + self.leaf.len()));
        }
        self.leaf.next().map(|(key, value)| (*key, value))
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
        match (self, other) {
            _ if self.is_shared_with(other) => true,
            (Self::Leaf(a), Self::Leaf(b)) => **a == **b,
            // Trees that grew alike are compared child by child, which skips all that they share.
            (Self::Tree(Some(a)), Self::Tree(Some(b))) if a.lengths().eq(b.lengths()) => {
                a.children.iter().zip(&b.children).all(|(a, b)| a.1 == b.1)
            }
            _ => self.len() == other.len() && self.iter().eq(other.iter()),
        }
    }
}

impl<K: Copy + Ord + Hash, V: Clone + Hash> Hash for Map<K, V> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_usize(self.len());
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
            let mut changed = map.clone();
            model.keys().next().inspect(|&&key| changed.insert(key, u32::MAX));
            assert!(map == map.renamed(|key, value| (key, *value)));
            assert_eq!(map == changed, model.is_empty());
            let mirrored = map.renamed(|key, value| (1500 - key, *value));
            assert!(mirrored.iter().eq(model.iter().rev().map(|(key, value)| (1500 - key, value))));
            assert!((0..1500).all(|key| map.get(key) == model.get(&key)));
        }
    }
}
