//! Substitutions that have been decided on but not yet carried out.
//!
//! Substituting a closed value never renames a binder, so several such substitutions give the same
//! term in any order, or all in one pass. The [`Machine`](crate::Machine) relies on this to collect
//! the substitutions of a long chain of `let`s and to carry them out only where it evaluates.

use std::fmt;
use std::sync::OnceLock;

use triomphe::Arc;

use crate::map::Map;
use crate::term::Free;
use crate::{Expr, Name, Term};

/// Closed values for some variables. Cloning shares them.
#[derive(Clone)]
pub(crate) struct Bindings {
    /// The values, by [`Name::index`].
    values: Map<u32, Term>,
    /// A superset of the variables that have a value.
    variables: Free,
    /// No value has more nodes than this.
    largest: usize,
}

impl Bindings {
    pub(crate) fn new() -> Self {
        Self { values: Map::new(), variables: Free::NONE, largest: 1 }
    }

    /// Gives `x` the value `v`, which must be closed.
    pub(crate) fn insert(&mut self, x: Name, v: &Term) {
        self.values.insert(x.index(), v.clone());
        self.variables = self.variables.union(Free::only(x));
        self.largest = self.largest.max(v.size());
    }

    pub(crate) fn remove(&mut self, x: Name) {
        self.values.remove(x.index());
    }

    /// False if [`Bindings::substitute`] is sure to leave `e` as it is.
    pub(crate) fn may_change(&self, e: &Term) -> bool {
        e.summary().free.overlaps(self.variables)
    }

    /// An upper bound on the size of `e` after substitution.
    pub(crate) fn size_bound(&self, e: &Term) -> usize {
        e.size().saturating_mul(self.largest)
    }

    /// `e` with each free variable that has a value replaced by that value.
    pub(crate) fn substitute(&self, e: &Term) -> Term {
        match e.view() {
            _ if !self.may_change(e) => e.clone(),
            Expr::Var(x) => self.values.get(x.index()).unwrap_or(e).clone(),
            Expr::Lam(x, _) if self.values.get(x.index()).is_some() => {
                let mut inside = self.clone();
                inside.remove(x);
                e.map_children(|_, body| inside.substitute(body))
            }
            _ => e.map_children(|_, child| self.substitute(child)),
        }
    }
}

/// A term that may still need a substitution, which is carried out when the term is first looked at.
#[derive(Clone)]
pub(crate) enum LazyTerm {
    Ready(Term),
    Pending(Arc<(Bindings, Term, OnceLock<Term>)>),
}

impl LazyTerm {
    /// The term `bindings.substitute(e)`.
    pub(crate) fn pending(bindings: Bindings, e: Term) -> Self {
        Self::Pending(Arc::new((bindings, e, OnceLock::new())))
    }

    #[inline]
    pub(crate) fn get(&self) -> &Term {
        match self {
            Self::Ready(term) => term,
            Self::Pending(parts) => parts.2.get_or_init(|| parts.0.substitute(&parts.1)),
        }
    }
}

impl fmt::Debug for LazyTerm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.get().fmt(f)
    }
}
