//! Equal elements of a list or a text cannot be told apart, so their number is held between bounds.
//!
//! Two concurrent deletes may have removed the same copy or different ones. A merge that is given a
//! base may also take two concurrent inserts for the same change. The bounds allow for both.

use rustc_hash::FxHashSet;

use super::trace::Write;
use crate::check::Check;
use crate::observed::Observed;
use crate::step::{Past, Value, Vertex};

/// A value that `edits` write, and that `result` holds too seldom or too often.
pub(super) fn miscounted(
    observed: &Observed<'_>,
    vertex: Vertex,
    mut edits: Vec<&Write>,
    result: &[Value],
) -> Option<Check> {
    edits.sort_by_key(|edit| edit.vertex);
    let mut met = FxHashSet::default();
    edits.iter().filter_map(|edit| edit.new.as_ref()).filter(|&it| met.insert(it)).find_map(|value| {
        let (least, most) = bounds(observed, &edits, value);
        let found = result.iter().filter(|&it| it == value).count();
        let (kind, bound) = match found {
            _ if found < least => ("lost", format!("at least {least}")),
            _ if found > most => ("doubled", format!("at most {most}")),
            _ => return None,
        };
        let rev = observed.owner(vertex);
let step = observed.step_name(vertex);
let value = value.brief();
        let message = format!(
            "the operations that r{rev} has seen leave {bound} of {value}, but it holds {found} \
             after {step}"
        );
        Some(Check::broken(kind, message))
    })
}

/// The fewest and the most copies of `value` that `edits` can leave.
fn bounds(observed: &Observed<'_>, edits: &[&Write], value: &Value) -> (usize, usize) {
    let past = observed.past;
    let value = Some(value);
    let writes = edits.iter().filter(|it| it.new.as_ref() == value);
    let removals = edits.iter().filter(|it| it.old.as_ref() == value && it.new != it.old);
    let removals: Vec<Vertex> = removals.map(|it| it.vertex).collect();
    // A replacement may lose to a concurrent edit of the same element.
    let is_contested = |edit: &Write| {
        let mut others = edits.iter().filter(|it| it.old.is_some() && it.vertex != edit.vertex);
        others.any(|it| {
            !past.precedes(it.vertex, edit.vertex) && !past.precedes(edit.vertex, it.vertex)
        })
    };
    let sure =
        writes.clone().filter(|it| it.old.is_none() || (it.old != it.new && !is_contested(it)));
    let sure: Vec<Vertex> = sure.map(|it| it.vertex).collect();
    let added =
        if observed.features.needs_base() { longest_chain(past, &sure) } else { sure.len() };
    (
        added.saturating_sub(removals.len()),
        writes.count().saturating_sub(longest_chain(past, &removals)),
    )
}

/// The most of these edits, given in order, of which none is concurrent with another.
fn longest_chain(past: &Past, edits: &[Vertex]) -> usize {
    let at_start = edits.partition_point(|&vertex| vertex == 0);
    let later = &edits[at_start..];
    let mut lengths = Vec::new();
    for &vertex in later {
        let before = later
            .iter()
            .zip(&lengths)
            .filter(|&(&it, _)| it == vertex || past.precedes(it, vertex));
        lengths.push(1 + before.map(|(_, &length)| length).max().unwrap_or(0));
    }
    at_start + lengths.into_iter().max().unwrap_or(0)
}
