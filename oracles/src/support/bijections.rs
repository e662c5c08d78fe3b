//! ≈ by its definition: try every pair of bijections. The `equivalence` oracle compares the real
//! procedures with this, on states that have few identifiers.

use revcheck_semantics::{Head, Id, Lid, Renaming, Rid, State, Store, Term};

use super::image::maps_state;
use super::naive::Identifiers;

/// The most pairs of bijections that are tried one by one.
const MOST_BIJECTIONS: usize = 150;

/// Whether `renaming` takes `from` to `to`.
pub(crate) fn maps(renaming: &Renaming, from: &State, to: &State) -> bool {
    maps_state(renaming, (&State::new(), &State::new()), from, to)
}

/// The definition of ≈, or `None` if there are too many bijections.
pub(crate) fn by_all_bijections(a: &State, b: &State) -> Option<bool> {
    let (from, to) = (Identifiers::of(a), Identifiers::of(b));
    if (from.locations.len(), from.revisions.len()) != (to.locations.len(), to.revisions.len()) {
        return Some(false);
    }
    let mut factors = (1..=from.locations.len()).chain(1..=from.revisions.len());
    factors.try_fold(1, |count, n| Some(count * n).filter(|&count| count <= MOST_BIJECTIONS))?;
    let (revisions, locations) = (from.revisions.iter().collect(), from.locations.iter().collect());
    let mut alpha = Bijection { from: revisions, to: to.revisions.iter().collect() };
    let mut beta = Bijection { from: locations, to: to.locations.iter().collect() };
    // No renaming of locations can help an α that pairs revisions of different sizes.
    let size = |state: &State, r| {
        state.get(r).map(|local| (local.expr().size(), local.snapshot().len(), local.store().len()))
    };
    Some(alpha.any_order(0, &mut |alpha| {
        alpha.pairs().all(|(r, image)| size(a, r) == size(b, image))
            && beta.any_order(0, &mut |beta| {
                might_map((alpha, beta), a, b)
                    && Renaming::new(alpha.pairs(), beta.pairs()).is_some_and(|it| maps(&it, a, b))
            })
    }))
}

/// A bijection, as two lists of one length.
struct Bijection<I> {
    from: Vec<I>,
    to: Vec<I>,
}

impl<I: Id> Bijection<I> {
    fn pairs(&self) -> impl Iterator<Item = (I, I)> {
        self.from.iter().copied().zip(self.to.iter().copied())
    }

    fn of(&self, id: I) -> I {
        self.pairs().find(|pair| pair.0 == id).map_or(id, |pair| pair.1)
    }

    /// Whether `test` accepts some order of the targets that leaves the first `fixed` in place.
    fn any_order(&mut self, fixed: usize, test: &mut impl FnMut(&Self) -> bool) -> bool {
        if fixed + 1 >= self.to.len() {
            return test(self);
        }
        (fixed..self.to.len()).any(|at| {
            self.to.swap(fixed, at);
            let found = self.any_order(fixed + 1, test);
            self.to.swap(fixed, at);
            found
        })
    }
}

/// A quick test that every true renaming passes and nearly every other pair of bijections fails: it
/// takes the identifiers in each store and expression to those at the same place.
fn might_map(bijections: (&Bijection<Rid>, &Bijection<Lid>), a: &State, b: &State) -> bool {
    fn term(both @ (alpha, beta): (&Bijection<Rid>, &Bijection<Lid>), a: &Term, b: &Term) -> bool {
        match a.head() {
            Head::Loc(l) => b.as_loc() == Some(beta.of(l)),
            Head::Rev(r) => b.as_rev() == Some(alpha.of(r)),
            _ if !a.has_identifiers() => a.head() == b.head(),
            _ => a.descend(|| a.children().iter().zip(b.children()).all(|(a, b)| term(both, a, b))),
        }
    }
    let store = |a: &Store, b: &Store| {
        a.iter().all(|(l, cell)| {
            b.get(bijections.1.of(l)).is_some_and(|it| term(bijections, cell.value(), it.value()))
        })
    };
    a.iter().all(|(r, a)| {
        b.get(bijections.0.of(r)).is_some_and(|b| {
            store(a.store(), b.store())
                && store(a.snapshot(), b.snapshot())
                && term(bijections, a.expr(), b.expr())
        })
    })
}

#[cfg(test)]
mod tests {
    use revcheck_semantics::Semantics;

    use super::*;

    #[test]
    fn all_bijections_decide_small_states_only() {
        let state = |text: &str| {
            State::initial(revcheck_semantics::syntax::parse_term(text, &Semantics::new()).unwrap())
        };
        let decide = |a, b| by_all_bijections(&state(a), &state(b));
        assert_eq!(decide("@l1 @l2 @l3 @l1 @r2", "@l3 @l1 @l2 @l3 @r5"), Some(true));
        assert_eq!(decide("@l1 @l2 @l3 @l1", "@l3 @l1 @l2 @l2"), Some(false));
        assert_eq!(decide("@l1 @l2", "@l1 @l1"), Some(false));
        assert_eq!(decide("@l1 @l2 @l3 @l4 @l5 @l6", "@l1 @l2 @l3 @l4 @l5 @l6"), None);
    }
}
