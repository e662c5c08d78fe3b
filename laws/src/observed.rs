//! The values that a run of a history gave, with the questions that laws ask about them.

use std::cell::OnceCell;
use std::sync::Arc;

use crate::step::{Action, Change, Features, Past, Rev, Unit, Value, Verb, Vertex};

pub(crate) struct Observed<'h> {
    pub actions: &'h [Action],
    pub past: &'h Past,
    pub features: Features,
    /// The starting value that the history names, and how its indices count.
    pub start: &'h Value,
    pub unit: Option<Unit>,
    /// The value at each vertex that the run reached.
    pub values: Vec<Value>,
    elements: OnceCell<Vec<Elements>>,
}

/// The elements of a list, or the characters of a text, unless the value is neither.
pub(crate) type Elements = Option<Arc<Vec<Value>>>;

/// The values at a join or a pull that succeeded.
pub(crate) struct Joined<'r> {
    pub rev: Rev,
    pub other: Rev,
    pub mine: &'r Value,
    pub theirs: &'r Value,
    pub result: &'r Value,
}

impl<'h> Observed<'h> {
    pub fn new(
        actions: &'h [Action],
        past: &'h Past,
        features: Features,
        start: &'h Value,
        unit: Option<Unit>,
    ) -> Self {
        let values = Vec::with_capacity(actions.len() + 1);
        Self { actions, past, features, start, unit, values, elements: OnceCell::new() }
    }

    /// The step that leads to `vertex`, unless that is the start.
    pub fn step(&self, vertex: Vertex) -> Option<&'h Action> {
        self.actions.get(vertex.checked_sub(1)?)
    }

    /// The revision that is in the state `vertex`.
    pub fn owner(&self, vertex: Vertex) -> Rev {
        self.step(vertex).map_or(0, Action::target)
    }

    /// The state in which the revision was before it took the step to `vertex`.
    pub fn previous(&self, vertex: Vertex) -> Vertex {
        self.past.sources(vertex - 1).mine
    }

    pub fn before(&self, vertex: Vertex) -> &Value {
        &self.values[self.previous(vertex)]
    }

    /// The value at `vertex`, if the run got there and no message is missing.
    pub fn settled(&self, vertex: Vertex) -> Option<&Value> {
        self.values.get(vertex).filter(|_| self.past.is_settled(vertex))
    }

    /// The elements of the value at `vertex`. Every call must pass the same `split`.
    pub fn elements(&self, vertex: Vertex, split: fn(&Value) -> Elements) -> Option<&[Value]> {
        let all = self.elements.get_or_init(|| self.values.iter().map(split).collect());
        all[vertex].as_deref().map(Vec::as_slice)
    }

    /// The join or the pull that leads to `vertex`, if one does and it gave a value.
    pub fn joined(&self, vertex: Vertex) -> Option<Joined<'_>> {
        let step = self.step(vertex)?;
        Some(Joined {
            rev: step.rev,
            other: step.merged()?,
            result: self.values.get(vertex)?,
            mine: self.before(vertex),
            theirs: &self.values[self.past.sources(vertex - 1).theirs?],
        })
    }

    /// The changes that `vertex` has seen, earliest first, each with the vertex it leads to.
    pub fn changes(&self, vertex: Vertex) -> impl Iterator<Item = (Vertex, &'h Change)> + Clone {
        let actions = self.actions;
        self.past
            .changes(vertex)
            .iter()
            .filter_map(|step| Some((step + 1, actions[step].change()?)))
    }

    /// Whether the change that leads to `earlier` is one that the undo or redo which leads to
    /// `vertex` may touch. Libraries skip a change that has no effect any more, so that is any
    /// change of the same revision since it was forked or loaded.
    pub fn may_revert(&self, vertex: Vertex, earlier: Vertex) -> bool {
        earlier > 0 && self.past.own_changes(vertex).has(earlier - 1)
    }

    /// "the join", "the delivery" and so on, for a sentence about `vertex`.
    pub fn step_name(&self, vertex: Vertex) -> &'static str {
        match self.step(vertex).map(|step| &step.verb) {
            Some(Verb::Join(_)) => "the join",
            Some(Verb::Pull(_)) => "the pull",
            Some(Verb::Deliver(_)) => "the delivery",
            Some(Verb::Change(Change::Undo)) => "the undo",
            Some(Verb::Change(Change::Redo)) => "the redo",
            _ => "the step",
        }
    }
}
