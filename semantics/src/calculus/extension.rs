//! New primitives and isolation types, with the types that generators need.

use std::fmt;
use std::sync::Arc;

use super::{MergeFn, RuleFn};
use crate::syntax::is_name;
use crate::{Effect, Head, Isolation, Merge, Name, Site, Term};

/// The type of an operand, a result or a stored value.
///
/// The calculus is untyped: these only tell generators how to build programs that do not get stuck.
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

    /// Whether `value` has this type's outermost form.
    pub fn admits(&self, value: &Term) -> bool {
        matches!(
            (self, value.head()),
            (Self::Unit, Head::Unit)
                | (Self::Bool, Head::Bool(_))
                | (Self::Int, Head::Int(_))
                | (Self::Handle, Head::Rev(_))
                | (Self::Location(_), Head::Loc(_))
                | (Self::Function(..), Head::Lam(_))
        )
    }
}

/// A new form `name e₁ … eₙ` with its own rule. It is parsed, printed, generated and shrunk like
/// `rjoin`.
#[derive(Clone)]
pub struct Primitive {
    name: Name,
    operands: Vec<Type>,
    result: Type,
    strict: bool,
    pub(super) rule: RuleFn,
}

impl Primitive {
    /// A primitive whose operands are evaluated left to right, after which `rule` may fire.
    ///
    /// While `rule` gives `None` the revision waits, or is stuck.
    ///
    /// # Panics
    /// With more than [`Term::MAX_CHILDREN`] operands, or if `name` is a keyword, is not a name, or
    /// is a single letter with or without digits, as generated variables are.
    pub fn new(
        name: &str,
        operands: impl IntoIterator<Item = Type>,
        result: Type,
        rule: impl Fn(&Site<'_>) -> Option<Effect> + Send + Sync + 'static,
    ) -> Self {
        let operands: Vec<Type> = operands.into_iter().collect();
        let like_a_variable = name.chars().skip(1).all(|c| c.is_ascii_digit() || c == '\'');
        assert!(
            is_name(name) && !like_a_variable,
            "{name:?} cannot be the name of a primitive: it must be letters, digits and `_`, \
             no keyword, and unlike the generated variables `x` and `x1`"
        );
        assert!(operands.len() <= Term::MAX_CHILDREN, "`{name}` has more than three operands");
        Self { name: Name::new(name), operands, result, strict: true, rule: Arc::new(rule) }
    }

    /// Hands the operands to the rule unevaluated, as `rfork` does.
    #[must_use]
    pub fn lazy(self) -> Self {
        Self { strict: false, ..self }
    }

    /// Its keyword, which is also the name of its rule.
    pub fn name(&self) -> Name {
        self.name
    }

    /// The types of its operands.
    pub fn operands(&self) -> &[Type] {
        &self.operands
    }

    /// The type of its result.
    pub fn result(&self) -> &Type {
        &self.result
    }

    /// Whether its operands are evaluated first.
    pub fn is_strict(&self) -> bool {
        self.strict
    }
}

impl fmt::Debug for Primitive {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {:?} -> {:?}", self.name, self.operands, self.result)
    }
}

/// A new `T` for `ref[T]`, with its merge function.
#[derive(Clone)]
pub struct IsolationType {
    isolation: Isolation,
    holds: Type,
    pub(super) merge: MergeFn,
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
        Self { isolation, holds, merge: Arc::new(merge) }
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
