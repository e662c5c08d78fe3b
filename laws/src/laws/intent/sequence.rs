//! A list or a text holds each element at most once, as one of its latest operations left it. It
//! must hold the element if none of those is a delete. Two elements keep the order that they had
//! earlier.
//!
//! The law recognises an element by its value, so it cannot follow elements that are equal. Those
//! are only [counted](super::copies).
//!
//! A merge that sees only values cannot tell a replacement from a delete and an insert. It may
//! therefore keep both of two concurrent replacements, and may place them as it would new elements.

use crate::history::{Key, Op, Value};
use rustc_hash::FxHashMap;

use super::copies::{self, Edit};
use crate::laws::law::Check;
use crate::laws::past::Vertex;
use crate::laws::record::{Joined, Record};

#[derive(Default)]
struct Element {
    edits: Vec<Edit>,
    /// Whether it shares a value with another element, or had the same value twice.
    is_ambiguous: bool,
}

/// The elements that a revision has seen.
struct Elements<'r, 'h> {
    record: &'r Record<'h>,
    vertex: Vertex,
    all: Vec<Element>,
    /// The element that has or had each value.
    by_value: FxHashMap<Value, usize>,
}

pub(super) fn check(record: &Record<'_>, vertex: Vertex, join: &Joined<'_>) -> Check {
    let (Some(elements), Some(result)) = (Elements::seen(record, vertex), join.result.elements())
    else {
        return Check::GaveUp;
    };
    let mut present = vec![Vec::new(); elements.all.len()];
    for value in result.iter() {
        let Some(&element) = elements.by_value.get(value) else {
            let (rev, value, merge) = (join.rev, value.brief(), record.merge_name(vertex));
            let message = format!(
                "{value} is there after {merge}, but nothing that r{rev} has seen wrote it"
            );
            return Check::broken("invented", message);
        };
        present[element].push(value);
    }
    let mut traced = elements.all.iter().zip(&present).filter(|(it, _)| !it.is_ambiguous);
    let fault = traced.find_map(|(element, present)| elements.misplaced(element, present));
    let ambiguous = elements.all.iter().filter(|element| element.is_ambiguous);
    let edits: Vec<&Edit> = ambiguous.flat_map(|element| &element.edits).collect();
    let fault = fault.or_else(|| copies::miscounted(record, vertex, edits, &result));
    fault.or_else(|| elements.reordered(&result)).unwrap_or(Check::Held)
}

impl<'r, 'h> Elements<'r, 'h> {
    /// There is no answer if an operation met a value that was never written.
    fn seen(record: &'r Record<'h>, vertex: Vertex) -> Option<Self> {
        let mut elements = Self { record, vertex, all: Vec::new(), by_value: FxHashMap::default() };
        for value in record.values[0].elements()?.iter() {
            elements.note(Edit { vertex: 0, old: None, new: Some(value.clone()) })?;
        }
        for (vertex, op) in record.operations(vertex) {
            let [Key::Index(index)] = **op.path()? else { return None };
            let old = match op {
                Op::Insert(..) => None,
                _ => Some(record.before(vertex).elements()?.get(index)?.clone()),
            };
            elements.note(Edit { vertex, old, new: op.written().cloned() })?;
        }
        Some(elements)
    }

    fn note(&mut self, edit: Edit) -> Option<()> {
        let element = match &edit.old {
            Some(old) => *self.by_value.get(old)?,
            None => {
                self.all.push(Element::default());
                self.all.len() - 1
            }
        };
        if let Some(new) = edit.new.as_ref().filter(|_| edit.new != edit.old)
            && let Some(twin) = self.by_value.insert(new.clone(), element)
        {
            (self.all[twin].is_ambiguous, self.all[element].is_ambiguous) = (true, true);
        }
        self.all[element].edits.push(edit);
        Some(())
    }

