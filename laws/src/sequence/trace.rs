//! Follows each element of a list or a text through the changes that a revision has seen.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::observed::{Elements, Observed};
use crate::step::{Edit, Value, Vertex};

/// An edit of one element. Those of the starting value count as inserted at vertex 0.
pub(super) struct Write {
    pub vertex: Vertex,
    /// The element's value before, unless this inserts it.
    pub old: Option<Value>,
    /// The element's value after, unless this deletes it.
    pub new: Option<Value>,
    pub is_move: bool,
}

#[derive(Default)]
pub(super) struct Element {
    pub writes: Vec<Write>,
    /// Whether it shares a value with another element, or had the same value twice.
    pub is_ambiguous: bool,
    /// Whether an undo or a redo may have touched it, so that nothing more is known of it.
    pub is_reverted: bool,
    /// The element that its revision typed just before it, if it went right behind that one.
    pub typed_after: Option<usize>,
}

pub(super) struct Trace<'o, 'h> {
    pub observed: &'o Observed<'h>,
    pub vertex: Vertex,
    split: fn(&Value) -> Elements,
    is_text: bool,
    pub all: Vec<Element>,
    /// The element that has or had each value.
    pub by_value: FxHashMap<Value, usize>,
    /// The elements whose order a move changed, each with the vertex of that move.
    pub displaced: Vec<(usize, Vertex)>,
    /// Whether a value was deleted and then inserted again, which may be meant as a move.
    pub has_reinsertion: bool,
    pub has_undo: bool,
    /// The steps whose latest edit was an insertion, each with the last element that it inserted.
    typed: Vec<(Vertex, usize)>,
}

impl<'o, 'h> Trace<'o, 'h> {
    /// There is no answer if an edit met a value that was never written.
    pub fn of(
        observed: &'o Observed<'h>,
        vertex: Vertex,
        split: fn(&Value) -> Elements,
        is_text: bool,
    ) -> Option<Self> {
        let mut trace = Self {
            observed,
            vertex,
            split,
            is_text,
            all: Vec::new(),
            by_value: FxHashMap::default(),
            displaced: Vec::new(),
            has_reinsertion: false,
            has_undo: false,
            typed: Vec::new(),
        };
        for value in trace.elements(0)? {
            trace.note(0, None, Some(value))?;
        }
        for (at, change) in observed.changes(vertex) {
            let mut current = Cow::from(trace.elements(observed.previous(at))?);
            trace.continue_typing(at);
            let mut edits = change.edits().iter().peekable();
            while let Some(edit) = edits.next() {
                trace.follow(at, edit, &mut current, edits.peek().is_some())?;
            }
            if change.reverts() {
                trace.revert(at, &current)?;
            }
        }
        Some(trace)
    }

    pub fn elements(&self, vertex: Vertex) -> Option<&'o [Value]> {
        self.observed.elements(vertex, self.split)
    }

    /// The element that `value` stands for, if it can be followed.
    pub fn traced(&self, value: &Value) -> Option<usize> {
        let element = *self.by_value.get(value)?;
        (!self.all[element].is_ambiguous && !self.all[element].is_reverted).then_some(element)
    }

    /// Notes what `edit` does to `current`, and performs it if `has_more` edits follow in its step.
    fn follow(
        &mut self,
        at: Vertex,
        edit: &Edit,
        current: &mut Cow<'_, [Value]>,
        has_more: bool,
    ) -> Option<()> {
        let span = match self.is_text {
            true => edit.span(
                current.iter().filter_map(|it| it.as_str()?.chars().next()),
                self.observed.unit,
            )?,
            false => edit.bounds()?,
        };
        let just_typed = self.typed.pop_if(|(step, _)| *step == at).map(|(_, element)| element);
        let old = current.get(span.clone())?;
        let typed = edit.written().filter(|_| self.is_text).and_then(Value::elements);
        let new = typed
            .as_deref()
            .map_or(edit.written().map(std::slice::from_ref).unwrap_or_default(), Vec::as_slice);
        match *edit {
            Edit::Mark { .. } => return Some(()),
            Edit::Move { from, to } => {
                let passed = current.get(from.min(to)..=from.max(to))?;
                // A merge that sees only values may just as well think that the others were moved.
                for value in if self.observed.features.stateless { passed } else { old } {
                    self.displaced.push((*self.by_value.get(value)?, at));
                }
                let element = self.note(at, old.first(), old.first())?;
                self.all[element].writes.last_mut()?.is_move = true;
                let moved = current.to_mut().remove(from);
                current.to_mut().insert(to, moved);
                return Some(());
            }
            Edit::Plain(_) | Edit::Cut { .. } if old.is_empty() => {
                let mut left = current[..span.start].last().and_then(|it| self.traced(it));
                left = left.filter(|&it| Some(it) == just_typed);
                for value in new {
                    let element = self.note(at, None, Some(value))?;
                    self.all[element].typed_after = left.replace(element);
                }
                self.typed.extend(left.map(|element| (at, element)));
            }
            Edit::Plain(_) | Edit::Cut { .. } => {
                for value in old {
                    self.note(at, Some(value), new.first())?;
                }
            }
        }
        if has_more {
            current.to_mut().splice(span, new.iter().cloned());
        }
        Some(())
    }

    /// Lets the step to `at` go on with a run, if its revision's previous step ended with an insertion.
    fn continue_typing(&mut self, at: Vertex) {
        let previous = self.observed.previous(at);
        let last = self.typed.iter().rfind(|(step, _)| *step == previous).copied();
        self.typed.extend(last.map(|(_, element)| (at, element)));
    }

    fn note(&mut self, vertex: Vertex, old: Option<&Value>, new: Option<&Value>) -> Option<usize> {
        let element = match old {
            Some(old) => *self.by_value.get(old)?,
            None => {
                self.all.push(Element::default());
                self.all.len() - 1
            }
        };
        if let Some(value) = new.filter(|_| new != old)
            && let Some(twin) = self.by_value.insert(value.clone(), element)
        {
            let precedes =
                |it: &Write| it.vertex == vertex || self.observed.past.precedes(it.vertex, vertex);
            self.has_reinsertion |=
                self.all[twin].writes.iter().any(|it| it.new.is_none() && precedes(it));
            self.all[twin].is_ambiguous = true;
            self.all[element].is_ambiguous = true;
        }
        self.all[element].writes.push(Write {
            vertex,
            old: old.cloned(),
            new: new.cloned(),
            is_move: false,
        });
        Some(element)
    }

    /// Notes the elements that the undo or redo which leads to `at` may have touched.
    fn revert(&mut self, at: Vertex, before: &[Value]) -> Option<()> {
        let observed = self.observed;
        self.has_undo = true;
        for element in &mut self.all {
            element.is_reverted |=
                element.writes.iter().any(|it| observed.may_revert(at, it.vertex));
        }
        // The starting value was inserted by r0, whose undo may reach back that far.
        let after = self.elements(at)?;
        for gone in before.iter().filter(|it| observed.owner(at) == 0 && !after.contains(it)) {
            let element = &mut self.all[*self.by_value.get(gone)?];
            element.is_reverted |= element.writes[0].vertex == 0;
        }
        Some(())
    }
}
