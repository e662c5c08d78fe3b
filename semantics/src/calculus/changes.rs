//! What a [`Semantics`] has changed of the paper's calculus. Oracles ask this to know what they may
//! expect of it, and reports to say whether each change was tested.

use crate::id::set_bits;
use crate::{Isolation, Rule, Semantics};

impl Semantics {
    /// The standard rules whose effect or left-hand side has been replaced.
    pub fn replaced_rules(&self) -> impl Iterator<Item = Rule> + '_ {
        let replaced = |rule: &Rule| self.points.replaced_rules.contains(rule);
        self.rules().filter(|rule| !matches!(rule, Rule::Custom(_))).filter(replaced)
    }

    /// The rules that [need no redex](Semantics::with_background_rule).
    pub fn background_rules(&self) -> impl Iterator<Item = Rule> + '_ {
        set_bits(self.points.background).map(|at| self.definitions[at as usize].0)
    }

    /// Whether the merge function of `isolation` was added or replaced.
    pub fn has_own_merge_function(&self, isolation: Isolation) -> bool {
        self.points.merge_functions.iter().any(|(of, _)| *of == isolation)
    }

    /// Each isolation type that was given a merge function, even one that the calculus lacks.
    pub fn own_merge_functions(&self) -> impl Iterator<Item = Isolation> + '_ {
        let all = &self.points.merge_functions;
        let is_first =
            |&(at, (of, _)): &(usize, &(Isolation, _))| all[..at].iter().all(|it| it.0 != *of);
        all.iter().enumerate().filter(is_first).map(|(_, (of, _))| *of)
    }

    /// Whether the steps by `rule` may differ from those that the settings alone define: because the
    /// rule is added, replaced or hooked, or because something that it relies on is, such as its side
    /// condition, substitution, a standard merge, or the way redexes are found.
    pub fn changes_steps_by(&self, rule: Rule) -> bool {
        let points = &self.points;
        let standard_merge = |(of, _): &(Isolation, _)| !matches!(of, Isolation::Custom(_));
        let relies_on_a_change = match rule {
            Rule::Apply => points.substitution.is_some(),
            Rule::New => points.new_condition.is_some(),
            Rule::Get | Rule::Set => points.access_condition.is_some(),
            Rule::Fork => points.fork_condition.is_some(),
            Rule::Join => {
                points.merge.is_some()
                    || points.conflict.is_some()
                    || points.merge_functions.iter().any(standard_merge)
            }
            Rule::IfTrue | Rule::IfFalse | Rule::JoinError | Rule::Arith => false,
            Rule::Custom(_) => true,
        };
        relies_on_a_change
            || points.replaced_rules.contains(&rule)
            || points.layers.iter().any(|(at, _)| self.definitions[*at].0 == rule)
            || !points.contexts.is_empty()
            || points.patterns.iter().any(|(at, _)| *at <= Rule::CORE.len())
    }

    /// Whether the side conditions of `new`, `fork`, `get` and `set` all follow the settings.
    pub fn has_standard_side_conditions(&self) -> bool {
        let points = &self.points;
        points.new_condition.is_none()
            && points.fork_condition.is_none()
            && points.access_condition.is_none()
    }

    /// Makes the side conditions of `new`, `get` and `set` follow the settings again.
    #[must_use]
    pub fn with_standard_store_conditions(mut self) -> Self {
        (self.points.new_condition, self.points.access_condition) = (None, None);
        self
    }
}
