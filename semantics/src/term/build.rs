//! A constructor for each form of term.

use super::Repr;
use crate::{Head, Isolation, Lid, Name, Op, Rid, Term};

impl Term {
    /// `unit`
    pub const UNIT: Self = Self(Repr::Unit);

    /// `true` or `false`
    pub const fn bool(b: bool) -> Self {
        Self(Repr::Bool(b as u64))
    }

    /// An integer.
    pub const fn int(n: i64) -> Self {
        Self(Repr::Int(n))
    }

    /// A variable.
    pub fn var(x: impl Into<Name>) -> Self {
        Self(Repr::Var(x.into()))
    }

    /// A location identifier.
    pub const fn loc(l: Lid) -> Self {
        Self(Repr::Loc(l.0 as u64))
    }

    /// A revision identifier.
    pub const fn rev(r: Rid) -> Self {
        Self(Repr::Rev(r.0 as u64))
    }

    /// `λx. body`
    pub fn lam(x: impl Into<Name>, body: Self) -> Self {
        Self::unary(Head::Lam(x.into()), body)
    }

    /// `function argument`
    pub fn app(function: Self, argument: Self) -> Self {
        Self::binary(Head::App, function, argument)
    }

    /// `condition ? yes : no`
    pub fn ite(condition: Self, yes: Self, no: Self) -> Self {
        Self::node(Head::If, 3, [condition, yes, no])
    }

    /// `ref[isolation] value`
    pub fn new_ref(isolation: Isolation, value: Self) -> Self {
        Self::unary(Head::Ref(isolation), value)
    }

    /// `!location`
    pub fn get(location: Self) -> Self {
        Self::unary(Head::Get, location)
    }

    /// `location := value`
    pub fn set(location: Self, value: Self) -> Self {
        Self::binary(Head::Set, location, value)
    }

    /// `rfork body`
    pub fn fork(body: Self) -> Self {
        Self::unary(Head::Fork, body)
    }

    /// `rjoin handle`
    pub fn join(handle: Self) -> Self {
        Self::unary(Head::Join, handle)
    }

    /// `left op right`
    pub fn op(op: Op, left: Self, right: Self) -> Self {
        Self::binary(Head::Op(op), left, right)
    }

    /// A user's primitive on its operands.
    ///
    /// # Panics
    /// With more than [`Term::MAX_CHILDREN`] operands.
    pub fn prim(name: impl Into<Name>, operands: impl IntoIterator<Item = Self>) -> Self {
        let (mut children, mut arity) = ([Self::UNIT; Self::MAX_CHILDREN], 0);
        for operand in operands {
            assert!(arity < Self::MAX_CHILDREN, "a primitive takes at most three operands");
            children[arity] = operand;
            arity += 1;
        }
        Self::node(Head::Prim(name.into()), arity, children)
    }

    /// `let x = bound in body`, which is `(λx. body) bound`.
    pub fn let_in(x: impl Into<Name>, bound: Self, body: Self) -> Self {
        Self::app(Self::lam(x, body), bound)
    }

    /// `first; second`, which is `(λ_. second) first`.
    pub fn seq(first: Self, second: Self) -> Self {
        Self::let_in(Name::WILDCARD, first, second)
    }

    #[inline]
    pub(super) fn unary(head: Head, child: Self) -> Self {
        Self::node(head, 1, [child, Self::UNIT, Self::UNIT])
    }

    #[inline]
    pub(super) fn binary(head: Head, left: Self, right: Self) -> Self {
        Self::node(head, 2, [left, right, Self::UNIT])
    }
}
