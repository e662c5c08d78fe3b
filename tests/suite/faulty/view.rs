//! A revision's view, as a chain of segments. A conflict is a changed value.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::{iter, mem, process, thread};

use revcheck::conform::{Isolation, Value};

use super::fault::Fault;

pub struct Location {
    id: u64,
    isolation: Isolation,
    initial: Value,
    cache: Mutex<Option<(u16, Value)>>,
}

#[derive(Default)]
struct Segment {
    version: u64,
    parent: Chain,
    writes: BTreeMap<u64, (Arc<Location>, Value)>,
}

type Chain = Option<Arc<Segment>>;

fn walk(newest: Option<&Segment>) -> impl Iterator<Item = &Segment> {
    iter::successors(newest, |segment| segment.parent.as_deref())
}

fn after(parent: &Chain) -> Segment {
    static VERSIONS: AtomicU64 = AtomicU64::new(1);
    let version = VERSIONS.fetch_add(1, Ordering::Relaxed);
    Segment { version, parent: parent.clone(), writes: BTreeMap::new() }
}

#[derive(Default)]
pub struct View {
    /// A bit for each fault.
    faults: u64,
    pub has_joined: bool,
    current: Segment,
    snapshot: Chain,
    /// The first version of this revision, and of the one that forked it.
    name: u64,
    forker: u64,
    last_id: u64,
}

impl View {
    pub fn first(faults: u64) -> Self {
        Self { faults, ..Self::default() }
    }

    fn has(&self, fault: Fault) -> bool {
        self.faults & fault.bit() != 0
    }

    pub fn create(&mut self, isolation: Isolation, initial: Value) -> Arc<Location> {
        static IDS: AtomicU64 = AtomicU64::new(0);
        self.last_id += 1;
        let shared = IDS.fetch_add(1, Ordering::Relaxed);
        let id = if self.has(Fault::SiblingsShareIds) { self.last_id } else { shared };
        let location = Arc::new(Location { id, isolation, initial, cache: Mutex::default() });
        self.write(&location, location.initial.clone());
        location
    }

    pub fn get(&mut self, location: &Arc<Location>) -> Value {
        if let Some((key, value)) = &*location.cache.lock().unwrap()
            && u64::from(*key) == self.current.version
        {
            return value.clone();
        }
        let value = self.find(Some(&self.current), location).expect("an unknown location");
        self.remember(location, &value);
        if self.has(Fault::ReadCountsAsWrite) {
            self.write(location, value.clone());
        }
        value
    }

    pub fn set(&mut self, location: &Arc<Location>, value: Value) {
        if !(self.has(Fault::SameValueSkipped) && self.get(location) == value) {
            self.write(location, value);
        }
    }

    fn write(&mut self, location: &Arc<Location>, value: Value) {
        self.remember(location, &value);
        self.current.writes.insert(location.id, (Arc::clone(location), value));
    }

    fn remember(&self, location: &Location, value: &Value) {
        if self.has(Fault::CacheKeyWraps) {
            *location.cache.lock().unwrap() = Some((self.current.version as u16, value.clone()));
        }
    }

    fn find(&self, newest: Option<&Segment>, location: &Location) -> Option<Value> {
        let mut zero = None;
        for (depth, segment) in walk(newest).enumerate() {
            while self.has(Fault::WalkHangs) && depth > 1 {
                thread::park();
            }
            if self.has(Fault::WalkGivesUp) && depth > 200 {
                break;
            }
            match segment.writes.get(&location.id) {
                Some((_, value)) if self.has(Fault::ZeroIsAbsent) && value.as_int() == Some(0) => {
                    zero = Some(value.clone());
                }
                Some((_, value)) => return Some(value.clone()),
                None => {}
            }
        }
        zero.or_else(|| self.has(Fault::CollapseLosesWrites).then(|| location.initial.clone()))
    }

