//! Enumerates every closed core program up to a size. Programs that differ only in the names of
//! their variables count as one.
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

use revcheck_semantics::{Name, Term};

use crate::programs::vocabulary::versioned;

/// The largest size whose [`count`] fits in 64 bits.
pub const MAX_NODES: usize = 20;

/// The last `u64` numbers a program of `MAX_NODES + 1` nodes, and sizes count from 1.
const SIZES: usize = MAX_NODES + 2;

const CONSTANTS: u64 = 3;
const UNARY: [fn(Term) -> Term; 4] = [versioned, Term::get, Term::fork, Term::join];
const BINARY: [fn(Term, Term) -> Term; 2] = [Term::app, Term::set];

static CENSUS: LazyLock<Census> = LazyLock::new(Census::take);

/// How many closed core programs have at most `nodes` nodes, or `None` above [`MAX_NODES`].
pub fn count(nodes: usize) -> Option<u64> {
    (nodes <= MAX_NODES).then(|| (1..=nodes).map(|size| CENSUS.terms[0][size]).sum())
}

/// Program number `index`. Its binders are named `a`, `b`, `c`… from the outside in.
pub fn nth(mut index: u64) -> Term {
    let census = &*CENSUS;
    let mut size = 1;
    while !claims(&mut index, census.terms[0][size]) {
        size += 1;
    }
    census.term(0, size, index)
}

/// Whether `index` falls among the next `count` numbers. If not, it moves past them.
fn claims(index: &mut u64, count: u64) -> bool {
    let within = *index < count;
    if !within {
        *index -= count;
    }
    within
}

/// Counts by the number of variables in scope, then by exact size. They saturate, which leaves
/// every index that fits in 64 bits in the right place.
struct Census {
    terms: [[u64; SIZES]; SIZES],
    /// Ordered pairs of terms, by their size together.
    pairs: [[u64; SIZES]; SIZES],
    names: [Name; SIZES],
}

impl Census {
    fn take() -> Self {
        let (mut terms, mut pairs) = ([[0; SIZES]; SIZES], [[0; SIZES]; SIZES]);
        for size in 1..SIZES {
            for scope in 0..SIZES - size {
                let products = |left: &[u64; SIZES], right: &[u64; SIZES], size: usize| {
                    let splits = (1..size).map(|n| left[n].saturating_mul(right[size - n]));
                    splits.fold(0, u64::saturating_add)
                };
                pairs[scope][size] = products(&terms[scope], &terms[scope], size);
                terms[scope][size] = if size == 1 {
                    CONSTANTS + scope as u64
                } else {
                    let forms = [
                        terms[scope + 1][size - 1],
                        terms[scope][size - 1].saturating_mul(UNARY.len() as u64),
                        pairs[scope][size - 1].saturating_mul(BINARY.len() as u64),
                        products(&terms[scope], &pairs[scope], size - 1),
                    ];
                    forms.into_iter().fold(0, u64::saturating_add)
                };
            }
        }
        Census { terms, pairs, names: std::array::from_fn(Name::nth) }
    }

    fn term(&self, scope: usize, size: usize, mut index: u64) -> Term {
        if size == 1 {
            return match index {
                0 => Term::UNIT,
                1 => Term::bool(true),
                2 => Term::bool(false),
                _ => Term::var(self.names[(index - CONSTANTS) as usize]),
            };
        }
        let inner = size - 1;
        if claims(&mut index, self.terms[scope + 1][inner]) {
            return Term::lam(self.names[scope], self.term(scope + 1, inner, index));
        }
        for build in UNARY {
            if claims(&mut index, self.terms[scope][inner]) {
                return build(self.term(scope, inner, index));
            }
        }
        for build in BINARY {
            if claims(&mut index, self.pairs[scope][inner]) {
                let (left, right) = self.pair(scope, inner, index);
                return build(left, right);
            }
        }
        let (condition, rest, index) = self.first(scope, inner, index, &self.pairs[scope]);
        let (then, otherwise) = self.pair(scope, rest, index);
        Term::ite(condition, then, otherwise)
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
        assert_eq!(most.checked_add(CENSUS.terms[0][MAX_NODES + 1]), None);
        assert_eq!(count(MAX_NODES + 1), None);
        assert_eq!(count(usize::MAX), None);
        assert_eq!(nth(most - 1).size(), MAX_NODES);
        assert_eq!(nth(most).size(), MAX_NODES + 1);
        assert_eq!(nth(u64::MAX).size(), MAX_NODES + 1);
    }
}
