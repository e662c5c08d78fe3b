//! The types that an extension declares, so that generators can build programs that use it.

use crate::{Expr, Head, Isolation, Name, Term};

/// The type of an operand, a result or a stored value.
///
/// The calculus is untyped. These tell generators how to build programs that do not get stuck, and
/// say which programs are [well typed](crate::Semantics::is_well_typed).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Type {
    /// `unit`
    Unit,
    /// `true` or `false`
    Bool,
    /// An integer.
    Int,
    /// A revision identifier.
    Handle,
    /// A location that holds this type.
    Location(Box<Type>),
    /// A function from the first type to the second.
    Function(Box<Type>, Box<Type>),
    /// A tuple whose parts have these types.
    Tuple(Vec<Type>),
    /// A list whose items have this type.
    List(Box<Type>),
    /// A value with one of these tags, whose payload has the type beside the tag.
    Tagged(Vec<(Name, Type)>),
    /// A type of the extension's own. Generators get its values only from the primitives that have
    /// it as their result.
    Named(Name),
    /// A location of this isolation type.
    LocationOf(Isolation),
}

impl Type {
    /// A location that holds `held`.
    pub fn location(held: Self) -> Self {
        Self::Location(Box::new(held))
    }

    /// A function from `argument` to `result`.
    pub fn function(argument: Self, result: Self) -> Self {
        Self::Function(Box::new(argument), Box::new(result))
    }

    /// A tuple of `parts`. As with [`Term::tuple`], a tuple of one part is that part, and a tuple
    /// of none is `unit`.
    pub fn tuple(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut parts: Vec<Self> = parts.into_iter().collect();
        if parts.len() > 1 { Self::Tuple(parts) } else { parts.pop().unwrap_or(Self::Unit) }
    }

    /// A list of `item`s.
    pub fn list(item: Self) -> Self {
        Self::List(Box::new(item))
    }

    /// A value that is one of `cases`: `Type::tagged([("none", Type::Unit), ("some", Type::Int)])`.
    ///
    /// # Panics
    /// If there is no case, or a tag is not a name or a keyword, or ends in `'`.
    pub fn tagged<'a>(cases: impl IntoIterator<Item = (&'a str, Self)>) -> Self {
        let case = |(tag, payload): (&str, Self)| {
            assert!(crate::lexer::is_tag(tag), "{tag:?} cannot be a tag");
            (Name::new(tag), payload)
        };
        let cases: Vec<_> = cases.into_iter().map(case).collect();
        assert!(!cases.is_empty(), "a tagged type needs at least one case");
        Self::Tagged(cases)
    }

    /// The type of the extension's own that has this name.
    pub fn named(name: &str) -> Self {
        Self::Named(Name::new(name))
    }

    /// A location made by `ref[isolation]`.
    pub fn location_of(isolation: &str) -> Self {
        Self::LocationOf(Isolation::named(isolation))
    }

    /// Whether `value` has this type's form. The parts of tuples, lists and tagged values are
    /// checked, but not what a location holds or a function gives. A named type admits any value.
    pub fn admits(&self, value: &Term) -> bool {
        match (self, value.view()) {
            (Self::Named(_), _) => value.is_value(),
            (Self::Tuple(parts), _) => admit_in_turn(parts, value),
            (Self::List(item), _) => {
                value.as_list().is_some_and(|items| items.iter().all(|it| item.admits(it)))
            }
            (Self::Tagged(cases), Expr::Tagged(tag, payload)) => {
                cases.iter().any(|(known, of)| *known == tag && of.admits(payload))
            }
            _ => matches!(
                (self, value.head()),
                (Self::Unit, Head::Unit)
                    | (Self::Bool, Head::Bool(_))
                    | (Self::Int, Head::Int(_))
                    | (Self::Handle, Head::Rev(_))
                    | (Self::Location(_) | Self::LocationOf(_), Head::Loc(_))
                    | (Self::Function(..), Head::Lam(_))
            ),
        }
    }
}

/// Whether `tuple` has one part of each type.
fn admit_in_turn(types: &[Type], tuple: &Term) -> bool {
    match (types, tuple.view()) {
        ([], _) => tuple.head() == Head::Unit,
        ([last], _) => last.admits(tuple),
        ([first, others @ ..], Expr::Pair(part, rest)) => {
            first.admits(part) && admit_in_turn(others, rest)
        }
        _ => false,
    }
}
