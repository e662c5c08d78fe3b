//! The forms that a term can take.

use std::fmt;

use crate::{Lid, Name, Rid, Term};

/// A term's outermost form with its parts, for matching. [`Term::view`] gives one.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Expr<'t> {
    /// `unit`
    Unit,
    /// `true` or `false`
    Bool(bool),
    /// An integer.
    Int(i64),
    /// A variable, which is a value.
    Var(Name),
    /// A location identifier.
    Loc(Lid),
    /// A revision identifier.
    Rev(Rid),
    /// `λx. e`
    Lam(Name, &'t Term),
    /// `e e`
    App(&'t Term, &'t Term),
    /// `e ? e : e`
    If(&'t Term, &'t Term, &'t Term),
    /// `ref[T] e`
    Ref(Isolation, &'t Term),
    /// `!e`
    Get(&'t Term),
    /// `e := e`
    Set(&'t Term, &'t Term),
    /// `rfork e`
    Fork(&'t Term),
    /// `rjoin e`
    Join(&'t Term),
    /// `e op e`
    Op(Op, &'t Term, &'t Term),
    /// A user's [`Primitive`](crate::Primitive) with its operands.
    Prim(Name, &'t [Term]),
    /// `(e, e)`. A longer tuple is a pair whose second part is the rest.
    Pair(&'t Term, &'t Term),
    /// `[]`, the empty list.
    Nil,
    /// `[e | e]`: the first item of a list, and the list of the other items.
    Cons(&'t Term, &'t Term),
    /// `'tag(e)`
    Tagged(Name, &'t Term),
}

/// A term's outermost form without its children: an [`Expr`] that can be compared and hashed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Head {
    /// `unit`
    Unit,
    /// `true` or `false`
    Bool(bool),
    /// An integer.
    Int(i64),
    /// A variable.
    Var(Name),
    /// A location identifier.
    Loc(Lid),
    /// A revision identifier.
    Rev(Rid),
    /// A function, with its binder.
    Lam(Name),
    /// An application.
    App,
    /// A conditional.
    If,
    /// An allocation.
    Ref(Isolation),
    /// A read.
    Get,
    /// A write.
    Set,
    /// A fork.
    Fork,
    /// A join.
    Join,
    /// An operation on integers.
    Op(Op),
    /// A user's primitive.
    Prim(Name),
    /// A pair.
    Pair,
    /// The empty list.
    Nil,
    /// A list that is not empty.
    Cons,
    /// A tagged value, with its tag.
    Tagged(Name),
}

impl Head {
    /// Whether this is the form of a tuple, a list or a tagged value.
    #[inline]
    pub fn is_data(self) -> bool {
        matches!(self, Self::Pair | Self::Nil | Self::Cons | Self::Tagged(_))
    }
}

/// An operation on two integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Op {
    /// `+`
    Add,
    /// `-`
    Sub,
    /// `*`
    Mul,
    /// `==`
    Eq,
    /// `<`
    Less,
}

impl Op {
    /// Every operation.
    pub const ALL: &[Self] = &[Self::Add, Self::Sub, Self::Mul, Self::Eq, Self::Less];

    /// How programs write it.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Sub => "-",
            Self::Mul => "*",
            Self::Eq => "==",
            Self::Less => "<",
        }
    }
}

/// The isolation type of a location, which decides how a join resolves a conflict on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Isolation {
    /// The joinee's value wins. This is plain `ref`.
    #[default]
    Versioned,
    /// Both sides' changes to an integer add up.
    Cumulative,
    /// The larger integer wins.
    Max,
    /// The smaller integer wins.
    Min,
    /// A user's [`IsolationType`](crate::IsolationType).
    Custom(Name),
}

impl Isolation {
    /// The types that every semantics has.
    pub const STANDARD: &[Self] = &[Self::Versioned, Self::Cumulative, Self::Max, Self::Min];

    /// The `T` of `ref[T]`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Versioned => "versioned",
            Self::Cumulative => "cumulative",
            Self::Max => "max",
            Self::Min => "min",
            Self::Custom(name) => name.as_str(),
        }
    }

    /// The standard type of that name, or else a custom one.
    pub fn named(name: &str) -> Self {
        let standard = Self::STANDARD.iter().find(|isolation| isolation.name() == name);
        standard.copied().unwrap_or_else(|| Self::Custom(Name::new(name)))
    }
}

impl fmt::Display for Isolation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
