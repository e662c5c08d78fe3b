//! The order of the elements of a list or a text.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::trace::Trace;
use crate::check::Check;
use crate::step::{Value, Vertex};

/// What is followed when orders are compared: an element, or for a merge that sees only values, one
/// value of it.
type Identity<'v> = (usize, Option<&'v Value>);

fn identity<'v>(trace: &Trace<'_, '_>, value: &'v Value) -> Option<Identity<'v>> {
    Some((trace.traced(value)?, trace.observed.features.stateless.then_some(value)))
}

/// The states before that of `trace` whose values are known, the latest first.
fn earlier_states(trace: &Trace<'_, '_>) -> impl Iterator<Item = Vertex> {
    let past = trace.observed.past;
    (0..trace.vertex).rev().filter(|&it| past.precedes(it, trace.vertex) && past.is_settled(it))
}

/// Finds two elements that the result has in an order that no earlier value had, although some
/// earlier value held both and had seen all their moves.
pub(super) fn reordered(trace: &Trace<'_, '_>, result: &[Value]) -> Option<Check> {
    let observed = trace.observed;
    let places = result.iter().enumerate();
    let places: FxHashMap<_, _> =
        places.filter_map(|(at, it)| Some((identity(trace, it)?, at))).collect();
    // Each earlier value, written as the places that its elements have in the result.
    let order_in = |state: Vertex| {
        let seen = observed.past.seen(state);
        let stays = |(element, _): &Identity<'_>| {
            trace.displaced.iter().all(|(moved, at)| moved != element || seen.has(at - 1))
        };
        let known =
            trace.elements(state)?.iter().filter_map(|it| identity(trace, it)).filter(stays);
        Some((state, known.filter_map(|it| places.get(&it).copied()).collect()))
    };
    let orders: Vec<(Vertex, Vec<usize>)> = earlier_states(trace).filter_map(order_in).collect();
    let had = |first: usize, second: usize| {
        orders
            .iter()
            .any(|(_, order)| order.iter().skip_while(|&&it| it != first).any(|&it| it == second))
    };
    orders.iter().filter(|(_, order)| !order.is_sorted()).find_map(|(state, order)| {
        let mut pairs =
            (1..order.len()).flat_map(|at| order[..at].iter().map(move |&it| (it, order[at])));
        let (first, second) =
            pairs.find(|&(first, second)| first > second && !had(second, first))?;
        let [first, second] = [first, second].map(|place| result[place].brief());
        let rev = observed.owner(*state);
        let step = observed.step_name(trace.vertex);
        let message = format!("{first} came before {second} in r{rev}, but {step} puts it after");
        Some(Check::broken("reordered", message))
    })
}

/// With `strong-order`: finds two neighbours in the result that earlier values put the other way
/// round, by way of elements that have since been deleted.
pub(super) fn contradicted(trace: &Trace<'_, '_>, result: &[Value]) -> Option<Check> {
    if !trace.observed.features.strong_order || !trace.displaced.is_empty() {
        return None;
    }
    let mut next: FxHashMap<Identity<'_>, Vec<(Identity<'_>, &Value)>> = FxHashMap::default();
    for values in earlier_states(trace).filter_map(|state| trace.elements(state)).chain([result]) {
        let known: Vec<_> =
            values.iter().filter_map(|it| Some((identity(trace, it)?, it))).collect();
        known.windows(2).for_each(|pair| next.entry(pair[0].0).or_default().push(pair[1]));
    }
    // Any contradiction that this step made leads from an element of the result back to itself.
    result.iter().find_map(|first| {
        let goal = identity(trace, first)?;
        let mut reached = FxHashMap::default();
        let mut queue = VecDeque::from([(goal, first)]);
        while let Some(from) = queue.pop_front().filter(|_| !reached.contains_key(&goal)) {
            for &to in next.get(&from.0).into_iter().flatten() {
                reached.entry(to.0).or_insert_with(|| {
                    queue.push_back(to);
                    from
                });
            }
        }
        let mut cycle = vec![first.brief()];
        let mut at = reached.get(&goal)?;
        while at.0 != goal {
            cycle.insert(0, at.1.brief());
            at = &reached[&at.0];
        }
        let step = trace.observed.step_name(trace.vertex);
        let message = format!(
            "after {step}, no one order suits all the values that there were: they put {} before {}",
            first.brief(),
            cycle.join(" before ")
        );
        Some(Check::broken("no one order", message))
    })
}

/// With `no-interleaving`: finds an element between two that were typed in a row, although it was
/// inserted without knowledge of them, and they without knowledge of it.
pub(super) fn interleaved(trace: &Trace<'_, '_>, result: &[Value]) -> Option<Check> {
    let observed = trace.observed;
    if !observed.features.no_interleaving || !trace.displaced.is_empty() {
        return None;
    }
    let known = result.iter().filter_map(|it| Some((trace.traced(it)?, it)));
    let known: Vec<_> = known.filter(|(it, _)| trace.all[*it].writes.len() == 1).collect();
    let inserted = |element: usize| trace.all[element].writes[0].vertex;
    let is_concurrent =
        |a, b| a != b && !observed.past.precedes(a, b) && !observed.past.precedes(b, a);
    known.iter().enumerate().find_map(|(place, &(second, typed))| {
        let first = trace.all[second].typed_after?;
        let start = known[..place].iter().position(|it| it.0 == first)?;
        let (_, intruder) = known[start + 1..place].iter().find(|(it, _)| {
            is_concurrent(inserted(*it), inserted(first))
                && is_concurrent(inserted(*it), inserted(second))
        })?;
        let [first, typed, intruder] = [known[start].1, typed, intruder].map(Value::brief);
        let rev = observed.owner(inserted(second));
        let step = observed.step_name(trace.vertex);
        let message = format!(
            "r{rev} typed {first} and {typed} in a row, but {step} puts {intruder} between them"
        );
        Some(Check::broken("interleaved", message))
    })
}
