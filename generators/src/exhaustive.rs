//! Enumerates every closed core program up to a size. Programs that differ only in the names of
//! their variables count as one. [`Programs`] does the same for a calculus with additions.
//!
//! Programs are numbered from 0, smallest first, so those of up to `n` nodes are exactly the
//! numbers below [`count(n)`](count). Threads and shards split that range, and nothing is stored.
//!
//! ```
//! use revcheck_generators::exhaustive::{count, nth};
//!
//! assert_eq!(count(3), Some(122));
//! assert_eq!((nth(121).size(), nth(122).size()), (3, 4));
//! assert_eq!(count(100), None);
//! ```

use std::sync::LazyLock;

use revcheck_semantics::{Isolation, Name, Op, Rule, Semantics, Term, Type};

use crate::programs::data::inner_types;
use crate::programs::vocabulary::{Vocabulary, versioned};
use crate::programs::{Smallest, claims};
use crate::{Choices, Config};

/// The largest size whose [`count`] fits in 64 bits.
pub const MAX_NODES: usize = 20;

/// The last `u64` numbers a program of `MAX_NODES + 1` nodes, and sizes count from 1.
const SIZES: usize = MAX_NODES + 2;

static CORE: LazyLock<Programs> = LazyLock::new(|| Programs::of(&Semantics::new()));

/// How many closed core programs have at most `nodes` nodes, or `None` above [`MAX_NODES`].
pub fn count(nodes: usize) -> Option<u64> {
    CORE.count(nodes)
}

/// Program number `index`. Its binders are named `a`, `b`, `c`… from the outside in.
pub fn nth(index: u64) -> Term {
    CORE.nth(index)
}

/// The closed programs of a calculus, made of the core forms, the added primitives and isolation
/// types, and the values that those take.
///
/// A conflict takes more nodes than a search can reach. So the programs of 2·k nodes are followed by
/// the *scenes* of k statements, in which a parent and its child use one object of the additions.
pub struct Programs {
    census: Census,
    added: Vec<Term>,
    scenes: Smallest,
}

impl Programs {
    /// Those of `semantics`.
    pub fn of(semantics: &Semantics) -> Self {
        let vocabulary = Vocabulary::whole(semantics, &Config::new(), &mut Choices::seeded(0, 0));
        let added = added_forms(&vocabulary);
        Self { census: Census::take(&added), added, scenes: Smallest::new(&vocabulary) }
    }

    /// The forms beyond the core, with `_` for each operand.
    pub fn added_forms(&self) -> &[Term] {
        &self.added
    }

    /// The most statements in a scene that the bound of `nodes` takes in.
    pub fn statements(&self, nodes: usize) -> usize {
        if self.scenes.count(1) > 0 { nodes / 2 } else { 0 }
    }

    /// How many programs and scenes the bound of `nodes` takes in, or `None` if that is too many to
    /// number. They are the first so many.
    pub fn count(&self, nodes: usize) -> Option<u64> {
        let sizes = (nodes <= MAX_NODES).then_some(1..=nodes)?;
        let counts = sizes.flat_map(|size| [self.census.terms[0][size], self.scenes_after(size)]);
        Some(counts.fold(0, u64::saturating_add)).filter(|&count| count < u64::MAX)
    }

    /// Program number `index`.
    pub fn nth(&self, mut index: u64) -> Term {
        let mut size = 1;
        while !claims(&mut index, self.census.terms[0][size]) {
            if claims(&mut index, self.scenes_after(size)) {
                return self.scenes.of_length(size as u32 / 2, index).expect("it was counted");
            }
            size += 1;
        }
        self.census.term(0, size, index)
    }

    fn scenes_after(&self, size: usize) -> u64 {
        let has_scenes = size.is_multiple_of(2) && !self.added.is_empty();
        if has_scenes { self.scenes.count(size as u32 / 2) } else { 0 }
    }
}

/// What stands for an operand in a form.
fn blank() -> Term {
    Term::var(Name::WILDCARD)
}

fn added_forms(vocabulary: &Vocabulary<'_>) -> Vec<Term> {
    let semantics = vocabulary.semantics;
    let mut forms = Vec::new();
    let mut types: Vec<&Type> = vocabulary.declared_types().collect();
    for primitive in &vocabulary.primitives {
        forms.push(Term::prim(primitive.name(), primitive.operands().iter().map(|_| blank())));
    }
    // Each added isolation type has a merge function of its own.
    for isolation in semantics.own_merge_functions().filter(|it| *it != Isolation::Versioned) {
        forms.push(Term::new_ref(isolation, blank()));
        types.push(vocabulary.holds(isolation));
    }
    if semantics.changes_steps_by(Rule::Arith) {
        forms.extend(Op::ALL.iter().map(|&op| Term::op(op, blank(), blank())));
        types.push(&Type::Int);
    }
    while let Some(ty) = types.pop() {
        let values = match ty {
            Type::Int => vec![Term::int(0), Term::int(1)],
            Type::Tuple(_) => vec![Term::pair(blank(), blank())],
            Type::List(_) => vec![Term::nil(), Term::cons(blank(), blank())],
            Type::Tagged(cases) => cases.iter().map(|it| Term::tagged(it.0, blank())).collect(),
            _ => Vec::new(),
        };
        forms.retain(|form| !values.contains(form));
        forms.extend(values);
        types.extend(inner_types(ty));
    }
    forms
}

