//! Adding to a rule without rewriting it: hooks, which change its effect, and special cases, which
//! take its place in some situations.

use std::sync::Arc;

use super::RuleFn;
use super::decompose::standard_matches;
use crate::{Effect, Rule, Semantics, Site};

type HookFn = Arc<dyn Fn(&Site<'_>, Effect) -> Effect + Send + Sync>;

/// Something added to a rule. It is kept so that it can be added again if the rule is replaced.
#[derive(Clone)]
pub(super) enum Layer {
    Hook(HookFn),
    /// The added rule that takes precedence, with its function.
    SpecialCase(Rule, RuleFn),
}

impl Layer {
    pub(super) fn around(&self, rule: RuleFn) -> RuleFn {
        match self.clone() {
            Self::Hook(hook) => Arc::new(move |at| Some(hook(at, rule(at)?))),
            Self::SpecialCase(_, special) => {
                Arc::new(move |at| if at.would_fire(&*special) { None } else { rule(at) })
            }
        }
    }
}

impl Semantics {
    /// Passes each effect of `rule` through `hook`, which usually adds a note or an event to it.
    ///
    /// Hooks run in the order in which they were added, and stay if [`Semantics::with_rule`]
    /// replaces the rule.
    ///
    /// ```
    /// use revcheck_semantics::{Limits, Machine, Rid, Rule, Semantics, Term};
    ///
    /// // Each revision counts its writes.
    /// let counting = Semantics::new().with_hook(Rule::Set, |at, effect| {
    ///     let before = at.local().note("writes").as_int().unwrap_or(0);
    ///     effect.note("writes", Term::int(before + 1))
    /// });
    /// let program = "let x = ref 0 in x := 1; x := 2".parse()?;
    /// let mut machine = Machine::new(&counting, program, Limits::LONG);
    /// machine.run();
    /// assert_eq!(machine.state().get(Rid::MAIN).unwrap().note("writes"), &Term::int(2));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Panics
    /// If there is no such rule.
    #[must_use]
    pub fn with_hook(
        self,
        rule: Rule,
        hook: impl Fn(&Site<'_>, Effect) -> Effect + Send + Sync + 'static,
    ) -> Self {
        self.with_layer(rule, Layer::Hook(Arc::new(hook)))
    }

    /// Makes each step by `get` carry an [`Event::Read`](crate::Event::Read).
    #[must_use]
    pub fn with_read_events(self) -> Self {
        self.with_hook(Rule::Get, |at, effect| match at.operand(0).as_loc() {
            Some(l) if !effect.events().contains(&crate::Event::Read(l)) => effect.read(l),
            _ => effect,
        })
    }

    /// Adds a rule called `name` for the redexes of `rule`. Wherever `fire` gives an effect, the
    /// step is by the new rule, and `rule` and its hooks do not apply.
    ///
    /// Reports count the new rule's steps, and the oracles that compare with Figure 1 leave them
    /// out while still checking every other step by `rule`.
    ///
    /// # Panics
    /// If there is no such `rule`, and as [`Semantics::with_new_rule`] does.
    #[must_use]
    pub fn with_special_case(
        self,
        rule: Rule,
        name: &str,
        fire: impl Fn(&Site<'_>) -> Option<Effect> + Send + Sync + 'static,
    ) -> Self {
        let (at, fire): (_, RuleFn) = (self.index_of(rule), Arc::new(fire));
        let is_redex = match self.points.patterns.iter().find(|(of, _)| *of == at) {
            Some((_, pattern)) => Arc::clone(pattern),
            None => Arc::new(move |term: &_| standard_matches(term) >> at & 1 == 1),
        };
        let layer = Layer::SpecialCase(Rule::named(name), Arc::clone(&fire));
        let special = self.definitions.len();
        let mut added = self.define(name, is_redex, fire);
        added.points.background |= (added.points.background >> at & 1) << special;
        added.with_layer(rule, layer)
    }

    /// The rule that `special` is a special case of, if it is one.
    pub fn special_case_of(&self, special: Rule) -> Option<Rule> {
        let mut layers = self.points.layers.iter();
        let found =
            layers.find(|(_, layer)| matches!(layer, Layer::SpecialCase(it, _) if *it == special));
        found.map(|(at, _)| self.definitions[*at].0)
    }

    fn with_layer(mut self, rule: Rule, layer: Layer) -> Self {
        let at = self.index_of(rule);
        self.definitions[at].1 = layer.around(Arc::clone(&self.definitions[at].1));
        self.points.layers.push((at, layer));
        self.points.changes_rules = true;
        self
    }
}
