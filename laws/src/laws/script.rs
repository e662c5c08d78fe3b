//! Turns a history into requests, so that a whole run can be sent to the subject at once.

use std::slice;

use smallvec::{SmallVec, smallvec};

use super::subject::{Answer, Request, Stamp, Subject};
use crate::history::History;
use crate::kinds::Kind;
use crate::step::{Actor, Change, Edit, Features, MAX_STEPS, Past, Rev, Verb, Vertex};

/// The actors of extra copies count up from here, passing over those that the history uses.
const FIRST_SPARE_ACTOR: Actor = 1_000;

/// The time of an empty revision, and the time between a change and the next, in milliseconds.
const EPOCH: u64 = 1_700_000_000_000;
const TICK: u64 = 1_000;

/// Why a request is sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    /// To take the step, or to read the value that it gives.
    Step,
    /// To read a revision that the step should have left in this state.
    Bystander(Vertex),
    /// To save and load the step's result.
    Reload,
    /// To make the step's join the other way round, on copies.
    Reverse,
    /// To read the value after this many edits of a series.
    Partway(usize),
    /// To get the value that a checkout or a patch gives.
    Answer,
    /// To turn the value at the first state into that at the second, by the diff between them.
    Diff(Vertex, Vertex),
    /// To read the step's result through the view with this number.
    View(usize),
}

/// What the subject knows of one of the history's revisions.
#[derive(Clone, Copy)]
struct Replica {
    /// Its number in requests, which changes when it is reloaded.
    number: Rev,
    actor: Actor,
    /// The number of the copy that was made where it was forked.
    base: Option<Rev>,
}

/// What every run of one history has in common.
#[derive(Clone, Copy)]
pub(super) struct Stage<'h> {
    pub history: &'h History,
    pub past: &'h Past,
    pub features: Features,
    /// The edits that make the starting value.
    pub building: &'h [Edit],
}

pub(super) struct Script<'h> {
    stage: Stage<'h>,
    pub requests: Vec<Request<'h>>,
    /// For each request, the state that it is about and why it is sent.
    pub notes: Vec<(Vertex, Purpose)>,
    /// The note that the next requests get.
    pub note: (Vertex, Purpose),
    replicas: SmallVec<[Replica; 8]>,
    spare_number: Rev,
    spare_actor: Actor,
    /// The history's own actors above [`FIRST_SPARE_ACTOR`], which extra copies must not take.
    high_actors: Vec<Actor>,
    /// A step's message has the number of its vertex. Other messages count up from here.
    spare_message: usize,
    /// Whether a series is read while it is under way.
    pub reads_partway: bool,
}

impl<'h> Script<'h> {
    /// Begins with the requests that make revision 0 and its starting value.
    pub fn new(stage: Stage<'h>) -> Self {
        let history = stage.history;
        let actor = history.actor();
        let room = stage.building.len() + 8 * history.size() + 8;
        let mut script = Self {
            stage,
            requests: Vec::with_capacity(room),
            notes: Vec::with_capacity(room),
            note: (0, Purpose::Step),
            replicas: smallvec![Replica { number: 0, actor, base: None }; history.revisions()],
            spare_number: history.revisions(),
            spare_actor: FIRST_SPARE_ACTOR,
            high_actors: history.actors().filter(|&actor| actor > FIRST_SPARE_ACTOR).collect(),
            spare_message: MAX_STEPS,
            reads_partway: false,
        };
        script.push(Request::New {
            rev: 0,
            actor,
            data: history.data(),
            unit: history.opening.unit,
        });
        script.apply_each(0, stage.building, stage.building.len());
        script
    }

    fn stamp(&self, ticks: usize, message: usize) -> Stamp {
        Stamp {
            time: EPOCH + TICK * ticks as u64,
            message: self.stage.features.messages.then_some(message),
        }
    }

    /// Makes each of `edits` a change of its own, the last of them after this many `ticks`.
    pub fn apply_each(&mut self, rev: Rev, edits: &'h [Edit], ticks: usize) {
        for (edit, ticks) in edits.iter().zip(ticks + 1 - edits.len()..) {
            self.spare_message += 1;
            let stamp = self.stamp(ticks, self.spare_message);
            self.push(Request::Apply { rev, edits: slice::from_ref(edit), stamp });
        }
    }

    pub fn push(&mut self, request: Request<'h>) {
        self.requests.push(request);
        self.notes.push(self.note);
    }

    /// The number by which the subject knows `rev`.
    pub fn number(&self, rev: Rev) -> Rev {
        self.replicas[rev].number
    }

    pub fn actor(&self, rev: Rev) -> Actor {
        self.replicas[rev].actor
    }

    /// The number of the base for a join of `rev`, if joins get one.
    pub fn base(&self, rev: Rev) -> Option<Rev> {
        self.replicas[rev].base
    }

    fn spare_number(&mut self) -> Rev {
        self.spare_number += 1;
        self.spare_number - 1
    }

    /// A number and an actor for an extra copy. Each actor is higher than the one before.
    pub fn spare(&mut self) -> (Rev, Actor) {
        self.spare_actor += 1;
        while self.high_actors.contains(&self.spare_actor) {
            self.spare_actor += 1;
        }
        (self.spare_number(), self.spare_actor)
    }