    /// The edits of `element` that follow `edit` and changed something.
    fn after<'e>(&self, element: &'e Element, edit: &Edit) -> impl Iterator<Item = &'e Edit> {
        let follows = |it: &&Edit| self.record.past.precedes(edit.vertex, it.vertex);
        element.edits.iter().filter(|it| it.old != it.new).filter(follows)
    }

    /// What is wrong with `element`, which occurs in the result with the values `present`.
    fn misplaced(&self, element: &Element, present: &[&Value]) -> Option<Check> {
        let merge = self.record.merge_name(self.vertex);
        let sees_values_only = self.record.features.stateless;
        if present.is_empty() {
            let mut latest =
                element.edits.iter().filter(|it| self.after(element, it).next().is_none());
            let first = latest.next()?;
            let value = latest
                .try_fold(first.new.as_ref()?, |value, it| it.new.as_ref().and(Some(value)))?;
            let (value, origin) = (value.brief(), self.origin(first));
            let message =
                format!("{value} {origin} and never deleted, but is missing after {merge}");
            return Some(Check::broken("lost", message));
        }
        for (place, &value) in present.iter().enumerate() {
            let shown = || value.brief();
            if present[..place].contains(&value) {
                let message =
                    format!("{} was written once, but is repeated after {merge}", shown());
                return Some(Check::broken("doubled", message));
            }
            let ends_it = |it: &&Edit| !sees_values_only || it.old.as_ref() == Some(value);
            let writes = element.edits.iter().filter(|it| it.new.as_ref() == Some(value));
            let ends = writes.map(|write| self.after(element, write).find(ends_it));
            if let Some(end) = ends.reduce(|one, another| one.and(another)).flatten() {
                let rev = self.record.owner(end.vertex);
                let fate = match &end.new {
                    None => "deleted".into(),
                    Some(new) => format!("replaced by {}", new.brief()),
                };
                let message =
                    format!("{} was {fate} in r{rev}, but is there after {merge}", shown());
                return Some(Check::broken("revived", message));
            }
        }
        match present {
            [one, another, ..] if !sees_values_only => {
                let (one, another) = (one.brief(), another.brief());
                let message = format!(
                    "{one} and {another} are values of one element, but both are there after {merge}"
                );
                Some(Check::broken("doubled", message))
            }
            _ => None,
        }
    }

    fn origin(&self, edit: &Edit) -> String {
        match (edit.vertex, &edit.old) {
            (0, _) => "was there from the start".into(),
            (at, None) => format!("was inserted in r{}", self.record.owner(at)),
            (at, Some(_)) => format!("was written in r{}", self.record.owner(at)),
        }
    }

    /// What the law follows when it compares orders: the element, or else just this value of it.
    fn identity<'v>(&self, value: &'v Value) -> Option<(usize, Option<&'v Value>)> {
        let element = *self.by_value.get(value).filter(|&&it| !self.all[it].is_ambiguous)?;
        Some((element, self.record.features.stateless.then_some(value)))
    }

    /// Finds two elements that the result has in an order that no earlier value had, although some
    /// earlier value held both.
    fn reordered(&self, result: &[Value]) -> Option<Check> {
        let record = self.record;
        let places = result.iter().enumerate();
        let places: FxHashMap<_, _> =
            places.filter_map(|(at, it)| Some((self.identity(it)?, at))).collect();
        // Each earlier value, written as the places that its elements have in the result.
        let earlier = (0..self.vertex).rev().filter(|&it| record.past.precedes(it, self.vertex));
        let orders: Vec<(Vertex, Vec<usize>)> = earlier
            .filter_map(|state| {
                let values = record.values[state].elements()?;
                let order = values.iter().filter_map(|it| places.get(&self.identity(it)?).copied());
                Some((state, order.collect()))
            })
            .collect();
        let had = |first: usize, second: usize| {
            orders.iter().any(|(_, order)| {
                order.iter().skip_while(|&&it| it != first).any(|&it| it == second)
            })
        };
        orders.iter().filter(|(_, order)| !order.is_sorted()).find_map(|(state, order)| {
            let mut pairs =
                (1..order.len()).flat_map(|at| order[..at].iter().map(move |&it| (it, order[at])));
            let (first, second) =
                pairs.find(|&(first, second)| first > second && !had(second, first))?;
            let (first, second) = (result[first].brief(), result[second].brief());
            let (rev, merge) = (record.owner(*state), record.merge_name(self.vertex));
            let message =
                format!("{first} came before {second} in r{rev}, but {merge} puts it after");
            Some(Check::broken("reordered", message))
        })
    }
}
