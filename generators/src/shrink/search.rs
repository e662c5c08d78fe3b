//! Connects terms and states to the shrinking search of the harness.
//!
//! Rust lets this crate implement a trait for a term only if the trait is its own. So it has its own
//! [`Shrinkable`], and hands values to the search inside a [`Wrapped`].

use std::hash::Hash;

use revcheck_harness::shrink;
pub use revcheck_harness::shrink::{Judge, Judgement, Shrunk};

/// Something that [`descend`] and [`minimise`] can make smaller.
///
/// One value is *simpler* than another if it has a lower size, or the same size and a lower oddity.
pub trait Shrinkable: Clone + Eq + Hash {
    /// How many groups of edits there are. Pass 0 should hold the boldest.
    const PASSES: usize;

    /// The measure that shrinking lowers first, such as the number of nodes.
    fn size(&self) -> usize;

    /// How unusual the parts are, such as large numbers. It breaks ties of size.
    fn oddity(&self) -> u128;

    /// How many places there are to edit.
    fn places(&self) -> usize;

    /// The whole, after each edit that `pass` proposes at `place`, the boldest first. The search
    /// ignores those that are no simpler.
    fn edited(&self, pass: usize, place: usize) -> Vec<Self>;

    /// The whole, after each change at `place` that may lead out of a local minimum. They need not
    /// be simpler.
    fn sideways(&self, _place: usize) -> Vec<Self> {
        Vec::new()
    }

    /// Forms of the same thing that are easier to read, the best first.
    fn tidied(&self) -> Vec<Self> {
        Vec::new()
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Wrapped<T>(pub T);

fn wrapped<T>(all: Vec<T>) -> Vec<Wrapped<T>> {
    all.into_iter().map(Wrapped).collect()
}

impl<T: Shrinkable> shrink::Shrinkable for Wrapped<T> {
    const PASSES: usize = T::PASSES;

    fn size(&self) -> usize {
        self.0.size()
    }

    fn oddity(&self) -> u128 {
        self.0.oddity()
    }

    fn places(&self) -> usize {
        self.0.places()
    }

    fn edited(&self, pass: usize, place: usize) -> Vec<Self> {
        wrapped(self.0.edited(pass, place))
    }

    fn sideways(&self, place: usize) -> Vec<Self> {
        wrapped(self.0.sideways(place))
    }

    fn tidied(&self) -> Vec<Self> {
        wrapped(self.0.tidied())
    }
}

impl<T, J: Judge<T>> Judge<Wrapped<T>> for Wrapped<&mut J> {
    fn judge(&mut self, candidate: &Wrapped<T>) -> Judgement {
        self.0.judge(&candidate.0)
    }

    fn suggestions(&self, best: &Wrapped<T>) -> Vec<Wrapped<T>> {
        wrapped(self.0.suggestions(&best.0))
    }

    fn adopt(&mut self, candidate: &Wrapped<T>) {
        self.0.adopt(&candidate.0);
    }
}

/// Takes simpler failures until there is none, and then tidies the result. `failing` is taken to
/// fail. This is the search for a judge that is slow.
pub fn descend<T: Shrinkable>(failing: T, judge: &mut impl Judge<T>) -> Shrunk<T> {
    shrink::descend(Wrapped(failing), &mut Wrapped(judge)).map(|best| best.0)
}

/// Like [`descend`], but also looks for a way out of each local minimum, which can take thousands
/// of judgements.
pub fn minimise<T: Shrinkable>(failing: T, judge: &mut impl Judge<T>) -> Shrunk<T> {
    shrink::minimise(Wrapped(failing), &mut Wrapped(judge)).map(|best| best.0)
}

/// Everything one edit simpler than `whole`, made as it is asked for.
pub(crate) fn simpler<T: Shrinkable>(whole: T) -> impl Iterator<Item = T> {
    shrink::simpler(Wrapped(whole)).map(|candidate| candidate.0)
}
