//! The part of a final state that a claim is about.

use std::fmt;

use revcheck_semantics::equivalence::equivalent;
use revcheck_semantics::{Head, Local, Outcome, Rid, Shared, State, Store, Term, syntax};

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
pub struct Observation(State);

/// The name under which an observed term is kept in a state, so that ≈ can compare it.
const OBSERVED: &str = "observed";

impl Observation {
    /// Any term that you compute from the state.
    pub fn of(term: Term) -> Self {
        // It is put in a list because a note that is `unit` would be no note at all.
        Self(State::new().with_shared(Shared::new().with_note(OBSERVED, Term::list([term]))))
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
            // To ≈ no revision is special, so the main one is marked.
            let main = if r == Rid::MAIN { Term::bool(true) } else { Term::UNIT };
            (r, Local::new(Store::new(), store, value).with_note("main", main))
        };
        Self(state.iter().map(observe).collect())
    }

    /// Replaces each value for which `replace` gives another, even inside tuples, lists and tagged
    /// values. This hides what two semantics represent in different ways.
    #[must_use]
    pub fn replacing(&self, replace: impl Fn(&Term) -> Option<Term>) -> Self {
        let term = |term: &Term| replaced(term, &replace);
        let in_list = |list: &Term| list.with_child(0, term(&list.children()[0]));
        let locals = self.0.iter().map(|(r, local)| {
            let cells = local.store().iter().map(|(l, it)| (l, it.with_value(term(it.value()))));
            (r, local.with_stores(Store::new(), cells.collect()).with_expr(term(local.expr())))
        });
        Self(locals.collect::<State>().with_shared(self.0.shared().map(|l| l, in_list)))
    }

    /// Replaces each function by `'function`, for when their bodies may differ.
    #[must_use]
    pub fn without_functions(&self) -> Self {
        let is_function = |value: &Term| matches!(value.head(), Head::Lam(_));
        self.replacing(|value| is_function(value).then(|| Term::tagged("function", Term::UNIT)))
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
        equivalent(&self.0, &other.0)
    }
}

impl Eq for Observation {}

/// One line, cut short if it is long.
impl fmt::Display for Observation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const LONGEST: usize = 200;
        f.write_str(&match self.0.shared().notes().next() {
            Some((_, list)) => syntax::abbreviate(&list.children()[0], LONGEST),
            None => syntax::abbreviate(&self.0, LONGEST),
        })
    }
}
