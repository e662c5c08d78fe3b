//! What each state of a history has seen, and so which steps make sense next. This follows from the
//! history alone, without a run.

use smallvec::{SmallVec, smallvec};

use super::action::{Action, Change, MAX_STEPS, Rev, Verb};
use super::handles::Handles;
use super::sets::Steps;

/// A state of one revision. Vertex 0 is the start, and vertex `i + 1` is the state that step `i`
/// leads to, which for a fork is the child's first.
pub(crate) type Vertex = usize;

/// The states that a step starts from.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sources {
    /// The state of the revision that takes the step.
    pub mine: Vertex,
    /// For a join or a pull, the state that is merged in.
    pub theirs: Option<Vertex>,
    /// For a join, the state from which the joined revision was forked.
    pub base: Option<Vertex>,
}

#[derive(Clone, Copy, Debug, Default)]
struct State {
    sources: Sources,
    /// The steps that lead to it.
    seen: Steps,
    /// The messages that it has received, and that wait for changes which it has not.
    waiting: Steps,
    /// The messages that waited in a state which it copied or merged. Libraries differ on whether
    /// those come along.
    unsure: Steps,
    /// The revision's changes since it was forked or loaded, and those that it can undo and redo.
    own: Steps,
    undoable: Steps,
    redoable: Steps,
    /// The most changes in any chain that leads to it.
    depth: usize,
}

impl State {
    /// The state of a forked or loaded copy.
    fn copy(self) -> Self {
        let unsure = self.waiting | self.unsure;
        Self { seen: self.seen, unsure, depth: self.depth, ..Self::default() }
    }

    fn change(&mut self, change: &Change, this: Steps) {
        self.own = self.own | this;
        self.depth += 1;
        match change {
            Change::One(_) | Change::Transaction(_) => {
                self.undoable = self.undoable | this;
                self.redoable = Steps::default();
            }
            Change::Series(edits) => {
                self.depth += edits.len() - 1;
                self.undoable = Steps::default();
                self.redoable = Steps::default();
            }
            Change::Undo | Change::Redo => {
                let step = self.reverted(change).map(Steps::only).unwrap_or_default();
                let both = self.undoable | self.redoable;
                self.undoable = (self.undoable | step) - (self.undoable & step);
                self.redoable = both - self.undoable;
            }
        }
    }

