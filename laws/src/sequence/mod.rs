//! The law `intent` for lists and texts.
//!
//! Each element is there at most once, as one of its latest operations left it. It must be there if
//! none of those is a delete. Two elements keep the order that they had earlier, unless one is moved.
//!
//! The law recognises an element by its value, so it cannot follow elements that are equal. Those
//! are only [counted](copies).
//!
//! A merge that sees only values cannot tell a replacement from a delete and an insert. It may
//! therefore keep both of two concurrent replacements, and may place them as it would new elements.

mod copies;
mod order;
mod trace;

use self::trace::{Element, Trace, Write};
use crate::check::Check;
use crate::observed::{Elements, Observed};
use crate::step::{Value, Vertex};

/// `split` gives the elements of a value, which are characters if it `is_text`.
pub(crate) fn intent(
    observed: &Observed<'_>,
    vertex: Vertex,
    split: fn(&Value) -> Elements,
    is_text: bool,
) -> Check {
    let trace = Trace::of(observed, vertex, split, is_text);
    let Some((trace, result)) = trace.zip(observed.elements(vertex, split)) else {
        return Check::GaveUp;
    };
    let mut present = vec![Vec::new(); trace.all.len()];
    for value in result {
        let Some(&element) = trace.by_value.get(value) else {
            let rev = observed.owner(vertex);
            let step = observed.step_name(vertex);
            let message = format!(
                "{} is there after {step}, but nothing that r{rev} has seen wrote it",
                value.brief()
            );
            return Check::broken("invented", message);
        };
        present[element].push(value);
    }
    let mut traced =
        trace.all.iter().zip(&present).filter(|(it, _)| !it.is_ambiguous && !it.is_reverted);
    let ambiguous = trace.all.iter().filter(|element| element.is_ambiguous && !trace.has_undo);
    let fault = traced
        .find_map(|(element, present)| misplaced(&trace, element, present))
        .or_else(|| {
            copies::miscounted(
                observed,
                vertex,
                ambiguous.flat_map(|it| &it.writes).collect(),
                result,
            )
        })
        .or_else(|| order::reordered(&trace, result))
        .or_else(|| order::contradicted(&trace, result))
        .or_else(|| order::interleaved(&trace, result));
    // Only a written history deletes a value and inserts it again where copies are not expected.
    // It may mean a move, and a count cannot tell whether that was kept.
    let features = observed.features;
    let may_hide_a_move = trace.has_reinsertion && (features.needs_base() || !features.duplicates);
    fault.unwrap_or(if may_hide_a_move { Check::GaveUp } else { Check::Held })
}

/// The writes of `element` that follow its write number `place` and changed something.
fn after<'e>(
    trace: &Trace<'_, '_>,
    element: &'e Element,
    place: usize,
) -> impl Iterator<Item = &'e Write> {
    let vertex = element.writes[place].vertex;
    let past = trace.observed.past;
    let later = element.writes[place + 1..].iter().filter(|it| it.old != it.new);
    later.filter(move |it| it.vertex == vertex || past.precedes(vertex, it.vertex))
}

/// What is wrong with `element`, which occurs in the result with the values `present`.
fn misplaced(trace: &Trace<'_, '_>, element: &Element, present: &[&Value]) -> Option<Check> {
    let observed = trace.observed;
    let step = observed.step_name(trace.vertex);
    if present.is_empty() {
        let latest =
            (0..element.writes.len()).filter(|&it| after(trace, element, it).next().is_none());
        let mut latest = latest.map(|place| &element.writes[place]);
        let first = latest.next()?;
        let value =
            latest.try_fold(first.new.as_ref()?, |value, it| it.new.as_ref().and(Some(value)))?;
        let origin = match (first.vertex, &first.old) {
            (0, _) => "was there from the start".into(),
            (at, None) => format!("was inserted in r{}", observed.owner(at)),
            (at, Some(_)) => format!("was written in r{}", observed.owner(at)),
        };
        let message =
            format!("{} {origin} and never deleted, but is missing after {step}", value.brief());
        return Some(Check::broken("lost", message));
    }
    for (place, &value) in present.iter().enumerate() {
        if present[..place].contains(&value) {
            let message =
                format!("{} was written once, but is repeated after {step}", value.brief());
            return Some(Check::broken("doubled", message));
        }
        if let Some(end) = end_of(trace, element, value) {
            let rev = observed.owner(end.vertex);
            let fate = end
                .new
                .as_ref()
                .map_or("deleted".into(), |new| format!("replaced by {}", new.brief()));
            let message =
                format!("{} was {fate} in r{rev}, but is there after {step}", value.brief());
            return Some(Check::broken("revived", message));
        }
    }
    let [one, another, ..] = present else { return None };
    let [one, another] = [one, another].map(|it| it.brief());
    let message =
        format!("{one} and {another} are values of one element, but both are there after {step}");
    (!observed.features.stateless).then(|| Check::broken("doubled", message))
}

/// A write that ended `value` as the value of `element`, if every write of that value was ended.
fn end_of<'e>(trace: &Trace<'_, '_>, element: &'e Element, value: &Value) -> Option<&'e Write> {
    let sees_values_only = trace.observed.features.stateless;
    let overwrites = |it: &&Write| it.old.as_ref() == Some(value) && it.old != it.new;
    // A move may win against a concurrent delete, but it does not undo a concurrent replacement.
    let may_outlast_deletes = (0..element.writes.len()).any(|place| {
        element.writes[place].is_move && after(trace, element, place).all(|it| it.new.is_some())
    });
    let replacement = element.writes.iter().filter(overwrites).find(|it| it.new.is_some());
    let places =
        (0..element.writes.len()).filter(|&it| element.writes[it].new.as_ref() == Some(value));
    let ends = places.map(|place| {
        let end = after(trace, element, place).find(|it| match sees_values_only {
            true => overwrites(it),
            false => it.new.is_some() || !may_outlast_deletes,
        });
        end.or(replacement.filter(|_| element.writes[place].is_move && !sees_values_only))
    });
    ends.reduce(|one, another| one.and(another)).flatten()
}
