//! A history, and the rules that make a list of steps one.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::OnceLock;

use smallvec::SmallVec;

use super::frozen::Step;
use crate::kinds::Data;
use crate::step::{Action, Actor, Edit, MAX_ACTOR, Past, Unit, Value, Verb};

/// The most elements, characters or keys in a starting value.
pub const MAX_START: usize = 2_000;

/// Why some steps are not a history.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}{message}", step.map_or(String::new(), |step| format!("step {}: ", step + 1)))]
#[non_exhaustive]
pub struct Invalid {
    /// The step at fault, from 0. There is none if the fault is in how the history starts.
    pub step: Option<usize>,
    /// What is wrong.
    pub message: String,
}

/// Revisions that fork, change one value, and join. `Display` and `Debug` write its text.
#[derive(Clone)]
pub struct History {
    pub(crate) opening: Opening,
    actions: Vec<Action>,
    /// The actions as released steps, made when they are first asked for.
    steps: OnceLock<Vec<Step>>,
}

/// What a history says before its first step.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Opening {
    pub data: Data,
    /// How the indices of a text count, if its characters may differ in width.
    pub unit: Option<Unit>,
    pub start: Value,
    pub actor: Actor,
}

impl Opening {
    /// The edits that turn the empty value into the starting one.
    pub fn building(&self) -> Vec<Edit> {
        self.data.kind().building(&self.start, self.unit).unwrap_or_default()
    }

    /// Says why the data cannot start with this value, if it cannot.
    pub(super) fn check_start(&self) -> Result<(), String> {
        let kind = self.data.kind();
        match kind.building(&self.start, self.unit) {
            Some(edits) if edits.len() > MAX_START => Err(format!(
                "a starting value has at most {MAX_START} elements, characters or keys"
            )),
            Some(edits) if edits.iter().all(|edit| kind.has(edit, self.unit)) => Ok(()),
            _ => Err(format!("`data {}` starts as {}", self.data, kind.about().starts)),
        }
    }

    /// The history that goes on with `actions`.
    pub fn with(self, actions: Vec<Action>) -> Result<History, Invalid> {
        let at = |step| move |message| Invalid { step, message };
        self.check_start().and(check_actor(self.actor, &[])).map_err(at(None))?;
        let kind = self.data.kind();
        let mut past = Past::new(actions.len());
        let mut actors = SmallVec::<[_; 8]>::from_elem(self.actor, 1);
        for (index, action) in actions.iter().enumerate() {
            let checked = match action.actor() {
                Some(actor) => check_actor(actor, &actors).map(|()| actors.push(actor)),
                None if action.edits().iter().all(|edit| kind.has(edit, self.unit)) => Ok(()),
                None => Err(not_an_operation(self.data)),
            };
            checked.and_then(|()| past.check(action)).map_err(at(Some(index)))?;
            past.advance(action);
        }
        Ok(self.with_checked(actions))
    }

    /// The history that goes on with `actions`, which are known to make sense.
    pub fn with_checked(self, actions: Vec<Action>) -> History {
        History { opening: self, actions, steps: OnceLock::new() }
    }
}

impl History {
    /// The history in which revision 0 begins with the value `start` and writes as `actor`.
    ///
    /// An index is not checked here, because only a run shows how long a merged list is.
    pub fn new(data: Data, start: Value, actor: Actor, steps: Vec<Step>) -> Result<Self, Invalid> {
        Opening { data, unit: None, start, actor }.with(steps.iter().map(Step::action).collect())
    }

    /// The kind of data.
    pub fn data(&self) -> Data {
        self.opening.data
    }

    /// The value of revision 0 before the first step.
    pub fn start(&self) -> &Value {
        &self.opening.start
    }

    /// The actor of revision 0.
    pub fn actor(&self) -> Actor {
        self.opening.actor
    }

    /// Every actor, in the order of their appearance.
    pub fn actors(&self) -> impl Iterator<Item = Actor> + '_ {
        std::iter::once(self.actor()).chain(self.actions.iter().filter_map(Action::actor))
    }

    /// The operations, forks, joins, pulls and reloads, in the order in which they are run.
    ///
    /// An operation that is made many times in one step is listed each time. [`Step`] has no form for
    /// what features such as `undo`, `messages` and `move` add, so only the text shows those steps.
    pub fn steps(&self) -> &[Step] {
        self.steps.get_or_init(|| self.actions.iter().flat_map(Step::of).collect())
    }

    pub(crate) fn actions(&self) -> &[Action] {
        &self.actions
    }

    /// The history that ends after its first `count` steps.
    pub(crate) fn up_to(&self, count: usize) -> Self {
        self.opening.clone().with_checked(self.actions[..count].into())
    }

    /// The number of steps. The starting value does not count.
    pub fn size(&self) -> usize {
        self.actions.len()
    }

    /// One more than the highest number of a revision.
    pub fn revisions(&self) -> usize {
        self.actions.iter().map(Action::target).max().unwrap_or(0) + 1
    }

    /// The words that give step `index` a label, if it is a version or its message is delivered.
    pub(crate) fn label(&self, index: usize) -> String {
        if self.actions[index].verb == Verb::Version {
            format!(" as v{}", index + 1)
        } else if self.actions.iter().any(|action| action.verb == Verb::Deliver(index)) {
            format!(" as m{}", index + 1)
        } else {
            String::new()
        }
    }
}

pub(super) fn not_an_operation(data: Data) -> String {
    format!(
        "this is not an operation of `data {data}`, which has {}",
        data.kind().about().operations
    )
}

pub(super) fn check_actor(actor: Actor, taken: &[Actor]) -> Result<(), String> {
    if !(1..=MAX_ACTOR).contains(&actor) {
        Err(format!("an actor is a number from 1 to {MAX_ACTOR}"))
    } else if taken.contains(&actor) {
        Err(format!("actor {actor} is used twice, but each fork and reload needs its own"))
    } else {
        Ok(())
    }
}

impl PartialEq for History {
    fn eq(&self, other: &Self) -> bool {
        self.opening == other.opening && self.actions == other.actions
    }
}

impl Eq for History {}

impl Hash for History {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.opening, &self.actions).hash(state);
    }
}

impl fmt::Display for History {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Opening { data, unit, start, actor } = &self.opening;
        write!(f, "data {data}")?;
        if let Some(unit) = unit {
            write!(f, "\nunit {}", unit.name())?;
        }
        if *start != data.empty() {
            write!(f, "\nstart {start}")?;
        }
        write!(f, "\nactor {actor}")?;
        let mut actions = self.actions.iter().enumerate();
        actions.try_for_each(|(index, action)| write!(f, "\n{action}{}", self.label(index)))
    }
}

impl fmt::Debug for History {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
