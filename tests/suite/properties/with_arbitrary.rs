//! `arbitrary::Arbitrary`, on bytes such as a fuzzer would give.

use arbitrary::{Arbitrary, Unstructured};
use revcheck::generators::Choices;
use revcheck::generators::samples::{Program, Sample};

use super::*;

/// Random inputs of up to 500 bytes.
fn inputs() -> impl Iterator<Item = Vec<u8>> {
    (0..).map(|index| {
        let mut source = Choices::seeded(1, index);
        (0..source.below(500)).map(|_| source.below(256) as u8).collect()
    })
}

fn from<T: for<'a> Arbitrary<'a>>(bytes: impl AsRef<[u8]>) -> T {
    T::arbitrary(&mut Unstructured::new(bytes.as_ref())).unwrap()
}

#[test]
fn any_bytes_give_samples_of_which_the_metatheory_holds() {
    let semantics = Semantics::new();
    for bytes in inputs().take(200) {
        assert!(round_trips(from::<Program>(&bytes).term()), "{bytes:?}");
        assert!(ends_like_round_robin(&semantics, &from(&bytes)), "{bytes:?}");
        let reached: Reachable = from(&bytes);
        assert!(is_reached(&reached), "{reached:?}");
        assert_eq!(complaint(&semantics, reached.state()), None, "{reached:?}");
    }
}

#[test]
fn no_bytes_give_a_leaf() {
    assert_eq!(from::<Program>([]).term().size(), 1);
    assert_eq!(from::<Reachable>([]).schedule(), []);
}

#[test]
fn a_sample_leaves_the_bytes_that_it_does_not_need() {
    let bytes: Vec<u8> = inputs().take(20).flatten().collect();
    let mut input = Unstructured::new(&bytes);
    let first = Program::arbitrary(&mut input).unwrap();
    let used = bytes.len() - input.len();
    assert!(used > 0 && !input.is_empty());
    assert_eq!(first, from(&bytes[..=used]));
    assert_ne!(first, Program::arbitrary(&mut input).unwrap());
}

#[test]
fn what_a_fuzzer_found_can_be_minimised() {
    let found = inputs().map(from::<Scheduled>).find(|run| !never_collapses(run)).unwrap();
    let small = found.minimise(|run| !never_collapses(run));
    assert!(!never_collapses(&small) && small.program().size() <= 13, "{small:?}");
}
