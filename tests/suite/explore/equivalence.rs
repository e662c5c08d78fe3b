//! ≈ against trying all bijections, on the states that campaigns meet and on near misses of them.

use revcheck::generators::{Choices, Config, generate_case, generate_renaming};
use revcheck::semantics::equivalence::{canonical, equivalent, witness};
use revcheck::semantics::{Id, IdSet, Renaming};
use revcheck::{ForkFresh, Local, Semantics, State};

/// States with more identifiers than this have too many bijections.
const MOST_IDENTIFIERS: usize = 7;

/// Whether `test` holds for some way to extend `pairs` by a bijection from `from` to `to`.
fn any_bijection<I: Id>(
    (from, to): (&[I], &IdSet<I>),
    pairs: &mut Vec<(I, I)>,
    test: &mut impl FnMut(&[(I, I)]) -> bool,
) -> bool {
    let Some((&first, rest)) = from.split_first() else { return to.is_empty() && test(pairs) };
    to.iter().any(|image| {
        let others = to.iter().filter(|&other| other != image).collect();
        pairs.push((first, image));
        let found = any_bijection((rest, &others), pairs, test);
        pairs.pop();
        found
    })
}

pub(super) fn by_definition(a: &State, b: &State) -> bool {
    let revisions: Vec<_> = a.revisions().iter().collect();
    let locations: Vec<_> = a.locations().iter().collect();
    any_bijection((&revisions, &b.revisions()), &mut Vec::new(), &mut |alpha| {
        any_bijection((&locations, &b.locations()), &mut Vec::new(), &mut |beta| {
            Renaming::new(alpha.to_vec(), beta.to_vec()).unwrap().state(a) == *b
        })
    })
}

/// `state` with two identifiers swapped in one part of one revision, which keeps every shape.
fn near_miss(state: &State, choices: &mut Choices) -> Option<State> {
    fn two<I: Id>(ids: IdSet<I>, choices: &mut Choices) -> Option<(I, I)> {
        let ids: Vec<I> = ids.iter().collect();
        Some((*choices.pick(&ids)?, *choices.pick(&ids)?))
    }
    let swap = match choices.chance(1, 2) {
        true => two(state.revisions(), choices).map(|(a, b)| Renaming::swap_revisions(a, b))?,
        false => two(state.locations(), choices).map(|(a, b)| Renaming::swap_locations(a, b))?,
    };
    let (r, local) = state.iter().nth(choices.below(state.len()))?;
    let (snapshot, store, expr) = (local.snapshot(), local.store(), local.expr());
    let changed = match choices.below(4) {
        0 => Local::new(swap.store(snapshot), store.clone(), expr.clone()),
        1 => Local::new(snapshot.clone(), swap.store(store), expr.clone()),
        2 => local.with_expr(swap.term(expr)),
        _ => swap.local(local),
    };
    let mut near = state.clone();
    near.insert(r, changed);
    (near != *state).then_some(near)
}

#[track_caller]
fn assert_verdict(a: &State, b: &State, expected: bool) {
    assert_eq!(equivalent(a, b), expected, "\n{a}\n{b}");
    assert_eq!(canonical(a) == canonical(b), expected, "\n{a}\n{b}");
    let renamed = witness(a, b).map(|renaming| renaming.state(a));
    assert_eq!(renamed.as_ref(), expected.then_some(b), "\n{a}\n{b}");
}

fn compare_on_generated_states(seed: u64, cases: u64) {
    let weak = Semantics::new().with_settings(|s| s.fork_fresh = ForkFresh::Stores);
    let (config, mut verdicts) = (Config::new().with_size(60), [0, 0]);
    for index in 0..cases {
        let choices = &mut Choices::seeded(seed, index);
        for (.., visit) in generate_case(&weak, &config, choices).visits() {
            let state = visit.state();
            let renamed = generate_renaming(state, choices).state(state);
            assert_verdict(state, &renamed, true);
            if state.revisions().len() + state.locations().len() <= MOST_IDENTIFIERS
                && let Some(near) = near_miss(state, choices)
            {
                let expected = by_definition(state, &near);
                assert_verdict(&near, state, expected);
                assert_verdict(&renamed, &near, expected);
                verdicts[usize::from(expected)] += 1;
            }
        }
    }
    assert!(verdicts.iter().all(|&n| n > cases / 20), "too few of one verdict: {verdicts:?}");
}

#[test]
#[ignore = "long"]
fn generated_states_and_near_misses() {
    compare_on_generated_states(1, 1_500);
}

#[test]
#[ignore = "long"]
fn many_generated_states_and_near_misses() {
    compare_on_generated_states(2, 15_000);
}
