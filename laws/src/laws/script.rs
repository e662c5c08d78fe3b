//! Turns a history into requests, so that a whole run can be sent to the subject at once.

use crate::history::{Actor, Features, History, Op, Rev, Step};
use smallvec::{SmallVec, smallvec};

use super::past::Vertex;
use super::subject::{Answer, Request, Subject};

/// The actors of extra copies count up from here, passing over those that the history uses.
const FIRST_SPARE_ACTOR: Actor = 1_000;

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

pub(super) struct Script<'h> {
    history: &'h History,
    features: Features,
    pub requests: Vec<Request<'h>>,
    /// For each request, the state that it is about and why it is sent.
    pub notes: Vec<(Vertex, Purpose)>,
    /// The note that the next requests get.
    pub note: (Vertex, Purpose),
    replicas: SmallVec<[Replica; 8]>,
    spare_number: Rev,
    spare_actor: Actor,
}

impl<'h> Script<'h> {
    /// Begins with the requests that make revision 0 and perform `building` on it.
    pub fn new(history: &'h History, features: Features, building: &'h [Op]) -> Self {
        let (actor, room) = (history.actor(), building.len() + 6 * history.size() + 8);
        let mut script = Self {
            history,
            features,
            requests: Vec::with_capacity(room),
            notes: Vec::with_capacity(room),
            note: (0, Purpose::Step),
            replicas: smallvec![Replica { number: 0, actor, base: None }; history.revisions()],
            spare_number: history.revisions(),
            spare_actor: FIRST_SPARE_ACTOR,
        };
        script.push(Request::New { rev: 0, actor, data: history.data() });
        building.iter().for_each(|op| script.push(Request::Apply { rev: 0, op }));
        script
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
        while self.history.actors().any(|actor| actor == self.spare_actor) {
            self.spare_actor += 1;
        }
        (self.spare_number(), self.spare_actor)
    }

    /// Forks an extra copy of `rev`, and gives its number.
    pub fn copy(&mut self, rev: Rev) -> Rev {
        let (child, actor) = self.spare();
        self.push(Request::Fork { rev: self.number(rev), child, actor });
        child
    }

    pub fn read(&mut self, rev: Rev) {
        self.push(Request::Read { rev: self.number(rev) });
    }

    /// Takes the history's step number `index`.
    pub fn step(&mut self, index: usize) {
        self.note = (index + 1, Purpose::Step);
        let steps = self.history.steps();
        let (parent, rev) = (steps[index].rev(), self.number(steps[index].rev()));
        match steps[index] {
            Step::Apply { ref op, .. } => self.push(Request::Apply { rev, op }),
            Step::Fork { child, actor, .. } => {
                self.push(Request::Fork { rev, child, actor });
                let is_joined = || steps.iter().any(|step| step.merged() == Some(child));
                let base = (self.features.needs_base() && is_joined()).then(|| self.copy(parent));
                self.replicas[child] = Replica { number: child, actor, base };
            }
            Step::Join { other, .. } | Step::Pull { other, .. } => {
                self.push(Request::Join { rev, other: self.number(other), base: self.base(other) });
            }
            Step::Reload { actor, .. } => {
                let child = self.spare_number();
                self.push(Request::Reload { rev, child, actor });
                self.replicas[parent] = Replica { number: child, actor, ..self.replicas[parent] };
            }
        }
    }

    /// The subject's answers, up to and with the first that ends the run. An answer that is missing,
    /// or a read that gives no value, becomes [`Answer::Abort`].
    pub fn run(&self, subject: &mut dyn Subject) -> Vec<Answer> {
        let mut answers = Vec::with_capacity(self.requests.len());
        subject.answer(&self.requests, &mut answers);
        answers.resize(self.requests.len(), Answer::Abort);
        for (index, request) in self.requests.iter().enumerate() {
            let answer = &mut answers[index];
            match (request, &*answer) {
                (Request::Read { .. }, Answer::Done) => *answer = Answer::Abort,
                (Request::Read { .. }, Answer::Value(_)) | (_, Answer::Done) => continue,
                (_, Answer::Value(_)) => *answer = Answer::Done,
                (Request::Join { .. }, _) => {}
                (_, Answer::Conflict) => {
                    *answer = Answer::Error("a conflict, which only a join can have".into());
                }
                _ => {}
            }
            if answer.ends_run() {
                answers.truncate(index + 1);
                break;
            }
        }
        answers
    }
}