    fn reverted(self, change: &Change) -> Option<usize> {
        match change {
            Change::Undo => self.undoable.last(),
            Change::Redo => self.redoable.iter().next(),
            Change::One(_) | Change::Transaction(_) | Change::Series(_) => None,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Past {
    pub handles: Handles,
    states: Vec<State>,
    /// For each revision, its latest state and the state from which it was forked.
    revisions: SmallVec<[(Vertex, Vertex); 8]>,
    changes: Steps,
    messages: Steps,
    versions: Steps,
    two_sided: Steps,
    has_early_delivery: bool,
}

impl Past {
    /// The past of a history without steps, with room for this many.
    pub fn new(room: usize) -> Self {
        let mut states = Vec::with_capacity(room + 1);
        states.push(State::default());
        Self {
            handles: Handles::default(),
            states,
            revisions: smallvec![(0, 0)],
            changes: Steps::default(),
            messages: Steps::default(),
            versions: Steps::default(),
            two_sided: Steps::default(),
            has_early_delivery: false,
        }
    }

    /// The past of `actions` that are known to make sense.
    pub fn of(actions: &[Action]) -> Self {
        let mut past = Self::new(actions.len());
        actions.iter().for_each(|action| past.advance(action));
        past
    }

    /// Says why `action` makes no sense as the next step, if it does not.
    pub fn check(&self, action: &Action) -> Result<(), String> {
        if self.len() == MAX_STEPS {
            return Err(format!("a history has at most {MAX_STEPS} steps"));
        }
        self.handles.check(action)?;
        let rev = action.rev;
        let at = self.latest(rev);
        let why = match &action.verb {
            Verb::Fork { .. } | Verb::Join(_) | Verb::Pull(_) | Verb::Reload(_) | Verb::Resume => {
                return Ok(());
            }
            Verb::Deliver(step) if self.messages.has(*step) => return Ok(()),
            Verb::Deliver(_) => "can receive only the message of one earlier change",
            _ if !self.is_settled(at) => "is still missing messages, so its value is not known",
            Verb::Change(change) if change.reverts() && self.reverted(at, change).is_none() => {
                match change {
                    Change::Undo => {
                        "has no change of its own to undo since it was forked or loaded"
                    }
                    _ => "has undone nothing that it could redo",
                }
            }
            Verb::Change(_) | Verb::Version => return Ok(()),
            Verb::Checkout(_) | Verb::Patch { .. } => {
                if (action.references() - self.versions_seen(at)).is_empty() {
                    return Ok(());
                }
                "has not seen all the changes in that version"
            }
        };
        Err(format!("r{rev} {why}"))
    }

    /// Takes an `action` that [`check`](Self::check) allows.
    pub fn advance(&mut self, action: &Action) {
        let this = Steps::only(self.len());
        let mine = self.latest(action.rev);
        let theirs = action.merged().map(|other| self.latest(other));
        let mut state = self.states[mine];
        let mut base = None;
        let mut arrives = theirs;
        match &action.verb {
            Verb::Change(change) => {
                state.change(change, this);
                self.changes = self.changes | this;
                if !matches!(change, Change::Series(_)) {
                    self.messages = self.messages | this;
                }
            }
            Verb::Fork { child, .. } => {
                state = state.copy();
                self.revisions.resize(self.revisions.len().max(child + 1), (0, 0));
                self.revisions[*child].1 = mine;
            }
            Verb::Join(other) => base = Some(self.revisions[*other].1),
            Verb::Reload(_) | Verb::Resume => state = state.copy(),
            Verb::Deliver(step) => {
                self.has_early_delivery |= self.is_early(mine, *step);
                state.waiting = state.waiting | Steps::only(*step);
                arrives = Some(step + 1);
            }
            Verb::Version => self.versions = self.versions | this,
            Verb::Pull(_) | Verb::Checkout(_) | Verb::Patch { .. } => {}
        }
        if let Some(other) = theirs.map(|theirs| self.states[theirs].copy()) {
            state.seen = state.seen | other.seen;
            state.unsure = state.unsure | other.unsure;
            state.depth = state.depth.max(other.depth);
        }
        if arrives.is_some_and(|other| self.have_parted(mine, other)) {
            self.two_sided = self.two_sided | this;
        }
        // Steps come in order, so a message is looked at after all those that it depends on.
        for step in state.waiting.iter() {
            if self.changes(step + 1) - state.seen - Steps::only(step) == Steps::default() {
                state.seen = state.seen | self.seen(step + 1);
                state.depth = state.depth.max(self.depth(step + 1));
            }
        }
        state.seen = state.seen | this;
        state.waiting = state.waiting - state.seen;
        state.unsure = state.unsure - state.seen;
        state.sources = Sources { mine, theirs, base };
        self.handles.advance(action);
        self.revisions[action.target()].0 = self.states.len();
        self.states.push(state);
    }

    /// The number of steps.
    pub fn len(&self) -> usize {
        self.states.len() - 1
    }

    /// The state in which `rev` is after the last step.
    pub fn latest(&self, rev: Rev) -> Vertex {
        self.revisions[rev].0
    }

    pub fn sources(&self, step: usize) -> Sources {
        self.states[step + 1].sources
    }

    /// The steps that lead to `vertex`.
    pub fn seen(&self, vertex: Vertex) -> Steps {
        self.states[vertex].seen
    }

    /// The changes among the steps that lead to `vertex`.
    pub fn changes(&self, vertex: Vertex) -> Steps {
        self.seen(vertex) & self.changes
    }

    /// The changes that the revision in the state `vertex` has made since it was forked or loaded.
    pub fn own_changes(&self, vertex: Vertex) -> Steps {
        self.states[vertex].own
    }

    /// The step that `change` undoes or redoes, if it is made in the state `vertex`.
    pub fn reverted(&self, vertex: Vertex, change: &Change) -> Option<usize> {
        self.states[vertex].reverted(change)
    }

    /// The versions whose changes `vertex` has all seen.
    pub fn versions_seen(&self, vertex: Vertex) -> Steps {
        let seen = self.versions.iter().filter(|version| !self.has_news(version + 1, vertex));
        seen.fold(Steps::default(), |all, version| all | Steps::only(version))
    }

    /// The most changes in any chain that leads to `vertex`.
    pub fn depth(&self, vertex: Vertex) -> usize {
        self.states[vertex].depth
    }

    /// Whether no message waits in `vertex`. Only then is it known which changes it shows.
    pub fn is_settled(&self, vertex: Vertex) -> bool {
        (self.states[vertex].waiting | self.states[vertex].unsure).is_empty()
    }

    /// Whether the message of `step` depends on a change that `vertex` has not seen.
    pub fn is_early(&self, vertex: Vertex, step: usize) -> bool {
        !(self.changes(step + 1) - self.seen(vertex) - Steps::only(step)).is_empty()
    }

    pub fn has_early_delivery(&self) -> bool {
        self.has_early_delivery
    }

    /// Whether `one` has seen a change that `another` has not.
    pub fn has_news(&self, one: Vertex, another: Vertex) -> bool {
        !(self.changes(one) - self.seen(another)).is_empty()
    }

    /// Whether each of the two has seen a change that the other has not.
    pub fn have_parted(&self, one: Vertex, another: Vertex) -> bool {
        self.has_news(one, another) && self.has_news(another, one)
    }

    /// The joins, pulls and deliveries whose two sides had parted.
    pub fn two_sided(&self) -> Steps {
        self.two_sided
    }

    /// Whether `earlier` is another state than `later`, and leads to it.
    pub fn precedes(&self, earlier: Vertex, later: Vertex) -> bool {
        earlier < later && (earlier == 0 || self.seen(later).has(earlier - 1))
    }
}
