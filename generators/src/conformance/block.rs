//! A block of statements under construction, and what its next statement can name.

use revcheck_semantics::{Isolation, Name, Op, Term};

use super::Feature;
use crate::terms::bind_all;

/// Distinct odd weights, so that two observations cannot trade places unnoticed.
const WEIGHTS: [i64; 16] = [1, 3, 7, 13, 19, 29, 37, 43, 53, 61, 71, 79, 89, 101, 107, 113];

/// What a location holds, when that is not an integer.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stored {
    Location,
    Function,
    /// Functions with the same code, which differ only in what they have captured.
    Closure,
    Boolean,
    /// Many adapters make this their language's null, which a library may take for no entry.
    Unit,
}

/// A location of something other than an integer.
#[derive(Clone)]
pub(super) struct Store {
    pub(super) location: Term,
    /// The function that makes its closures.
    pub(super) maker: Name,
    pub(super) stored: Stored,
}

impl Store {
    /// An integer that depends on what it holds.
    pub(super) fn load(&self) -> Term {
        self.stored.as_integer(Term::get(self.location.clone()))
    }
}

impl Stored {
    /// An integer that depends on `value`, which is of this kind.
    pub(super) fn as_integer(self, value: Term) -> Term {
        let one = Term::int(1);
        match self {
            Stored::Location => Term::get(value),
            Stored::Function | Stored::Closure => Term::app(value, one),
            Stored::Boolean => Term::ite(value, one, Term::int(2)),
            Stored::Unit => Term::seq(value, one),
        }
    }
}

/// What a revision ends in, for `join_result` to give.
#[derive(Clone)]
pub(super) enum Returned {
    Integer,
    Value(Stored),
    /// The handle of a revision that its joiner then has to join.
    Handle(Box<Pending>),
}

/// A revision that somebody has yet to join.
#[derive(Clone)]
pub(super) struct Pending {
    pub(super) handle: Term,
    /// `None` if it is meant for a plain join.
    pub(super) returns: Option<Returned>,
    /// Revisions whose handles it leaves in locations, for its joiner to join.
    pub(super) leaves: Vec<Pending>,
}

/// The names in scope, by type.
#[derive(Clone, Default)]
pub(super) struct Names {
    pub(super) integers: Vec<Term>,
    /// From integers to integers.
    pub(super) functions: Vec<Term>,
    /// Locations of integers, each with its isolation type and its first value.
    pub(super) locations: Vec<(Term, Isolation, Term)>,
    pub(super) stores: Vec<Store>,
    /// Every handle, joined or not.
    pub(super) handles: Vec<Term>,
}

/// The body of a revision or of a function.
#[derive(Default)]
pub(super) struct Block {
    pub(super) statements: Vec<(Name, Term)>,
    pub(super) names: Names,
    pub(super) pending: Vec<Pending>,
    /// Integer expressions that must count toward the program's value.
    pub(super) seen: Vec<Term>,
    /// Integer expressions to be read at the end of the block, which then count too.
    pub(super) last: Vec<Term>,
    /// How many forks lie between main and this block.
    pub(super) generation: usize,
}

impl Block {
    /// A block inside this one, `forks` generations on.
    pub(super) fn inner(&self, forks: usize) -> Block {
        Block { names: self.names.clone(), generation: self.generation + forks, ..Block::default() }
    }

    /// The names that a stored function may use without coming to call itself.
    pub(super) fn without_stores(&self) -> Block {
        let mut block = self.inner(0);
        block.names.functions.clear();
        block
    }

    pub(super) fn run(&mut self, statement: Term) {
        self.statements.push((Name::WILDCARD, statement));
    }

    /// Adds `let name = value in`, and gives the variable.
    pub(super) fn bind(&mut self, name: Name, value: Term) -> Term {
        self.statements.push((name, value));
        Term::var(name)
    }

    /// The weighted sum of all that the block has seen, if it has seen anything.
    pub(super) fn total(&self) -> Option<Term> {
        let seen: Vec<_> = self.seen.iter().chain(&self.last).cloned().collect();
        (!seen.is_empty()).then(|| weighted_sum(&seen, 0))
    }

    /// The block as an expression that ends in `result`, or in its last statement.
    pub(super) fn close(mut self, result: Option<Term>) -> Term {
        let last = || Some(self.statements.pop_if(|(name, _)| *name == Name::WILDCARD)?.1);
        let result = result.or_else(last).unwrap_or(Term::UNIT);
        bind_all(self.statements, result)
    }
}

pub(super) fn add(left: Term, right: Term) -> Term {
    Term::op(Op::Add, left, right)
}

/// The primitive that `feature` adds, applied to a handle.
pub(super) fn call(feature: Feature, handle: Term) -> Term {
    Term::prim(feature.primitive().expect("the feature adds a primitive"), [handle])
}

/// The sum of `terms` with the weights from index `first` on. It is balanced, since JSON parsers
/// limit nesting.
fn weighted_sum(terms: &[Term], first: usize) -> Term {
    match (terms, WEIGHTS[first % WEIGHTS.len()]) {
        ([only], 1) => only.clone(),
        ([only], weight) => Term::op(Op::Mul, Term::int(weight), only.clone()),
        _ => {
            let (left, right) = terms.split_at(terms.len().div_ceil(2));
            add(weighted_sum(left, first), weighted_sum(right, first + left.len()))
        }
    }
}
