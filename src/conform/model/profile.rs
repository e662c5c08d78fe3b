//! What a program asks of a library, read off its execution.

use std::collections::hash_map::Entry;

use revcheck_generators::conformance::{Feature, Features};
use revcheck_semantics::{Action, Event, Expr, Isolation, Lid, Op, Rid, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::conform::calculus::{MODULUS, feature_of};

/// Integers stay where even a library of doubles is exact: it is not arithmetic that we test.
/// That is up to 2^53, which a cumulative merge of three of these does not reach.
const LARGEST_INTEGER: u64 = 1 << 51;

/// A set of things that a program does, finer than features, by which failures are told apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Traits(u16);

impl Traits {
    pub(crate) const NEW: Traits = Traits(1);
    const FORK: Traits = Traits(1 << 1);
    const JOIN: Traits = Traits(1 << 2);
    const GET: Traits = Traits(1 << 3);
    const GET_IN_CHILD: Traits = Traits(1 << 4);
    const SET_IN_MAIN: Traits = Traits(1 << 5);
    const SET_IN_CHILD: Traits = Traits(1 << 6);
    const SECOND_FORK: Traits = Traits(1 << 7);
    /// Two revisions write one versioned location.
    const SHARED_WRITE: Traits = Traits(1 << 8);
    /// Two revisions write one location that has a merge function.
    const MERGED_WRITE: Traits = Traits(1 << 9);

    #[must_use]
    pub(super) fn with(self, other: Traits) -> Traits {
        Traits(self.0 | other.0)
    }

    /// Those that say which locations were written by two revisions.
    pub(crate) fn conflicts(self) -> Traits {
        Traits(self.0 & Traits::SHARED_WRITE.with(Traits::MERGED_WRITE).0)
    }

    pub(crate) fn is_subset(self, other: Traits) -> bool {
        self.with(other) == other
    }

    /// Whether one set holds the other, and both have conflicts of the same kinds.
    pub(crate) fn resembles(self, other: Traits) -> bool {
        (self.is_subset(other) || other.is_subset(self)) && self.conflicts() == other.conflicts()
    }

    pub(crate) fn differ_only_in_joins(self, other: Traits) -> bool {
        self.with(Traits::JOIN) == other.with(Traits::JOIN)
    }
}

/// A second join of `joinee`.
struct Rejoin {
    joiner: Rid,
    joinee: Rid,
}

/// The account of an execution so far, in which a second join does nothing.
#[derive(Default)]
pub(super) struct Profile {
    features: Features,
    pub(super) traits: Traits,
    pub(super) forks: u64,
    /// Whether a revision has forked and then done something other than join that child at once.
    pub(super) overlaps: bool,
    /// The child that each revision has just forked.
    just_forked: FxHashMap<Rid, Rid>,
    abandons: bool,
    /// Whether an integer has left the range that every library can hold.
    pub(super) overflows: bool,
    /// Whether a `weighted` location has held something outside its range.
    is_out_of_range: bool,
    forkers: FxHashMap<Rid, Rid>,
    /// Who first joined or abandoned each revision.
    joiners: FxHashMap<Rid, Rid>,
    writers: FxHashMap<Lid, Rid>,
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
                self.does(Traits::NEW);
                self.uses(Feature::ChildLocations, in_child);
                self.uses(Feature::StoredValues, value.as_int().is_none());
            }
            Expr::Get(_) => self.does(if in_child {
                Traits::GET.with(Traits::GET_IN_CHILD)
            } else {
                Traits::GET
            }),
            Expr::Set(location, value) => {
                self.does(if in_child { Traits::SET_IN_CHILD } else { Traits::SET_IN_MAIN });
                self.uses(Feature::StoredValues, value.as_int().is_none());
                let isolation = location.as_loc().and_then(|it| self.merged.get(&it).copied());
                self.holds(isolation, value);
                let writer =
                    location.as_loc().and_then(|location| self.writers.insert(location, revision));
                if writer.is_some_and(|writer| writer != revision) {
                    // Which two revisions they are seldom matters to a fault.
                    self.does(Traits::SET_IN_MAIN);
                    self.does(if isolation.is_some() {
                        Traits::MERGED_WRITE
                    } else {
                        Traits::SHARED_WRITE
                    });
                }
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
        if !self.overlaps && !matches!(action.redex().view(), Expr::App(..)) {
            let joins = |child| action.events().contains(&Event::Joined(child));
            self.overlaps = self.just_forked.remove(&revision).is_some_and(|child| !joins(child));
        }
        for event in action.events() {
            if let Event::Forked(child) = *event {
                self.does(if self.forks > 0 { Traits::SECOND_FORK } else { Traits::FORK });
                self.uses(Feature::NestedForks, in_child);
                self.forks += 1;
                self.just_forked.insert(revision, child);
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
        self.does(Traits::JOIN);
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

    fn does(&mut self, more: Traits) {
        self.traits = self.traits.with(more);
    }

    fn uses(&mut self, feature: Feature, condition: bool) {
        if condition {
            self.features = self.features.with(feature);
        }
    }
}
