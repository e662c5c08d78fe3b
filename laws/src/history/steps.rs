//! A history's steps, and the rules that make a list of steps a history.

use std::fmt;

use smallvec::SmallVec;

use super::data::Data;
use super::op::Op;
use super::value::Value;

/// The number of a revision. Every history begins with revision 0.
pub type Rev = usize;

/// The identity under which a revision writes. Libraries use it to break ties.
pub type Actor = u32;

/// The most steps in a history.
pub const MAX_STEPS: usize = 128;

/// The highest number of a revision.
pub const MAX_REV: Rev = 127;

/// The highest actor. The lowest is 1.
pub const MAX_ACTOR: Actor = i32::MAX as Actor;

/// The most elements, characters or keys in a starting value.
pub const MAX_START: usize = 2_000;

/// One thing that the revision `rev` does.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Step {
    /// It changes its value.
    Apply { rev: Rev, op: Op },
    /// It makes `child`, a copy of itself that writes as `actor`.
    Fork { rev: Rev, child: Rev, actor: Actor },
    /// It merges `other` into itself, which ends `other`. It must hold the handle of `other`.
    Join { rev: Rev, other: Rev },
    /// It merges `other` into itself, and both go on. No handle is needed.
    Pull { rev: Rev, other: Rev },
    /// It is saved and loaded, and goes on as the loaded copy, which writes as `actor`.
    Reload { rev: Rev, actor: Actor },
}

impl Step {
    /// The revision that takes the step.
    pub fn rev(&self) -> Rev {
        let (Self::Apply { rev, .. }
        | Self::Fork { rev, .. }
        | Self::Join { rev, .. }
        | Self::Pull { rev, .. }
        | Self::Reload { rev, .. }) = *self;
        rev
    }

    /// The revision whose value the step sets: a fork's child, or else the one that takes it.
    pub fn target(&self) -> Rev {
        if let Self::Fork { child, .. } = *self { child } else { self.rev() }
    }

    /// The revision that a join or a pull merges in.
    pub fn merged(&self) -> Option<Rev> {
        match *self {
            Self::Join { other, .. } | Self::Pull { other, .. } => Some(other),
            _ => None,
        }
    }

    /// The operation, if the step is one.
    pub fn op(&self) -> Option<&Op> {
        if let Self::Apply { op, .. } = self { Some(op) } else { None }
    }

    /// The actor that a fork or a reload brings in.
    pub fn actor(&self) -> Option<Actor> {
        match *self {
            Self::Fork { actor, .. } | Self::Reload { actor, .. } => Some(actor),
            _ => None,
        }
    }
}

/// Its line in a history's text.
impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Apply { rev, op } => write!(f, "r{rev} {op}"),
            Self::Fork { rev, child, actor } => write!(f, "r{rev} fork r{child} actor {actor}"),
            Self::Join { rev, other } => write!(f, "r{rev} join r{other}"),
            Self::Pull { rev, other } => write!(f, "r{rev} pull r{other}"),
            Self::Reload { rev, actor } => write!(f, "r{rev} reload actor {actor}"),
        }
    }
}

/// Which revisions are running after some steps, and whose handles each one holds.
///
/// A fork gives the parent the child's handle, and gives the child the handles that the parent had
/// before. A join gives the joiner all the handles of the *joinee*, the revision that it joins.
#[derive(Clone, Debug)]
pub struct Handles {
    /// Sets of revisions, with a bit for each.
    made: u128,
    running: u128,
    held: SmallVec<[u128; 8]>,
}

impl Default for Handles {
    /// The start of a history, where revision 0 runs alone.
    fn default() -> Self {
        Self { made: 1, running: 1, held: SmallVec::from_elem(0, 1) }
    }
}

fn members(mut set: u128) -> impl Iterator<Item = Rev> + Clone {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as Rev)?;
        set &= set - 1;
        Some(lowest)
    })
}

fn contains(set: u128, rev: Rev) -> bool {
    rev <= MAX_REV && set >> rev & 1 == 1
}

impl Handles {
    /// The revisions that have been forked and not yet joined, and revision 0.
    pub fn running(&self) -> impl Iterator<Item = Rev> + Clone + use<> {
        members(self.running)
    }

    /// The running revisions whose handles `rev` holds.
    pub fn joinable(&self, rev: Rev) -> impl Iterator<Item = Rev> + Clone + use<> {
        members(self.held.get(rev).map_or(0, |held| held & self.running))
    }

