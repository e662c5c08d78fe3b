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
    /// Whether each operand is evaluated before the rule may fire.
    pub(super) evaluated: [bool; Term::MAX_CHILDREN],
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
        Self { name, operands, result, evaluated: [true; _], run_time_only: false, rule }
    }

    /// Hands the operands to the rule unevaluated, as `rfork` does.
    #[must_use]
    pub fn lazy(self) -> Self {
        self.evaluating([])
    }

    /// Evaluates only the operands at these indices, from left to right, and hands the others to
    /// the rule as they are.
    ///
    /// Each adds a frame to the grammar of evaluation contexts. With `[0]`, the primitive
    /// `try body handler` has the frame `try E handler`, and is a redex once `body` is a value.
    ///
    /// # Panics
    /// If there is no operand at one of the indices.
    #[must_use]
    pub fn evaluating(self, operands: impl IntoIterator<Item = usize>) -> Self {
        let mut evaluated = [false; _];
        for index in operands {
            assert!(index < self.operands.len(), "`{}` has no operand {index}", self.name);
            evaluated[index] = true;
        }
        Self { evaluated, ..self }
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

    /// Whether all of its operands are evaluated first.
    pub fn is_strict(&self) -> bool {
        self.evaluated.iter().take(self.operands.len().max(1)).all(|&evaluated| evaluated)
    }

    /// The first of `operands` that has yet to be evaluated before the rule may fire.
    pub(super) fn pending(&self, operands: &[Term]) -> Option<usize> {
        (0..operands.len()).find(|&index| self.evaluated[index] && !operands[index].is_value())
    }
}

impl fmt::Debug for Primitive {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {:?} -> {:?}", self.name, self.operands, self.result)
    }
}
