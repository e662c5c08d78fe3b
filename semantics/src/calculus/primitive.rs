//! Primitives: new forms of expression that a user adds to the calculus, each with its rule.

use std::fmt;
use std::sync::Arc;

use super::RuleFn;
use crate::lexer::is_name;
use crate::{Effect, Name, Site, Term, Type};

/// A new form `name e₁ … eₙ` with its own rule. It is parsed, printed, generated and shrunk like
/// `rjoin`.
#[derive(Clone)]
pub struct Primitive {
    name: Name,
    operands: Vec<Type>,
    result: Type,
    strict: bool,
    run_time_only: bool,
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
        let (name, rule) = (Name::new(name), Arc::new(rule));
        Self { name, operands, result, strict: true, run_time_only: false, rule }
    }

    /// Hands the operands to the rule unevaluated, as `rfork` does.
    #[must_use]
    pub fn lazy(self) -> Self {
        Self { strict: false, ..self }
    }

    /// Makes it a form that only rules produce, such as a marker around a running computation.
    ///
    /// It is never generated, and a program may not hold it. States that hold it are printed and
    /// parsed as usual. [`Semantics::primitives`](crate::Semantics::primitives) leaves it out.
    #[must_use]
    pub fn run_time_only(self) -> Self {
        Self { run_time_only: true, ..self }
    }

    /// Whether only rules produce it.
    pub fn is_run_time_only(&self) -> bool {
        self.run_time_only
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