    /// Takes `step`, or says why it cannot be taken and changes nothing.
    pub fn take(&mut self, step: &Step) -> Result<(), String> {
        for rev in [Some(step.rev()), step.merged()].into_iter().flatten() {
            if !contains(self.made, rev) {
                return Err(format!("r{rev} has not been forked yet"));
            } else if !contains(self.running, rev) {
                return Err(format!("r{rev} has been joined, which ended it"));
            }
        }
        match *step {
            _ if step.merged() == Some(step.rev()) => {
                return Err(format!("r{} cannot merge itself", step.rev()));
            }
            Step::Fork { child, .. } if child > MAX_REV => {
                return Err(format!("revisions are numbered up to r{MAX_REV}"));
            }
            Step::Fork { child, .. } if contains(self.made, child) => {
                return Err(format!("there already is a revision r{child}"));
            }
            Step::Fork { rev, child, .. } => {
                self.held.resize(self.held.len().max(child + 1), 0);
                self.held[child] = self.held[rev];
                for set in [&mut self.held[rev], &mut self.made, &mut self.running] {
                    *set |= 1 << child;
                }
            }
            Step::Join { rev, other } if !contains(self.held[rev], other) => {
                return Err(format!(
                    "r{rev} does not hold the handle of r{other}: a handle travels only through \
                     forks and joins"
                ));
            }
            Step::Join { rev, other } => {
                self.held[rev] |= self.held[other];
                self.running &= !(1 << other);
            }
            _ => {}
        }
        Ok(())
    }
}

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
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct History {
    data: Data,
    start: Value,
    actor: Actor,
    steps: Vec<Step>,
}

impl History {
    /// The history in which revision 0 begins with the value `start` and writes as `actor`.
    ///
    /// An index is not checked here, because only a run shows how long a merged list is.
    pub fn new(data: Data, start: Value, actor: Actor, steps: Vec<Step>) -> Result<Self, Invalid> {
        let at = |step| move |message| Invalid { step, message };
        check_start(data, &start).and(check_actor(actor, &[])).map_err(at(None))?;
        let (mut handles, mut actors) =
            (Handles::default(), SmallVec::<[_; 8]>::from_elem(actor, 1));
        for (index, step) in steps.iter().enumerate() {
            let checked = match (step.op(), step.actor()) {
                _ if index == MAX_STEPS => Err(format!("a history has at most {MAX_STEPS} steps")),
                (Some(op), _) if !data.has(op) => Err(not_an_operation(data)),
                (_, Some(actor)) => check_actor(actor, &actors).map(|()| actors.push(actor)),
                _ => Ok(()),
            };
            checked.and_then(|()| handles.take(step)).map_err(at(Some(index)))?;
        }
        Ok(Self { data, start, actor, steps })
    }

    /// The kind of data.
    pub fn data(&self) -> Data {
        self.data
    }

    /// The value of revision 0 before the first step.
    pub fn start(&self) -> &Value {
        &self.start
    }

    /// The actor of revision 0.
    pub fn actor(&self) -> Actor {
        self.actor
    }

    /// Every actor, in the order of their appearance.
    pub fn actors(&self) -> impl Iterator<Item = Actor> + '_ {
        std::iter::once(self.actor).chain(self.steps.iter().filter_map(Step::actor))
    }

    /// The steps, in the order in which they are run.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// The number of steps. The starting value does not count.
    pub fn size(&self) -> usize {
        self.steps.len()
    }

    /// One more than the highest number of a revision.
    pub fn revisions(&self) -> usize {
        self.steps.iter().map(Step::target).max().unwrap_or(0) + 1
    }
}

pub(super) fn not_an_operation(data: Data) -> String {
    format!("this is not an operation of `data {data}`, which has {}", data.operations())
}

pub(super) fn check_start(data: Data, start: &Value) -> Result<(), String> {
    match data.building(start) {
        Some(ops) if ops.len() > MAX_START => {
            Err(format!("a starting value has at most {MAX_START} elements, characters or keys"))
        }
        Some(ops) if ops.iter().all(|op| data.has(op)) => Ok(()),
        _ => Err(format!("`data {data}` starts as {}", data.starts())),
    }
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

impl fmt::Display for History {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "data {}", self.data)?;
        if self.start != self.data.empty() {
            write!(f, "\nstart {}", self.start)?;
        }
        write!(f, "\nactor {}", self.actor)?;
        self.steps.iter().try_for_each(|step| write!(f, "\n{step}"))
    }
}

impl fmt::Debug for History {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
