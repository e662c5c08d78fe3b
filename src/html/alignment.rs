//! Renames one state to look as much like another as it can.
//!
//! Two executions may choose different fresh identifiers for the same revision or location. A page
//! that compared their states name by name would mark all that those hold as different.

use std::collections::BTreeMap;

use revcheck_semantics::equivalence::witness;
use revcheck_semantics::{Lid, Renaming, Rid, State, Trace, syntax};

/// How many characters of printed states the search for better names may compare in all. The search
/// only makes a page easier to read, so on large states it may stop early.
const BUDGET: usize = 500_000;

/// A renaming of `right` that leaves its `distance` from `left` small. `traces` are the executions
/// that led to the two states, if they are known.
pub(super) fn closest_renaming(
    [left, right]: [&State; 2],
    traces: Option<[&Trace; 2]>,
    distance: impl Fn(&State) -> usize,
) -> Renaming {
    let scored = |renaming: Renaming| (distance(&renaming.state(right)), renaming);
    let guesses = [
        Some(Renaming::identity()),
        traces.and_then(|[left, right]| by_creation(left, right)),
        witness(right, left),
    ];
    let closest = guesses.into_iter().flatten().map(scored).min_by_key(|(distance, _)| *distance);
    let mut best = closest.unwrap_or_default();

    // Then swap two identifiers at a time, for as long as that helps.
    let mut tries = BUDGET / (syntax::abbreviate(right, BUDGET).len() + 1);
    let revisions: Vec<Rid> = left.revisions().union(&right.revisions()).iter().collect();
    let locations: Vec<Lid> = left.locations().union(&right.locations()).iter().collect();
    while best.0 > 0 {
        let swaps = (pairs(&revisions).map(|(a, b)| Renaming::swap_revisions(a, b)))
            .chain(pairs(&locations).map(|(a, b)| Renaming::swap_locations(a, b)));
        let swapped = swaps.take(tries).map(|swap| scored(best.1.then(&swap)));
        match swapped.inspect(|_| tries -= 1).min_by_key(|(distance, _)| *distance) {
            Some(better) if better.0 < best.0 => best = better,
            _ => break,
        }
    }
    best.1
}

fn pairs<I: Copy>(ids: &[I]) -> impl Iterator<Item = (I, I)> {
    (0..ids.len()).flat_map(move |at| ids[..at].iter().map(move |&earlier| (earlier, ids[at])))
}

/// The renaming that gives each identifier of `right` the name that the same `fork` or `new` of the
/// same revision took in `left`, as far as that is one-to-one.
fn by_creation(left: &Trace, right: &Trace) -> Option<Renaming> {
    let mut revisions: BTreeMap<Rid, Rid> = right.start().iter().map(|(r, _)| (r, r)).collect();
    let mut locations: BTreeMap<Lid, Lid> = BTreeMap::new();
    let mut taken = BTreeMap::<Rid, Vec<_>>::new();
    for step in left.steps().iter().rev().filter(|step| step.fresh() != Default::default()) {
        taken.entry(step.revision()).or_default().push(step.fresh());
    }
    for step in right.steps().iter().filter(|step| step.fresh() != Default::default()) {
        let twin = revisions.get(&step.revision());
        let Some(theirs) = twin.and_then(|twin| taken.get_mut(twin)?.pop()) else { continue };
        add_pair(&mut revisions, step.fresh().revision().zip(theirs.revision()));
        add_pair(&mut locations, step.fresh().location().zip(theirs.location()));
    }
    Renaming::new(revisions, locations)
}

fn add_pair<I: Copy + Ord>(pairs: &mut BTreeMap<I, I>, pair: Option<(I, I)>) {
    if let Some((from, to)) = pair.filter(|(_, to)| pairs.values().all(|used| used != to)) {
        pairs.entry(from).or_insert(to);
    }
}
