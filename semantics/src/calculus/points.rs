//! The extension points: how to build a changed [`Semantics`].

use std::sync::Arc;

use super::decompose::Matches;
use super::hooks::Layer;
use super::{MergeFn, RuleFn};
use crate::{
    Effect, Expr, Isolation, IsolationType, Lid, Local, Merge, Name, Primitive, Rid, Rule,
    Semantics, Settings, Site, State, Store, Subst, Term,
};

type FreshnessFn<I> = Arc<dyn Fn(&State, Rid, I) -> bool + Send + Sync>;
type AccessFn = Arc<dyn Fn(&Local, Lid) -> bool + Send + Sync>;
type SubstitutionFn = Arc<dyn Fn(&Term, Name, &Term) -> Term + Send + Sync>;
type ContextFn = Arc<dyn Fn(&Term, usize) -> Option<bool> + Send + Sync>;
type PatternFn = Arc<dyn Fn(&Term) -> bool + Send + Sync>;
type ConflictFn = Arc<dyn Fn(&Merge<'_>) -> bool + Send + Sync>;
type StoreMergeFn = Arc<dyn Fn(&Semantics, &Local, &Local) -> Store + Send + Sync>;

/// The parts of the calculus that a user has replaced or added to.
#[derive(Clone, Default)]
pub(super) struct Points {
    pub(super) new_condition: Option<FreshnessFn<Lid>>,
    pub(super) fork_condition: Option<FreshnessFn<Rid>>,
    pub(super) access_condition: Option<AccessFn>,
    pub(super) substitution: Option<SubstitutionFn>,
    pub(super) contexts: Vec<ContextFn>,
    /// Left-hand sides, each with the index of its rule's definition.
    pub(super) patterns: Vec<(usize, PatternFn)>,
    /// Hooks and special cases, each with the index of its rule's definition.
    pub(super) layers: Vec<(usize, Layer)>,
    pub(super) conflict: Option<ConflictFn>,
    pub(super) merge_functions: Vec<(Isolation, MergeFn)>,
    pub(super) merge: Option<StoreMergeFn>,
    /// Whether a value might be a redex or hold one.
    pub(super) reshapes_redexes: bool,
    pub(super) changes_rules: bool,
    pub(super) replaced_rules: Vec<Rule>,
    /// The rules that need no redex.
    pub(super) background: Matches,
}

impl Semantics {
    /// Whether nothing but the settings has been changed.
    pub fn is_standard(&self) -> bool {
        let Points {
            new_condition: None,
            fork_condition: None,
            access_condition: None,
            substitution: None,
            conflict: None,
            merge: None,
            reshapes_redexes: false,
            changes_rules: false,
            contexts: _,
            patterns: _,
            layers: _,
            replaced_rules: _,
            background: _,
            merge_functions,
        } = &self.points
        else {
            return false;
        };
        merge_functions.is_empty()
    }

    /// Whether substitution is the capture-avoiding one, and no function of a user's is ever shown a
    /// revision's whole expression.
    pub(crate) fn may_delay_substitution(&self) -> bool {
        let Points { new_condition, fork_condition, access_condition, .. } = &self.points;
        self.has_standard_rules()
            && (self.points.substitution.is_none() && self.settings.subst == Subst::Avoiding)
            && (new_condition.is_none() && fork_condition.is_none() && access_condition.is_none())
            && self.points.merge.is_none()
    }

    /// Whether a rule, a primitive, a hook or an isolation type has been added. Only then may a
    /// program hold tuples, lists and tagged values, for which the paper's rules have no use.
    pub fn has_additions(&self) -> bool {
        self.rules().any(|rule| matches!(rule, Rule::Custom(_)))
            || !self.points.layers.is_empty()
            || !self.isolation_types.is_empty()
    }

    /// Changes the settings: `.with_settings(|s| s.fork_fresh = ForkFresh::Stores)`.
    #[must_use]
    pub fn with_settings(mut self, change: impl FnOnce(&mut Settings)) -> Self {
        change(&mut self.settings);
        self
    }

    /// Replaces the side condition of `new` by `allows(state, revision that steps, location)`.
    ///
    /// It is asked about each location in the state and about unused ones, which it should treat alike.
    #[must_use]
    pub fn with_new_condition(
        mut self,
        allows: impl Fn(&State, Rid, Lid) -> bool + Send + Sync + 'static,
    ) -> Self {
        self.points.new_condition = Some(Arc::new(allows));
        self
    }

    /// Replaces the side condition of `fork` by `allows(state, forker, child)`, in the same way.
    #[must_use]
    pub fn with_fork_condition(
        mut self,
        allows: impl Fn(&State, Rid, Rid) -> bool + Send + Sync + 'static,
    ) -> Self {
        self.points.fork_condition = Some(Arc::new(allows));
        self
    }

    /// Replaces the side condition of `get` and `set`.
    #[must_use]
    pub fn with_access_condition(
        mut self,
        allows: impl Fn(&Local, Lid) -> bool + Send + Sync + 'static,
    ) -> Self {
        self.points.access_condition = Some(Arc::new(allows));
        self
    }

    /// Replaces substitution by `substitute(v, x, e)`, which stands for `[v/x]e`.
    #[must_use]
    pub fn with_substitution(
        mut self,
        substitute: impl Fn(&Term, Name, &Term) -> Term + Send + Sync + 'static,
    ) -> Self {
        self.points.substitution = Some(Arc::new(substitute));
        self
    }

    /// Changes the grammar of contexts. `is_hole(parent, index)` says whether evaluation may go on
    /// in that child of `parent`, or gives `None` to leave the answer as it was.
    #[must_use]
    pub fn with_contexts(
        mut self,
        is_hole: impl Fn(&Term, usize) -> Option<bool> + Send + Sync + 'static,
    ) -> Self {
        self.points.contexts.push(Arc::new(is_hole));
        self.points.reshapes_redexes = true;
        self
    }

    /// Replaces the test for whether a location is in conflict at a join.
    #[must_use]
    pub fn with_conflict_test(
        mut self,
        is_conflict: impl Fn(&Merge<'_>) -> bool + Send + Sync + 'static,
    ) -> Self {
        self.points.conflict = Some(Arc::new(is_conflict));
        self
    }

    /// Replaces the merge function of one isolation type.
    #[must_use]
    pub fn with_merge_function(
        mut self,
        isolation: Isolation,
        merge: impl Fn(&Merge<'_>) -> Term + Send + Sync + 'static,
    ) -> Self {
        self.points.merge_functions.push((isolation, Arc::new(merge)));
        self
    }

    /// Replaces the whole of [`Semantics::merge`] by `merge(semantics, joiner, joinee)`, which
    /// gives the joiner's new local store. It can build on [`Semantics::merge_cell`].
    #[must_use]
    pub fn with_merge(
        mut self,
        merge: impl Fn(&Self, &Local, &Local) -> Store + Send + Sync + 'static,
    ) -> Self {
        self.points.merge = Some(Arc::new(merge));
        self
    }

    /// Replaces what a rule does, and keeps the form of its redex. `|_| None` removes the rule.
    ///
    /// # Panics
    /// If there is no such rule.
    #[must_use]
    pub fn with_rule(
        mut self,
        rule: Rule,
        fire: impl Fn(&Site<'_>) -> Option<Effect> + Send + Sync + 'static,
    ) -> Self {
        let at = self.index_of(rule);
        let layers = self.points.layers.iter().filter(|(of, _)| *of == at);
        self.definitions[at].1 =
            layers.fold(Arc::new(fire), |rule: RuleFn, (_, layer)| layer.around(rule));
        self.points.replaced_rules.push(rule);
        self.points.changes_rules = true;
        self
    }

    /// Replaces the form of a rule's redex, and keeps what the rule does.
    ///
    /// # Panics
    /// If there is no such rule.
    #[must_use]
    pub fn with_redex(
        mut self,
        rule: Rule,
        is_redex: impl Fn(&Term) -> bool + Send + Sync + 'static,
    ) -> Self {
        let at = self.index_of(rule);
        self.standard_patterns &= !(1 << at);
        self.points.replaced_rules.push(rule);
        self.points.patterns.retain(|(of, _)| *of != at);
        self.points.patterns.push((at, Arc::new(is_redex)));
        self.points.reshapes_redexes = true;
        self
    }

    /// Adds a rule for the terms that `is_redex` accepts.
    ///
    /// # Panics
    /// If the name is taken or is not letters, digits, `-`, `_` and `'`, or past 64 rules.
    #[must_use]
    pub fn with_new_rule(
        mut self,
        name: &str,
        is_redex: impl Fn(&Term) -> bool + Send + Sync + 'static,
        fire: impl Fn(&Site<'_>) -> Option<Effect> + Send + Sync + 'static,
    ) -> Self {
        self.points.reshapes_redexes = true;
        self.define(name, Arc::new(is_redex), Arc::new(fire))
    }

    /// Adds a rule that needs no redex, such as a garbage collector. Every revision may step by it at
    /// any time, even while it waits and after it has finished.
    ///
    /// The rule's [`Site::redex`] is the revision's whole expression, which [`Site::unchanged`]
    /// keeps. An effect that changes nothing is no step, and an execution ends only when the rule
    /// has nothing left to change.
    ///
    /// # Panics
    /// As [`Semantics::with_new_rule`] does.
    #[must_use]
    pub fn with_background_rule(
        self,
        name: &str,
        fire: impl Fn(&Site<'_>) -> Option<Effect> + Send + Sync + 'static,
    ) -> Self {
        let at = self.definitions.len();
        let mut added = self.define(name, Arc::new(|_| false), Arc::new(fire));
        added.points.background |= 1 << at;
        added
    }

    /// Adds a primitive: its syntax, its contexts and its rule.
    ///
    /// # Panics
    /// As [`Semantics::with_new_rule`] does.
    #[must_use]
    pub fn with_primitive(mut self, primitive: Primitive) -> Self {
        let name = primitive.name();
        let form = primitive.clone();
        let is_redex = move |term: &Term| match term.view() {
            Expr::Prim(of, operands) => of == name && form.pending(operands).is_none(),
            _ => false,
        };
        let rule = Arc::clone(&primitive.rule);
        let forms = if primitive.is_run_time_only() {
            &mut self.run_time_forms
        } else {
            &mut self.primitives
        };
        forms.push(primitive);
        self.define(name.as_str(), Arc::new(is_redex), rule)
    }

    /// Adds an isolation type, or replaces an added one of the same name.
    #[must_use]
    pub fn with_isolation_type(mut self, added: IsolationType) -> Self {
        self.points.merge_functions.push((added.isolation(), Arc::clone(&added.merge)));
        self.isolation_types.retain(|known| known.isolation() != added.isolation());
        self.isolation_types.push(added);
        self
    }

    pub(super) fn define(mut self, name: &str, is_redex: PatternFn, fire: RuleFn) -> Self {
        let (rule, at) = (Rule::named(name), self.definitions.len());
        // Failure files name rules in a schedule, between spaces and punctuation.
        let plain = name.chars().all(|c| unicode_ident::is_xid_continue(c) || "-'".contains(c));
        assert!(plain && !name.is_empty(), "{name:?} cannot be the name of a rule");
        assert!(self.definitions.iter().all(|known| known.0 != rule), "`{name}` is a rule already");
        assert!(at < Matches::BITS as usize, "a semantics has at most 64 rules");
        self.definitions.push((rule, fire));
        self.points.patterns.push((at, is_redex));
        self.points.changes_rules = true;
        self
    }

    pub(super) fn index_of(&self, rule: Rule) -> usize {
        let found = self.definitions.iter().position(|known| known.0 == rule);
        found.unwrap_or_else(|| panic!("there is no rule `{rule}`"))
    }
}
