//! What a rule is given.

use std::cell::RefCell;

use smallvec::SmallVec;

use crate::{Cell, Effect, Isolation, Lid, Local, Rid, Semantics, State, Term};

/// What a rule looked at besides its own revision. Rules are pure, so a rule's effect stands for
/// as long as these do: the explorer remembers effects by it, and the machine wakes revisions by it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Reads {
    pub(crate) fresh_location: bool,
    pub(crate) fresh_revision: bool,
    pub(crate) whole_state: bool,
    pub(crate) others: SmallVec<[Rid; 2]>,
}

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
    pub(super) offer: Offer,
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

    /// A location that the side condition of `new` allows, the same one each time it is asked.
    /// The rule is run once for each choice.
    pub fn fresh_location(&self) -> Lid {
        self.reads.borrow_mut().fresh_location = true;
        self.offer.location
    }

    /// A revision identifier that the side condition of `fork` allows, like [`Site::fresh_location`].
    pub fn fresh_revision(&self) -> Rid {
        self.reads.borrow_mut().fresh_revision = true;
        self.offer.revision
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
}
