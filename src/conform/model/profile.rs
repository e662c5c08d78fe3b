//! What a program asks of a library, read off its execution.

use std::collections::hash_map::Entry;

use revcheck_generators::conformance::{Feature, Features};
use revcheck_semantics::{Action, Event, Expr, Isolation, Lid, Op, Rid, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::conform::calculus::{MODULUS, feature_of};

/// Integers stay where even a library of doubles is exact: it is not arithmetic that we test.
/// That is up to 2^53, which a cumulative merge of three of these does not reach.
const LARGEST_INTEGER: u64 = 1 << 51;

/// A second join of `joinee`.
struct Rejoin {
    joiner: Rid,
    joinee: Rid,
}

/// The account of an execution so far, in which a second join does nothing.
#[derive(Default)]
pub(super) struct Profile {
    features: Features,
    pub(super) forks: u64,
    abandons: bool,
    /// Whether an integer has left the range that every library can hold.
    pub(super) overflows: bool,
    /// Whether a `weighted` location has held something outside its range.
    is_out_of_range: bool,
    forkers: FxHashMap<Rid, Rid>,
    /// Who first joined or abandoned each revision.
    joiners: FxHashMap<Rid, Rid>,
    /// The locations that have a merge function, with their types.
    merged: FxHashMap<Lid, Isolation>,
    rejoins: Vec<Rejoin>,
}

impl Profile {
    /// Starts with what the text shows: an adapter may translate code that never runs.
    pub(super) fn of_text(program: &Term) -> Profile {
        let features = program.subterms().filter_map(feature_of);
        Profile { features: features.collect(), ..Profile::default() }
    }

    pub(super) fn is_exact(term: &Term) -> bool {
        term.as_int().is_none_or(|number| number.unsigned_abs() < LARGEST_INTEGER)
    }

    pub(super) fn collapses(&self) -> bool {
        !self.rejoins.is_empty()
    }

    pub(super) fn note(&mut self, action: &Action) {
        let revision = action.revision();
        let in_child = revision != Rid::MAIN;
        self.overflows |= !action.redex().children().iter().all(Self::is_exact);
        match action.redex().view() {
            // A product that wraps can land among the exact integers again.
            Expr::Op(Op::Mul, m, n) => {
                let factors = m.as_int().zip(n.as_int());
                self.overflows |= factors.is_some_and(|(m, n)| m.checked_mul(n).is_none());
            }
            Expr::Ref(isolation, value) => {
                let merged =
                    action.fresh().location().filter(|_| isolation != Isolation::Versioned);
                self.merged.extend(merged.map(|location| (location, isolation)));
                self.holds(Some(isolation), value);
                self.uses(Feature::ChildLocations, in_child);
                self.uses(Feature::StoredValues, value.as_int().is_none());
            }
            Expr::Set(location, value) => {
                self.uses(Feature::StoredValues, value.as_int().is_none());
                let isolation = location.as_loc().and_then(|it| self.merged.get(&it).copied());
                self.holds(isolation, value);
            }
            Expr::Prim(_, [handle]) if feature_of(action.redex()) == Some(Feature::Abandon) => {
                let forker = handle.as_rev().and_then(|it| self.forkers.get(&it));
                self.uses(Feature::PassedHandles, forker != Some(&revision));
                self.joiners.extend(handle.as_rev().map(|it| (it, revision)));
                self.abandons = true;
            }
            Expr::Join(handle) | Expr::Prim(_, [handle]) => {
                handle.as_rev().into_iter().for_each(|joinee| self.note_join(revision, joinee))
            }
            _ => {}
        }
        for event in action.events() {
            if let Event::Forked(child) = *event {
                self.uses(Feature::NestedForks, in_child);
                self.forks += 1;
                self.forkers.insert(child, revision);
            }
        }
    }

    /// Checks a value that goes into a location of this type.
    fn holds(&mut self, isolation: Option<Isolation>, value: &Term) {
        let in_range = value.as_int().is_some_and(|number| (0..MODULUS).contains(&number));
        self.is_out_of_range |= matches!(isolation, Some(Isolation::Custom(_))) && !in_range;
    }

    /// Whether some revision has been neither joined nor abandoned.
    fn has_unjoined(&self) -> bool {
        self.forks > self.joiners.len() as u64
    }

    fn note_join(&mut self, joiner: Rid, joinee: Rid) {
        self.uses(Feature::PassedHandles, self.forkers.get(&joinee) != Some(&joiner));
        if let Entry::Vacant(first) = self.joiners.entry(joinee) {
            first.insert(joiner);
            return;
        }
        // A library stops at the refusal, and so leaves unjoined whatever is still alive.
        if self.rejoins.is_empty() {
            self.uses(Feature::Unjoined, self.has_unjoined());
        }
        self.uses(Feature::Unjoined, joiner != Rid::MAIN || self.joiners[&joinee] != Rid::MAIN);
        self.uses(Feature::DoubleJoin, true);
        self.rejoins.push(Rejoin { joiner, joinee });
    }

    /// The features of the finished execution, or why a library cannot be held to its outcome.
    pub(super) fn features(&self) -> Result<Features, &'static str> {
        // Main has to wait for every revision that may be the one refused a second join.
        const UNHEARD: &str = "has a second join that main may never hear of";
        if self.is_out_of_range {
            return Err("puts something other than 0 to 1,000,002 in a `weighted` location");
        }
        // What a join of an abandoned revision does is the library's own affair.
        if self.abandons && !self.rejoins.is_empty() {
            return Err("uses `abandon`, and also joins a revision that is gone");
        }
        // A library stops main at the first refusal, and a later one could spill into the next program.
        let by_child = |rejoin: &Rejoin| {
            rejoin.joiner != Rid::MAIN || self.joiners[&rejoin.joinee] != Rid::MAIN
        };
        if self.rejoins.len() > 1 && self.rejoins.iter().any(by_child) {
            return Err(UNHEARD);
        }
        let mut heard = FxHashSet::from_iter([Rid::MAIN]);
        for rejoin in &self.rejoins {
            for mut revision in [rejoin.joiner, self.joiners[&rejoin.joinee]] {
                while heard.insert(revision) {
                    revision = *self.joiners.get(&revision).ok_or(UNHEARD)?;
                }
            }
        }
        Ok(if self.has_unjoined() { self.features.with(Feature::Unjoined) } else { self.features })
    }

    fn uses(&mut self, feature: Feature, condition: bool) {
        if condition {
            self.features = self.features.with(feature);
        }
    }
}
