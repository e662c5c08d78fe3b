//! The states that a search of one program has found, one for each class under ≈.

use std::hash::{BuildHasher, Hash, Hasher};

use revcheck_semantics::equivalence::{canonical, equivalent};
use revcheck_semantics::{Move, Schedule, State};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHasher};

/// A state that a step leads to, which may be new.
pub(super) struct Successor {
    /// The number of the state that the step is from.
    from: u32,
    by: Move,
    state: State,
    /// A quick hash of the state as it is named.
    hash: u64,
}

impl Successor {
    pub(super) fn new(from: u32, by: Move, state: State) -> Self {
        let mut hasher = FxHasher::default();
        for (r, local) in state.iter() {
            (r, local.expr(), local.snapshot().len()).hash(&mut hasher);
            local.store().iter().for_each(|(l, cell)| (l, cell.value()).hash(&mut hasher));
        }
        Self { from, by, hash: hasher.finish(), state }
    }
}

/// A hash that all the states of a class share.
fn class_hash(state: &State) -> u64 {
    FxBuildHasher.hash_one(canonical(state))
}

/// States are numbered in the order in which they were found. Hashes only say where to look.
pub(super) struct Space {
    states: Vec<State>,
    /// How each state but the first was reached: from which, and by which move.
    paths: Vec<(u32, Move)>,
    /// Most steps lead to a state that is known under the very same names. This finds those without
    /// the canonical form, which is costly.
    by_hash: FxHashMap<u64, u32>,
    /// Each state at its [`class_hash`], or at the next free number if another class is there.
    by_class: FxHashMap<u64, u32>,
}

impl Space {
    pub(super) fn new(start: State) -> Self {
        let by_class = FxHashMap::from_iter([(class_hash(&start), 0)]);
        Self { states: vec![start], paths: Vec::new(), by_hash: FxHashMap::default(), by_class }
    }

    pub(super) fn states(&self) -> &[State] {
        &self.states
    }

    /// A shortest schedule that leads to the state of this number.
    pub(super) fn path_to(&self, mut state: u32) -> Schedule {
        let mut schedule = Schedule::new();
        while let Some(&(parent, step)) = state.checked_sub(1).map(|at| &self.paths[at as usize]) {
            schedule.push(step);
            state = parent;
        }
        schedule.reverse();
        schedule
    }

    /// Whether this very state is known. If not, an equivalent one may still be.
    pub(super) fn has(&self, successor: &Successor) -> bool {
        self.by_hash
            .get(&successor.hash)
            .is_some_and(|&at| self.states[at as usize] == successor.state)
    }

    /// The place in `by_class` for a state, from its class hash, unless its class is known.
    fn vacancy(&self, state: &State, mut place: u64) -> Option<u64> {
        while let Some(&at) = self.by_class.get(&place) {
            if equivalent(&self.states[at as usize], state) {
                return None;
            }
            place = place.wrapping_add(1);
        }
        Some(place)
    }

    /// The costly half of adding a state, which threads can share: its class hash, unless the class
    /// is known already.
    pub(super) fn classify(&self, successor: &Successor) -> Option<u64> {
        self.vacancy(&successor.state, class_hash(&successor.state))
    }

    /// Adds a state with what [`Space::classify`] gave, unless its class has been added since.
    pub(super) fn add(&mut self, successor: Successor, class: u64) {
        let Some(place) = self.vacancy(&successor.state, class) else { return };
        let number = self.states.len() as u32;
        self.by_class.insert(place, number);
        self.by_hash.insert(successor.hash, number);
        self.paths.push((successor.from, successor.by));
        self.states.push(successor.state);
    }
}

/// The successors in order, without those that are equal to an earlier one.
pub(super) fn distinct(successors: impl IntoIterator<Item = Successor>) -> Vec<Successor> {
    let (mut kept, mut places) = (Vec::<Successor>::new(), FxHashMap::default());
    for successor in successors {
        let place = *places.entry(successor.hash).or_insert(kept.len());
        if kept.get(place).is_none_or(|first| first.state != successor.state) {
            kept.push(successor);
        }
    }
    kept
}
