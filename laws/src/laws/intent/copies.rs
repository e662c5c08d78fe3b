//! Equal elements of a list or a text cannot be told apart, so their number is held between bounds.
//!
//! Two concurrent deletes may have removed the same copy or different ones. A merge that is given a
//! base may also take two concurrent inserts for the same change. The bounds allow for both.

use crate::history::Value;

use crate::laws::law::Check;
use crate::laws::past::{Past, Vertex};
use crate::laws::record::Record;

/// An operation on one element. Those of the starting value count as inserted at vertex 0.
pub(super) struct Edit {
    pub vertex: Vertex,
    /// The element's value before, unless this inserts it.
    pub old: Option<Value>,
    /// The element's value after, unless this deletes it.
    pub new: Option<Value>,
}

/// A value that `edits` write, and that `result` holds too seldom or too often.
pub(super) fn miscounted(
    record: &Record<'_>,
    vertex: Vertex,
    mut edits: Vec<&Edit>,
    result: &[Value],
) -> Option<Check> {
    edits.sort_by_key(|edit| edit.vertex);
    edits.iter().filter_map(|edit| edit.new.as_ref()).find_map(|value| {
        let (least, most) = bounds(record, &edits, value);
        let found = result.iter().filter(|&it| it == value).count();
        let (kind, bound) = match found {
            _ if found < least => ("lost", format!("at least {least}")),
            _ if found > most => ("doubled", format!("at most {most}")),
            _ => return None,
        };
        let (rev, merge, value) = (record.owner(vertex), record.merge_name(vertex), value.brief());
        let message = format!(
            "the operations that r{rev} has seen leave {bound} of {value}, but it holds {found} \
             after {merge}"
        );
        Some(Check::broken(kind, message))
    })
}

/// The fewest and the most copies of `value` that `edits` can leave.
fn bounds(record: &Record<'_>, edits: &[&Edit], value: &Value) -> (usize, usize) {
    let (past, value) = (record.past, Some(value));
    let writes = edits.iter().filter(|it| it.new.as_ref() == value);
    let removals = edits.iter().filter(|it| it.old.as_ref() == value && it.new != it.old);
    let removals: Vec<Vertex> = removals.map(|it| it.vertex).collect();
    // A replacement may lose to a concurrent edit of the same element.
    let is_contested = |edit: &Edit| {
        let mut others = edits.iter().filter(|it| it.old.is_some() && it.vertex != edit.vertex);
        others.any(|it| {
            !past.precedes(it.vertex, edit.vertex) && !past.precedes(edit.vertex, it.vertex)
        })
    };
    let sure =
        writes.clone().filter(|it| it.old.is_none() || (it.old != it.new && !is_contested(it)));
    let sure: Vec<Vertex> = sure.map(|it| it.vertex).collect();
    let added = if record.features.needs_base() { longest_chain(past, &sure) } else { sure.len() };
    (
        added.saturating_sub(removals.len()),
        writes.count().saturating_sub(longest_chain(past, &removals)),
    )
}

/// The most of these edits, given in order, of which none is concurrent with another.
fn longest_chain(past: &Past, edits: &[Vertex]) -> usize {
    let at_start = edits.partition_point(|&vertex| vertex == 0);
    let (later, mut lengths) = (&edits[at_start..], Vec::new());
    for &vertex in later {
        let before = later.iter().zip(&lengths).filter(|&(&it, _)| past.precedes(it, vertex));
        lengths.push(1 + before.map(|(_, &length)| length).max().unwrap_or(0));
    }
    at_start + lengths.into_iter().max().unwrap_or(0)
}
