//! A replicated type as a subject.

use revcheck_laws::released::history::{Actor, Op, Value};
use revcheck_laws::released::laws::{Answer, Request, Subject};

pub trait Replica: Clone {
    fn fork(&self, actor: Actor) -> Self;
    fn apply(&mut self, op: &Op);
    fn join(&mut self, other: &mut Self, base: Option<&Self>) -> Answer;
    fn read(&mut self) -> Value;

    fn reload(&self, actor: Actor) -> Self {
        self.fork(actor)
    }
}

pub struct Replicas<R> {
    new: Box<dyn Fn(Actor) -> R>,
    all: Vec<Option<R>>,
}

impl<R: Replica> Replicas<R> {
    pub fn new(new: impl Fn(Actor) -> R + 'static) -> Self {
        Self { new: Box::new(new), all: Vec::new() }
    }

    fn at(&mut self, rev: usize) -> &mut Option<R> {
        self.all.resize(self.all.len().max(rev + 1), None);
        &mut self.all[rev]
    }

    fn perform(&mut self, request: Request<'_>) -> Option<Answer> {
        match request {
            Request::New { rev, actor, .. } => {
                self.all.clear();
                *self.at(rev) = Some((self.new)(actor));
            }
            Request::Fork { rev, child, actor } => {
                *self.at(child) = Some(self.at(rev).as_ref()?.fork(actor))
            }
            Request::Reload { rev, child, actor } => {
                *self.at(child) = Some(self.at(rev).as_ref()?.reload(actor))
            }
            Request::Apply { rev, op } => self.at(rev).as_mut()?.apply(op),
            Request::Read { rev } => return Some(Answer::Value(self.at(rev).as_mut()?.read())),
            Request::Join { rev, other, base } => {
                let base = base.and_then(|base| self.at(base).clone());
                let [mine, theirs] = self.all.get_disjoint_mut([rev, other]).ok()?;
                return Some(mine.as_mut()?.join(theirs.as_mut()?, base.as_ref()));
            }
        }
        Some(Answer::Done)
    }
}

impl<R: Replica> Subject for Replicas<R> {
    fn answer(&mut self, requests: &[Request<'_>], answers: &mut Vec<Answer>) {
        answers.extend(
            requests.iter().map(|&it| self.perform(it).expect("a request names known revisions")),
        );
    }
}
