//! The part of a final state that a claim is about.

use std::fmt;

use revcheck_semantics::equivalence::equivalent;
use revcheck_semantics::{Head, Local, Outcome, Rid, State, Store, Term, syntax};

/// What is looked at in a final state. Two observations are equal if a renaming of locations and
/// revision identifiers turns one into the other.
///
/// ```
/// use revcheck_oracles::claims::Observation;
/// use revcheck_semantics::State;
///
/// let a: State = "@r1 ↦ ⟨ε, {@l1 ↦ 1}, @l1⟩".parse()?;
/// let b: State = "@r1 ↦ ⟨ε, {@l7 ↦ 2}, @l7⟩".parse()?;
/// assert_eq!(Observation::result(&a), Observation::result(&b));
/// assert_ne!(Observation::stores(&a), Observation::stores(&b));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Observation(Observed);

#[derive(Clone, Debug)]
enum Observed {
    Term(Term),
    State(State),
}

impl Observation {
    /// Any term that you compute from the state.
    pub fn of(term: Term) -> Self {
        Self(Observed::Term(term))
    }

    /// `'finished(v)` for the main revision's value `v`, or else `'stuck` or `'collapsed`. If the value is a location, what
    /// that holds is not observed.
    pub fn result(state: &State) -> Self {
        Self::of(match Outcome::of(state) {
            Outcome::Finished(value) => Term::tagged("finished", value),
            other => Term::tagged(other.name(), Term::UNIT),
        })
    }

    /// Each revision's value, or that it has none, and the value of each location as it sees it.
    ///
    /// This leaves out notes, the shared part, counts of writes, what a stuck revision is stuck at,
    /// and whether a location is in the snapshot or in the local store.
    pub fn stores(state: &State) -> Self {
        let observe = |(r, local): (Rid, &Local)| {
            let visible = local.visible();
            let store = visible.iter().map(|(l, cell)| (l, cell.clone().with_writes(0))).collect();
            let value = Some(local.expr().clone()).filter(Term::is_value);
            let value = value.unwrap_or_else(|| Term::tagged("stuck", Term::UNIT));
            (r, Local::new(Store::new(), store, value))
        };
        Self::whole(state.iter().map(observe).collect())
    }

    /// All of `state`, which may be one that you have computed from the final state. Unlike ≈, this
    /// tells the main revision from the others.
    pub fn whole(state: State) -> Self {
        Self(Observed::State(state))
    }

    /// Replaces each value for which `replace` gives another, even inside tuples, lists and tagged
    /// values. This hides what two semantics represent in different ways.
    #[must_use]
    pub fn replacing(&self, replace: impl Fn(&Term) -> Option<Term>) -> Self {
        let term = |term: &Term| replaced(term, &replace);
        let store = |store: &Store| {
            store.iter().map(|(l, cell)| (l, cell.with_value(term(cell.value())))).collect()
        };
        let local = |local: &Local| {
            let stores = local.with_stores(store(local.snapshot()), store(local.store()));
            stores.with_expr(term(local.expr())).map_notes(term)
        };
        match &self.0 {
            Observed::Term(observed) => Self::of(term(observed)),
            Observed::State(state) => {
                let locals: State = state.iter().map(|(r, of)| (r, local(of))).collect();
                Self::whole(locals.with_shared(state.shared().map(|l| l, term)))
            }
        }
    }

    /// Replaces each function by `'function(unit)`, for when their bodies may differ.
    #[must_use]
    pub fn without_functions(&self) -> Self {
        let is_function = |value: &Term| matches!(value.head(), Head::Lam(_));
        self.replacing(|value| is_function(value).then(|| Term::tagged("function", Term::UNIT)))
    }

    /// The observed value of the main revision, if a state was observed and it has one there.
    pub(super) fn main_value(&self) -> Option<&Term> {
        let Observed::State(state) = &self.0 else { return None };
        state.get(Rid::MAIN).map(Local::expr).filter(|expr| expr.is_value())
    }

    /// A state that is equivalent to another observation's exactly when the two are equal.
    fn comparable(&self) -> State {
        let (state, mark) = match &self.0 {
            Observed::Term(term) => (State::new(), Term::tagged("term", term.clone())),
            Observed::State(state) => {
                let main = state.get(Rid::MAIN).map_or(Term::UNIT, |_| Term::rev(Rid::MAIN));
                (state.clone(), Term::tagged("main", main))
            }
        };
        // The mark is paired with any note of this name that the state has already.
        let note = Term::pair(mark, state.shared().note("observed").clone());
        let shared = state.shared().with_note("observed", note);
        state.with_shared(shared)
    }
}

fn replaced(value: &Term, replace: &impl Fn(&Term) -> Option<Term>) -> Term {
    match replace(value) {
        Some(other) => other,
        None if value.head().is_data() => value.map_children(|_, part| replaced(part, replace)),
        None => value.clone(),
    }
}

impl PartialEq for Observation {
    fn eq(&self, other: &Self) -> bool {
        equivalent(&self.comparable(), &other.comparable())
    }
}

impl Eq for Observation {}

/// One line, cut short if it is long.
impl fmt::Display for Observation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const LONGEST: usize = 200;
        f.write_str(&match &self.0 {
            Observed::Term(term) => syntax::abbreviate(term, LONGEST),
            Observed::State(state) => syntax::abbreviate(state, LONGEST),
        })
    }
}
