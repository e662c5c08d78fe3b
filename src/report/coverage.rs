//! Which rules, pairs of rules and merges the steps of a campaign exercised.
//!
//! Every step that is enabled in a judged state counts, whether or not an execution took it, since
//! the oracles see them all. The steps inside primitives are an exception, because only a whole
//! execution shows where a step came from.

use std::collections::BTreeMap;

use revcheck_semantics::{
    Event, Execution, Expr, Isolation, Merge, Rid, Rule, Semantics, State, Step, Visit,
};

const CORE: usize = Rule::CORE.len();

/// How often each of some named things happened.
#[derive(Clone, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Counts(BTreeMap<String, u64>);

impl Counts {
    pub(crate) fn get(&self, name: &str) -> u64 {
        self.0.get(name).copied().unwrap_or(0)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Saturates, because `merge` adds numbers that come from files.
    pub(crate) fn count(&mut self, name: &str, times: u64) {
        match self.0.get_mut(name) {
            Some(count) => *count = count.saturating_add(times),
            None => drop(self.0.insert(name.into(), times)),
        }
    }

    pub(crate) fn add(&mut self, other: &Self) {
        other.iter().for_each(|(name, times)| self.count(name, times));
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&str, u64)> {
        self.0.iter().map(|(name, &times)| (name.as_str(), times))
    }
}

impl<S: Into<String>> FromIterator<(S, u64)> for Counts {
    fn from_iter<T: IntoIterator<Item = (S, u64)>>(counts: T) -> Self {
        Self(counts.into_iter().map(|(name, times)| (name.into(), times)).collect())
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Coverage {
    /// Steps by each core rule, and then by `arith`.
    pub(super) standard_steps: [u64; CORE + 1],
    /// Steps by each rule that a user added, and by `ref[T]` for each added type.
    pub(super) added_steps: Counts,
    /// Steps by each rule that were taken inside a primitive.
    pub(super) inner_steps: Counts,
    /// Step pairs by two core rules. Only the upper triangle is used.
    pub(super) core_pairs: [[u64; CORE]; CORE],
    /// Step pairs in which a rule is an added one, with the lesser rule first.
    pub(super) added_pairs: BTreeMap<(Rule, Rule), u64>,
    /// The conflicts that the merge function of each isolation type resolved.
    pub(super) conflicts: Counts,
    /// What was counted for [`Check::count`](crate::Check::count).
    pub(crate) named: Counts,
}

/// The place of a standard rule in [`Coverage::standard_steps`].
#[inline]
pub(super) fn standard_index(rule: Rule) -> Option<usize> {
    if rule == Rule::Arith { Some(CORE) } else { rule.core_index() }
}

fn path_to_redex(semantics: &Semantics, state: &State, step: &Step) -> Option<Vec<usize>> {
    let redexes = semantics.redexes(state.get(step.revision())?.expr());
    let (context, _) = redexes.get(step.position()).filter(|(_, it)| *it == step.redex())?;
    Some(context.path().collect())
}

impl Coverage {
    /// Counts the steps of `visit`, and gives the number of its step pairs.
    #[inline]
    pub(super) fn count(&mut self, semantics: &Semantics, visit: &Visit) -> u64 {
        for step in visit.steps() {
            match standard_index(step.rule()) {
                Some(index) => self.standard_steps[index] += 1,
                None => self.added_steps.count(step.rule().name(), 1),
            }
            if step.rule() == Rule::New
                && let Expr::Ref(Isolation::Custom(name), _) = step.redex().view()
            {
                self.added_steps.count(&format!("ref[{name}]"), 1);
            }
            if !step.events().is_empty() {
                self.count_conflicts(semantics, visit.state(), step);
            }
        }
        let mut pairs = 0;
        for (left, right) in visit.pairs() {
            pairs += 1;
            let (a, b) = (left.rule(), right.rule());
            match (standard_index(a), standard_index(b)) {
                (Some(a), Some(b)) if a.max(b) < CORE => self.core_pairs[a.min(b)][a.max(b)] += 1,
                (Some(CORE), _) | (_, Some(CORE)) => {}
                _ => *self.added_pairs.entry((a.min(b), a.max(b))).or_default() += 1,
            }
        }
        pairs
    }

    /// Counts the steps that `execution` takes inside primitives: in the expression that a primitive
    /// reduced to, until that is a value, and in the revisions that either of them forked.
    pub(crate) fn count_inner_steps(&mut self, semantics: &Semantics, execution: &Execution) {
        // For each revision that is inside a primitive, the path to that place in its expression.
        let mut places: BTreeMap<Rid, Vec<usize>> = BTreeMap::new();
        for visit in execution.visits() {
            let Some(step) = visit.taken() else { continue };
            let r = step.revision();
            let is_primitive = matches!(step.redex().view(), Expr::Prim(..));
            if is_primitive || places.contains_key(&r) {
                let Some(path) = path_to_redex(semantics, visit.state(), step) else { continue };
                if places.get(&r).is_some_and(|place| path.starts_with(place)) {
                    self.inner_steps.count(step.rule().name(), 1);
                } else if is_primitive {
                    places.insert(r, path);
                } else {
                    places.remove(&r);
                }
            }
            for event in step.events() {
                let &Event::Forked(child) = event else { continue };
                match places.contains_key(&r) {
                    true => places.insert(child, Vec::new()),
                    false => places.remove(&child),
                };
            }
        }
    }

    /// A conflict counts only if the step left what the merge function gives, since a user's rule
    /// may join without merging.
    fn count_conflicts(&mut self, semantics: &Semantics, state: &State, step: &Step) {
        for event in step.events() {
            let &Event::Joined(joinee) = event else { continue };
            let (r, joinee) = (step.revision(), state.get(joinee));
            let (Some(joinee), Some(joiner), Some(after)) =
                (joinee, state.get(r), step.next().get(r))
            else {
                continue;
            };
            for (l, theirs) in joinee.store().iter() {
                let isolation = theirs.isolation();
                // The joinee always wins a versioned location, so no conflict is looked for there.
                if isolation == Isolation::Versioned && !semantics.has_own_merge_function(isolation)
                {
                    continue;
                }
                let Some((base, ours)) = joinee.snapshot().get(l).zip(joiner.read(l)) else {
                    continue;
                };
                let merge = Merge::new(l, base, ours, theirs);
                if semantics.is_conflict(&merge)
                    && after.read(l).is_some_and(|cell| *cell.value() == semantics.resolve(&merge))
                {
                    self.conflicts.count(isolation.name(), 1);
                }
            }
        }
    }

    /// The steps by a standard or an added rule.
    pub(super) fn steps(&self, rule: Rule) -> u64 {
        let standard = standard_index(rule).map(|index| self.standard_steps[index]);
        standard.unwrap_or_else(|| self.added_steps.get(rule.name()))
    }

    /// The step pairs by these two rules, in either order.
    pub(super) fn pair(&self, a: Rule, b: Rule) -> u64 {
        match a.core_index().zip(b.core_index()) {
            Some((a, b)) => self.core_pairs[a.min(b)][a.max(b)],
            None => self.added_pairs.get(&(a.min(b), a.max(b))).copied().unwrap_or(0),
        }
    }

    pub(super) fn add(&mut self, other: &Self) {
        let mine = self.core_pairs.as_flattened_mut().iter_mut().chain(&mut self.standard_steps);
        let theirs = other.core_pairs.as_flattened().iter().chain(&other.standard_steps);
        mine.zip(theirs).for_each(|(sum, n)| *sum = sum.saturating_add(*n));
        for (&pair, &n) in &other.added_pairs {
            let sum = self.added_pairs.entry(pair).or_default();
            *sum = sum.saturating_add(n);
        }
        self.added_steps.add(&other.added_steps);
        self.inner_steps.add(&other.inner_steps);
        self.conflicts.add(&other.conflicts);
        self.named.add(&other.named);
    }
}
