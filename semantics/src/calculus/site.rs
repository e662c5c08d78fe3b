//! The argument of a rule: a redex, with the revision and the state around it.

use std::cell::RefCell;

use smallvec::SmallVec;

use crate::{
    Cell, Context, Effect, Event, Isolation, Lid, Local, Rid, Semantics, Shared, State, Term,
};

/// What a rule looked at besides its own revision. Rules are pure, so a rule's effect stands for
/// as long as these do: the explorer remembers effects by it, and the machine wakes revisions by it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Reads {
    pub(crate) fresh_location: bool,
    pub(crate) fresh_revision: bool,
    pub(crate) whole_state: bool,
    /// How many identifiers it took besides those of the [`Offer`].
    pub(crate) further_locations: u32,
    pub(crate) further_revisions: u32,
    /// The revisions that it looked up, and [`Rid::SHARED`] for the shared part.
    pub(crate) others: SmallVec<[Rid; 2]>,
    /// The product of the numbers of options that it chose among, or 0 if it made no choice.
    pub(crate) outcomes: u32,
}

/// The most outcomes of one rule at one redex.
const MOST_OUTCOMES: usize = 4_096;

/// The identifiers that a rule gets if it asks for fresh ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Offer {
    pub(crate) location: Lid,
    pub(crate) revision: Rid,
}

impl Offer {
    pub(crate) fn unused(state: &State) -> Self {
        Self { location: state.unused_location(), revision: state.unused_revision() }
    }
}

/// A redex in its revision and its state: the left-hand side of a rule.
///
/// A rule must be a pure function of its site.
pub struct Site<'a> {
    pub(super) semantics: &'a Semantics,
    pub(super) state: &'a State,
    pub(super) revision: Rid,
    pub(super) local: &'a Local,
    pub(super) redex: &'a Term,
    pub(super) frames: &'a [(&'a Term, usize)],
    pub(super) offer: Offer,
    /// Which options the rule gets. Each choice takes the next digit, in the base of its options.
    pub(super) outcome: u32,
    pub(super) reads: RefCell<Reads>,
}

