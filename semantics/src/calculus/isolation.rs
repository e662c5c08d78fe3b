//! Isolation types that a user adds, and how the rules treat a location by its isolation type.

use std::fmt;
use std::sync::Arc;

use super::MergeFn;
use crate::lexer::is_name;
use crate::{Cell, Isolation, Local, Merge, Semantics, Store, Term, Type};

type ForkFn = Arc<dyn Fn(&Term) -> Term + Send + Sync>;

/// A new `T` for `ref[T]`, with its merge function.
#[derive(Clone)]
pub struct IsolationType {
    isolation: Isolation,
    holds: Type,
    pub(super) merge: MergeFn,
    initial: Option<Term>,
    fork: Option<ForkFn>,
    always_merges: bool,
}

impl IsolationType {
    /// A type whose locations hold only `holds`, and whose conflicts `merge` resolves.
    ///
    /// # Panics
    /// If `name` is not a name, or is a standard type. Change one of those with
    /// [`Semantics::with_merge_function`](crate::Semantics::with_merge_function).
    pub fn new(
        name: &str,
        holds: Type,
        merge: impl Fn(&Merge<'_>) -> Term + Send + Sync + 'static,
    ) -> Self {
        assert!(is_name(name), "{name:?} cannot be the name of an isolation type");
        let isolation = Isolation::named(name);
        assert!(matches!(isolation, Isolation::Custom(_)), "`{name}` is a standard isolation type");
        let merge = Arc::new(merge);
        Self { isolation, holds, merge, initial: None, fork: None, always_merges: false }
    }

    /// Lets only primitives change its locations, so that they can keep an invariant.
    ///
    /// `ref[T] unit` then makes a location that holds `initial`. Any other operand is stuck, and so
    /// is `:=`. `!l` still gives the stored value.
    ///
    /// # Panics
    /// If `initial` is not a value of the type that the locations hold.
    #[must_use]
    pub fn opaque(self, initial: Term) -> Self {
        let (isolation, holds) = (self.isolation, &self.holds);
        assert!(
            holds.admits(&initial),
            "`ref[{isolation}]` holds {holds:?}, and {initial} is not one"
        );
        Self { initial: Some(initial), ..self }
    }

    /// Gives a child `fork(value)` in its snapshot where its forker sees `value`. The forker keeps
    /// its own value, and [`Merge::base`] is the child's.
    ///
    /// The child's value can then no longer just replace the joiner's, so this implies
    /// [`IsolationType::always_merging`].
    #[must_use]
    pub fn on_fork(self, fork: impl Fn(&Term) -> Term + Send + Sync + 'static) -> Self {
        Self { fork: Some(Arc::new(fork)), ..self.always_merging() }
    }

    /// Calls the merge function whenever the joinee has written the location, even if the joiner
    /// has not. A location that the joinee made is still taken as it is.
    #[must_use]
    pub fn always_merging(self) -> Self {
        Self { always_merges: true, ..self }
    }

    /// The value that its locations begin with, if it is [opaque](IsolationType::opaque).
    pub fn initial(&self) -> Option<&Term> {
        self.initial.as_ref()
    }

    /// How terms and cells name it.
    pub fn isolation(&self) -> Isolation {
        self.isolation
    }

    /// What its locations hold. Storing anything else is stuck.
    pub fn holds(&self) -> &Type {
        &self.holds
    }
}

impl fmt::Debug for IsolationType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "ref[{}]: {:?}", self.isolation, self.holds)
    }
}

impl Semantics {
    /// The added isolation type of this name.
    pub fn isolation_type(&self, isolation: Isolation) -> Option<&IsolationType> {
        self.isolation_types.iter().find(|known| known.isolation == isolation)
    }

    /// Whether a location of this isolation type may hold `value`.
    pub fn admits(&self, isolation: Isolation, value: &Term) -> bool {
        match isolation {
            Isolation::Versioned => true,
            Isolation::Cumulative | Isolation::Max | Isolation::Min => value.as_int().is_some(),
            Isolation::Custom(_) => {
                self.isolation_type(isolation).is_some_and(|added| added.holds.admits(value))
            }
        }
    }

    /// The cell that `ref[isolation] operand` makes, or `None` if that is stuck.
    #[inline]
    pub fn new_cell(&self, isolation: Isolation, operand: &Term) -> Option<Cell> {
        let value = match self.isolation_type(isolation).and_then(IsolationType::initial) {
            Some(initial) => (*operand == Term::UNIT).then_some(initial),
            None => self.admits(isolation, operand).then_some(operand),
        };
        value.map(|value| Cell::new(isolation, value.clone()))
    }

    /// The snapshot of a revision that `forker` forks. It is `σ::τ`, except at locations whose
    /// isolation type has a function [`on_fork`](IsolationType::on_fork).
    #[inline]
    pub fn child_snapshot(&self, forker: &Local) -> Store {
        let visible = forker.visible();
        if self.isolation_types.iter().all(|added| added.fork.is_none()) {
            return visible;
        }
        visible.iter().map(|(l, cell)| (l, self.forked_cell(cell))).collect()
    }

    /// The cell that a child's snapshot has where its forker sees `cell`.
    pub fn forked_cell(&self, cell: &Cell) -> Cell {
        match self.isolation_type(cell.isolation()).and_then(|added| added.fork.as_ref()) {
            Some(fork) => cell.with_value(fork(cell.value())),
            None => cell.clone(),
        }
    }

    /// Whether a join calls the merge function of this isolation type even without a conflict.
    pub fn always_merges(&self, isolation: Isolation) -> bool {
        self.isolation_type(isolation).is_some_and(|added| added.always_merges)
    }

    pub(super) fn is_opaque(&self, isolation: Isolation) -> bool {
        self.isolation_type(isolation).is_some_and(|added| added.initial.is_some())
    }
}