    /// Forks an extra copy of `rev`, and gives its number.
    pub fn copy(&mut self, rev: Rev) -> Rev {
        self.copy_number(self.number(rev))
    }

    /// The same for a copy that is known by its `number` in requests.
    pub fn copy_number(&mut self, number: Rev) -> Rev {
        let (child, actor) = self.spare();
        self.push(Request::Fork { rev: number, child, actor });
        child
    }

    pub fn read(&mut self, rev: Rev) {
        self.push(Request::Read { rev: self.number(rev), view: None });
    }

    /// Takes the history's step number `index`.
    pub fn step(&mut self, index: usize) {
        let vertex = index + 1;
        self.note = (vertex, Purpose::Step);
        let actions = self.stage.history.actions();
        let taker = actions[index].rev;
        let rev = self.number(taker);
        let ticks = self.stage.building.len() + self.stage.past.depth(vertex);
        let stamp = self.stamp(ticks, vertex);
        match actions[index].verb {
            Verb::Change(Change::One(_) | Change::Transaction(_)) => {
                self.push(Request::Apply { rev, edits: actions[index].edits(), stamp });
            }
            Verb::Change(Change::Series(ref edits)) => self.series(rev, edits, ticks),
            Verb::Change(Change::Undo) => self.push(Request::Undo { rev, stamp }),
            Verb::Change(Change::Redo) => self.push(Request::Redo { rev, stamp }),
            Verb::Fork { child, actor } => {
                self.push(Request::Fork { rev, child, actor });
                let is_joined = || actions.iter().any(|step| step.merged() == Some(child));
                let base =
                    (self.stage.features.needs_base() && is_joined()).then(|| self.copy(taker));
                self.replicas[child] = Replica { number: child, actor, base };
            }
            Verb::Join(other) | Verb::Pull(other) => {
                self.push(Request::Join { rev, other: self.number(other), base: self.base(other) });
            }
            Verb::Reload(actor) => self.reload(taker, actor),
            Verb::Resume => self.reload(taker, self.actor(taker)),
            Verb::Deliver(step) => self.push(Request::Deliver { rev, message: step + 1 }),
            Verb::Version => self.push(Request::Version { rev, version: vertex }),
            Verb::Checkout(step) => {
                self.ask(Request::Checkout { rev, version: step + 1 }, Purpose::Answer)
            }
            Verb::Patch { from, to } => {
                self.ask(Request::Patch { rev, from: from + 1, to: to + 1 }, Purpose::Answer)
            }
        }
    }

    /// Reading after every edit would be slow, so that is done only near the powers of two, where a
    /// count may overflow or a block may fill up.
    fn series(&mut self, rev: Rev, edits: &'h [Edit], ticks: usize) {
        for done in 1..=edits.len() {
            self.apply_each(rev, &edits[done - 1..done], ticks + done - edits.len());
            let is_near =
                (done.saturating_sub(1)..done + 3).any(|it| it >= 64 && it.is_power_of_two());
            if is_near && self.reads_partway {
                self.ask(Request::Read { rev, view: None }, Purpose::Partway(done));
            }
        }
    }

    fn reload(&mut self, rev: Rev, actor: Actor) {
        let child = self.spare_number();
        self.push(Request::Reload { rev: self.number(rev), child, actor });
        self.replicas[rev] = Replica { number: child, actor, ..self.replicas[rev] };
    }

    fn ask(&mut self, request: Request<'h>, purpose: Purpose) {
        self.requests.push(request);
        self.notes.push((self.note.0, purpose));
    }

    /// The subject's answers, up to and with the first that ends the run. An answer that is missing
    /// becomes [`Answer::Abort`].
    pub fn run(&self, subject: &mut dyn Subject) -> Vec<Answer> {
        let mut answers = Vec::with_capacity(self.requests.len());
        subject.answer(&self.requests, &mut answers);
        answers.resize(self.requests.len(), Answer::Abort);
        let kind = self.stage.history.data().kind();
        for (index, request) in self.requests.iter().enumerate() {
            vet(&mut answers[index], request, kind);
            if answers[index].ends_run() {
                answers.truncate(index + 1);
                break;
            }
        }
        answers
    }
}

/// Replaces an `answer` that does not suit its `request`, and normalises a value.
fn vet(answer: &mut Answer, request: &Request<'_>, kind: &dyn Kind) {
    match answer {
        Answer::Done if request.wants_value() => *answer = Answer::Abort,
        Answer::Value(value) if request.wants_value() => {
            if let Err(why) = kind.normalise(value) {
                let name = request.names().0;
                *answer = Answer::Error(format!("the \"value\" in the answer to `{name}` {why}"));
            }
        }
        Answer::Value(_) => *answer = Answer::Done,
        Answer::Conflict if !matches!(request, Request::Join { .. }) => {
            *answer = Answer::Error("a conflict, which only a join can have".into());
        }
        Answer::Done | Answer::Conflict | Answer::Error(_) | Answer::Abort => {}
    }
}