fn filled<const N: usize>(form: &Term, mut operands: [Term; N]) -> Term {
    form.map_children(|at, _| std::mem::take(&mut operands[at]))
}

/// The ways to share `size` between two things, whose counts by size are given.
fn products(left: &[u64; SIZES], right: &[u64; SIZES], size: usize) -> u64 {
    let splits = (1..size).map(|n| left[n].saturating_mul(right[size - n]));
    splits.fold(0, u64::saturating_add)
}

/// Counts by the number of variables in scope, then by exact size. They saturate, which leaves
/// every index that fits in 64 bits in the right place.
struct Census {
    terms: [[u64; SIZES]; SIZES],
    /// Ordered pairs of terms, by their size together.
    pairs: [[u64; SIZES]; SIZES],
    names: [Name; SIZES],
    /// The forms other than variables and functions, by their number of operands.
    forms: [Vec<Term>; 4],
}

impl Census {
    fn take(added: &[Term]) -> Self {
        let mut forms = [
            vec![Term::UNIT, Term::bool(true), Term::bool(false)],
            [versioned, Term::get, Term::fork, Term::join].map(|form| form(blank())).into(),
            [Term::app, Term::set].map(|form| form(blank(), blank())).into(),
            vec![Term::ite(blank(), blank(), blank())],
        ];
        added.iter().for_each(|form| forms[form.children().len()].push(form.clone()));
        let [leaves, unary, binary, ternary] = forms.each_ref().map(|it| it.len() as u64);
        let (mut terms, mut pairs) = ([[0; SIZES]; SIZES], [[0; SIZES]; SIZES]);
        for size in 1..SIZES {
            for scope in 0..SIZES - size {
                pairs[scope][size] = products(&terms[scope], &terms[scope], size);
                terms[scope][size] = if size == 1 {
                    leaves + scope as u64
                } else {
                    let forms = [
                        terms[scope + 1][size - 1],
                        terms[scope][size - 1].saturating_mul(unary),
                        pairs[scope][size - 1].saturating_mul(binary),
                        products(&terms[scope], &pairs[scope], size - 1).saturating_mul(ternary),
                    ];
                    forms.into_iter().fold(0, u64::saturating_add)
                };
            }
        }
        Census { terms, pairs, names: std::array::from_fn(Name::nth), forms }
    }

    fn term(&self, scope: usize, size: usize, mut index: u64) -> Term {
        if size == 1 {
            let variable = || Term::var(self.names[index as usize - self.forms[0].len()]);
            return self.forms[0].get(index as usize).cloned().unwrap_or_else(variable);
        }
        let inner = size - 1;
        if claims(&mut index, self.terms[scope + 1][inner]) {
            return Term::lam(self.names[scope], self.term(scope + 1, inner, index));
        }
        for form in &self.forms[1] {
            if claims(&mut index, self.terms[scope][inner]) {
                return form.with_child(0, self.term(scope, inner, index));
            }
        }
        for form in &self.forms[2] {
            if claims(&mut index, self.pairs[scope][inner]) {
                return filled(form, self.pair(scope, inner, index).into());
            }
        }
        let triples = products(&self.terms[scope], &self.pairs[scope], inner);
        let (first, rest, left) = self.first(scope, inner, index % triples, &self.pairs[scope]);
        let (second, third) = self.pair(scope, rest, left);
        filled(&self.forms[3][(index / triples) as usize], [first, second, third])
    }

    fn pair(&self, scope: usize, size: usize, index: u64) -> (Term, Term) {
        let (left, rest, index) = self.first(scope, size, index, &self.terms[scope]);
        (left, self.term(scope, rest, index))
    }

    /// The first of several terms that share `size`, with the size and the index left for the
    /// others, which `others` counts.
    fn first(
        &self,
        scope: usize,
        size: usize,
        mut index: u64,
        others: &[u64; SIZES],
    ) -> (Term, usize, u64) {
        let mut own = 1;
        while !claims(&mut index, self.terms[scope][own].saturating_mul(others[size - own])) {
            own += 1;
        }
        let rest = size - own;
        (self.term(scope, own, index / others[rest]), rest, index % others[rest])
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn the_totals_are_those_of_an_independent_count() {
        let totals = [0, 3, 19, 122, 895, 7_320, 64_364, 594_650, 5_699_549, 56_247_991];
        for (nodes, total) in totals.into_iter().enumerate() {
            assert_eq!(count(nodes), Some(total));
        }
    }

    /// Binders are named by depth, so different terms are in different α-classes.
    #[test]
    fn programs_are_closed_distinct_and_in_order_of_size() {
        let mut seen = HashSet::new();
        for nodes in 1..=6 {
            for index in count(nodes - 1).unwrap()..count(nodes).unwrap() {
                let program = nth(index);
                assert_eq!(program.size(), nodes);
                assert!(program.is_closed());
                assert!(seen.insert(program));
            }
        }
    }

    #[test]
    fn the_limit_is_where_the_count_overflows() {
        let most = count(MAX_NODES).unwrap();
        assert_eq!(most.checked_add(CORE.census.terms[0][MAX_NODES + 1]), None);
        assert_eq!(count(MAX_NODES + 1), None);
        assert_eq!(count(usize::MAX), None);
        assert_eq!(nth(most - 1).size(), MAX_NODES);
        assert_eq!(nth(most).size(), MAX_NODES + 1);
        assert_eq!(nth(u64::MAX).size(), MAX_NODES + 1);
    }
}
