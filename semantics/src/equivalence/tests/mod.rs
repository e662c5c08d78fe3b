//! ≈ against its definition: trying every bijection.

mod families;
mod random;

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::matcher::Matcher;
use super::{canonical, canonical_renaming, encode, equivalent, witness};
use crate::{Id, IdSet, Renaming, State};

fn rng(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(seed)
}

/// `state` under a random renaming, which half the time leaves the range of the masks.
fn shuffled(state: &State, rng: &mut impl Rng) -> State {
    fn pairs<I: Id>(ids: &IdSet<I>, rng: &mut impl Rng) -> Vec<(I, I)> {
        let first = if rng.random() { 1 } else { 60 };
        let mut images: Vec<I> = (first..).take(ids.len() + 2).map(I::from).collect();
        images.shuffle(rng);
        ids.iter().zip(images).collect()
    }
    let (revisions, locations) = (pairs(&state.revisions(), rng), pairs(&state.locations(), rng));
    Renaming::new(revisions, locations).unwrap().state(state)
}

/// The canonical form by the graph alone, which `canonical` keeps for the hard cases.
fn by_graph(state: &State) -> State {
    encode::numbering(state).renaming().state(state)
}

/// Checks that every way to decide `a ≈ b` gives `expected`.
#[track_caller]
fn assert_verdict(a: &State, b: &State, expected: bool) {
    let show = || {
        if a.len() < 10 && a.locations().len() < 50 {
            format!("{a:?}\n{b:?}")
        } else {
            "large".into()
        }
    };
    assert!(equivalent(a, b) == expected, "equivalent:\n{}", show());
    assert!((canonical(a) == canonical(b)) == expected, "canonical:\n{}", show());
    assert!((by_graph(a) == by_graph(b)) == expected, "graph:\n{}", show());
    assert!(expected || !Matcher::new(a, b).succeeds(), "matcher:\n{}", show());
    let renamed = witness(a, b).map(|renaming| renaming.state(a));
    assert!(renamed.as_ref() == expected.then_some(b), "witness:\n{}", show());
    assert!(canonical_renaming(a).state(a) == *canonical(a).state(), "renaming:\n{}", show());
}