impl<'a> Site<'a> {
    /// The semantics that the rule is part of.
    #[inline]
    pub fn semantics(&self) -> &'a Semantics {
        self.semantics
    }

    /// The redex.
    #[inline]
    pub fn redex(&self) -> &'a Term {
        self.redex
    }

    /// The evaluation context around the redex. [`Effect::with_expr`] replaces it.
    pub fn context(&self) -> Context<'a> {
        Context::of(self.frames)
    }

    /// Any one of `options`, or `None` if there are none. The rule is run once for each, and each
    /// run that gives an effect is a step. A rule may choose several times.
    ///
    /// # Panics
    /// If the choices of one run have more than 4,096 combinations.
    pub fn choose<T>(&self, options: impl IntoIterator<Item = T>) -> Option<T> {
        let mut options: Vec<T> = options.into_iter().take(MOST_OUTCOMES + 1).collect();
        let outcomes = &mut self.reads.borrow_mut().outcomes;
        let earlier = (*outcomes).max(1);
        let digit = ((self.outcome / earlier) as usize).checked_rem(options.len())?;
        let combinations = earlier as usize * options.len();
        assert!(combinations <= MOST_OUTCOMES, "a rule has at most {MOST_OUTCOMES} outcomes");
        *outcomes = combinations as u32;
        Some(options.swap_remove(digit))
    }

    /// The redex's child at `index`, or `unit` if it has none there.
    #[inline]
    pub fn operand(&self, index: usize) -> &'a Term {
        self.redex.children().get(index).unwrap_or(const { &Term::UNIT })
    }

    /// The revision that steps.
    #[inline]
    pub fn revision(&self) -> Rid {
        self.revision
    }

    /// Its local state.
    #[inline]
    pub fn local(&self) -> &'a Local {
        self.local
    }

    /// The local state of any revision, or `None` for `⊥`.
    pub fn lookup(&self, r: Rid) -> Option<&'a Local> {
        self.reads.borrow_mut().others.push(r);
        self.state.get(r)
    }

    /// The whole state. A rule that uses [`Site::lookup`] instead is explored faster.
    pub fn state(&self) -> &'a State {
        self.reads.borrow_mut().whole_state = true;
        self.state
    }

    /// The part of the state that belongs to no revision.
    pub fn shared(&self) -> &'a Shared {
        self.reads.borrow_mut().others.push(Rid::SHARED);
        self.state.shared()
    }

    /// A location that the side condition of `new` allows, the same one each time it is asked.
    /// The rule is run once for each choice. For more than one, see [`Site::another_location`].
    pub fn fresh_location(&self) -> Lid {
        self.reads.borrow_mut().fresh_location = true;
        self.offer.location
    }

    /// A revision identifier that the side condition of `fork` allows, like [`Site::fresh_location`].
    pub fn fresh_revision(&self) -> Rid {
        self.reads.borrow_mut().fresh_revision = true;
        self.offer.revision
    }

    /// A location that the state lacks, a different one each time it is asked, and never that of
    /// [`Site::fresh_location`]. A weak side condition does not make it reuse an identifier.
    pub fn another_location(&self) -> Lid {
        let taken = &mut self.reads.borrow_mut().further_locations;
        *taken += 1;
        self.further_location(*taken - 1)
    }

    /// A revision identifier that the state lacks, like [`Site::another_location`].
    pub fn another_revision(&self) -> Rid {
        let taken = &mut self.reads.borrow_mut().further_revisions;
        *taken += 1;
        self.further_revision(*taken - 1)
    }

    /// A value that differs from every other in the state, such as an OR-set gives to each `add`.
    /// Each call gives a new one.
    ///
    /// It is `'tag(@r7)`, with an identifier that names no revision. Renaming changes that, so
    /// tags may be compared with `==` but must not be sorted.
    pub fn fresh_tag(&self) -> Term {
        Term::tagged("tag", Term::rev(self.another_revision()))
    }

    fn further_location(&self, nth: u32) -> Lid {
        let first = self.state.unused_location().0.max(self.offer.location.0.saturating_add(1));
        Lid(first.saturating_add(nth))
    }

    fn further_revision(&self, nth: u32) -> Rid {
        let first = self.state.unused_revision().0.max(self.offer.revision.0.saturating_add(1));
        Rid(first.saturating_add(nth))
    }

    /// Whether `fire` gives an effect here, on any choice. The identifiers that it takes are given back.
    pub(super) fn would_fire(&self, fire: impl Fn(&Self) -> Option<Effect>) -> bool {
        let mut outcomes = 1;
        for outcome in 0.. {
            let trial = Self { outcome, reads: RefCell::default(), ..*self };
            let fires = fire(&trial).is_some();
            let read = trial.reads.into_inner();
            let mut own = self.reads.borrow_mut();
            own.whole_state |= read.whole_state;
            own.others.extend(read.others);
            outcomes = read.outcomes.max(outcomes);
            if fires || outcome + 1 == outcomes {
                return fires;
            }
        }
        false
    }

    /// Whether a completed effect of a background rule leaves the state as it is.
    #[cold]
    pub(super) fn is_idle(&self, effect: &Effect) -> bool {
        self.reads.borrow_mut().others.extend(effect.updates.iter().map(|(other, _)| *other));
        let mut next = self.state.clone();
        effect.clone().apply(&mut next, (self.revision, self.local), |expr| expr);
        next == *self.state
    }

    /// Adds to a rule's effect what depends on the site: the events for the further identifiers
    /// that it took, and the new shared part. The paper's rules need neither.
    #[cold]
    pub(super) fn complete(&self, effect: &mut Effect) {
        let Reads { further_locations, further_revisions, .. } = *self.reads.borrow();
        let locations =
            (0..further_locations).map(|n| Event::TookLocation(self.further_location(n)));
        let revisions =
            (0..further_revisions).map(|n| Event::TookRevision(self.further_revision(n)));
        effect.events.insert_many(0, locations.chain(revisions));
        effect.update_shared(|| self.shared());
    }

    /// The cell that `l := value` leaves here, or `None` if the isolation type refuses the value.
    pub fn assigned(&self, l: Lid, value: &Term) -> Option<Cell> {
        let Some(old) = self.local.read(l) else {
            return Some(Cell::new(Isolation::Versioned, value.clone()));
        };
        let writes =
            old.writes().wrapping_add(self.semantics.counts_writes(old.isolation()).into());
        let admitted = self.semantics.admits(old.isolation(), value);
        admitted.then(|| old.with_value(value.clone()).with_writes(writes))
    }

    /// The effect of replacing the redex by `term`, to which more can be added.
    #[inline]
    pub fn reduce_to(&self, term: Term) -> Effect {
        Effect::new(term, self.local.store().clone())
    }

    /// The effect that changes nothing, to which more can be added.
    pub fn unchanged(&self) -> Effect {
        self.reduce_to(self.redex.clone())
    }
}