    pub fn fork(&mut self) -> View {
        // With this short cut, a revision that only forks stays in one version.
        let short_cut = self.has(Fault::FirstForkFails) || self.has(Fault::CacheKeyWraps);
        if short_cut && self.current.writes.is_empty() {
            assert!(self.current.parent.is_some() || !self.has(Fault::FirstForkFails), "no parent");
        } else {
            self.current = after(&Some(Arc::new(mem::take(&mut self.current))));
        }
        let (current, snapshot) = (after(&self.current.parent), self.current.parent.clone());
        View {
            name: current.version,
            forker: self.name,
            current,
            snapshot,
            has_joined: false,
            ..*self
        }
    }

    pub fn join(&mut self, mut joinee: View) {
        self.has_joined = true;
        joinee.collapse();
        let snapshot = joinee.snapshot.as_ref().map(Arc::as_ptr);
        let own = walk(Some(&joinee.current)).take_while(|&it| Some(&raw const *it) != snapshot);
        let mut writes = BTreeMap::new();
        for segment in own.take(if self.has(Fault::SharedSegmentsSkipped) { 1 } else { usize::MAX })
        {
            for (id, write) in &segment.writes {
                writes.entry(id).or_insert(write);
            }
        }
        let room = if self.has(Fault::WriteSetOverflows) { 64 } else { usize::MAX };
        let mut conflicts = 0;
        for (location, value) in writes.into_values().take(room) {
            let merged = self.merged(&joinee, location, value);
            conflicts += u32::from(merged != *value);
            let overflows = self.has(Fault::ConflictsOverflow) && conflicts > 8;
            self.write(location, if overflows { value.clone() } else { merged });
        }
        drop(joinee);
        self.collapse();
    }

    fn merged(&self, joinee: &View, location: &Location, theirs: &Value) -> Value {
        let passed = self.has(Fault::JoinersSnapshot) && joinee.forker != self.name;
        let snapshot = self.snapshot.as_deref().filter(|_| passed).or(joinee.snapshot.as_deref());
        let Some(base) = self.find(snapshot, location) else {
            if self.has(Fault::NewLocationCrashes) {
                process::abort();
            }
            return theirs.clone();
        };
        if location.isolation == Isolation::Versioned {
            return theirs.clone();
        }
        if self.has(Fault::MergeDoesNotWalk) {
            let mut both = snapshot.into_iter().chain([&self.current]);
            assert!(both.all(|segment| segment.writes.contains_key(&location.id)), "no such key");
        }
        let Some(ours) = self.find(Some(&self.current), location).filter(|ours| *ours != base)
        else {
            return theirs.clone();
        };
        let [a, b, c] = [&base, &ours, theirs].map(|value| value.as_int().unwrap());
        let has = |fault| self.has(fault);
        match location.isolation {
            Isolation::Cumulative if has(Fault::NarrowDelta) => {
                (b + i64::from((c - a) as i32)).into()
            }
            Isolation::Max if has(Fault::RoundedComparison) && b as f32 == c as f32 => c.into(),
            _ if has(Fault::EqualChangesCountOnce) && b == c => c.into(),
            Isolation::Max if has(Fault::UnsignedComparison) => {
                ((b as u64).max(c as u64) as i64).into()
            }
            Isolation::Min if has(Fault::UnsignedComparison) => {
                ((b as u64).min(c as u64) as i64).into()
            }
            Isolation::Max if has(Fault::MaxIsMin) => b.min(c).into(),
            isolation if has(Fault::MergeArgumentsSwapped) => isolation.merge(&base, theirs, &ours),
            isolation => isolation.merge(&base, &ours, theirs),
        }
    }

    /// Folds the segments that nobody else reads into the current one.
    fn collapse(&mut self) {
        while let Some(parent) = self.current.parent.take() {
            let mut parent = match Arc::try_unwrap(parent) {
                Ok(unshared) => unshared,
                Err(shared) => return self.current.parent = Some(shared),
            };
            if self.has(Fault::CollapseLosesWrites) && parent.parent.is_some() {
                parent.writes.clear();
            }
            parent.writes.extend(mem::take(&mut self.current.writes));
            self.current = Segment { version: self.current.version, ..parent };
        }
    }
}
