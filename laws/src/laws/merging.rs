//! Wraps a three-way merge function so that it answers the same requests as a replicated type.

use crate::kinds::Data;
use crate::step::{Edit, Rev, Unit, Value};

use super::subject::{Answer, Request, Subject};

/// Keeps a plain value for each revision, and calls a merge function at each join.
///
/// Judge it with [`Features::stateless`](crate::Features::stateless) set.
#[derive(Clone, Debug)]
pub struct Merging<F> {
    merge: F,
    data: Data,
    unit: Option<Unit>,
    values: Vec<Value>,
}

impl<F: FnMut(&Value, &Value, &Value) -> Answer> Merging<F> {
    /// `merge` takes the base, mine and theirs. It answers [`Answer::Value`] if it can merge them.
    pub fn new(merge: F) -> Self {
        Self { merge, data: Data::Map, unit: None, values: Vec::new() }
    }

    fn keep(&mut self, rev: Rev, value: Value) -> Answer {
        if self.values.len() <= rev {
            self.values.resize(rev + 1, Value::Null);
        }
        self.values[rev] = value;
        Answer::Done
    }

    fn apply(&mut self, rev: Rev, edit: &Edit) -> Answer {
        match self.data.kind().apply(edit, &self.values[rev], self.unit) {
            Some(value) => self.keep(rev, value),
            None => Answer::Error(format!("`{edit}` does not fit {}", self.values[rev].brief())),
        }
    }

    pub(super) fn perform(&mut self, request: Request<'_>) -> Answer {
        let values = &self.values;
        match request {
            Request::New { rev, data, unit, .. } => {
                self.data = data;
                self.unit = unit;
                self.keep(rev, data.empty())
            }
            Request::Fork { rev, child, .. } | Request::Reload { rev, child, .. } => {
                self.keep(child, values[rev].clone())
            }
            Request::Apply { rev, edits: [edit], .. } => self.apply(rev, edit),
            Request::Join { rev, other, base: Some(base) } => {
                match (self.merge)(&values[base], &values[rev], &values[other]) {
                    Answer::Value(value) => self.keep(rev, value),
                    Answer::Done => Answer::Error("the merge gave no value".into()),
                    refusal => refusal,
                }
            }
            Request::Read { rev, view: None } => Answer::Value(values[rev].clone()),
            // A merge function cannot declare the features that these need.
            Request::Join { .. } | Request::Apply { .. } | Request::Read { .. } => Answer::Abort,
            Request::Undo { .. } | Request::Redo { .. } | Request::Deliver { .. } => Answer::Abort,
            Request::Version { .. } | Request::Checkout { .. } | Request::Patch { .. } => {
                Answer::Abort
            }
        }
    }
}

impl<F: FnMut(&Value, &Value, &Value) -> Answer> Subject for Merging<F> {
    fn answer(&mut self, requests: &[Request<'_>], answers: &mut Vec<Answer>) {
        for &request in requests {
            answers.push(self.perform(request));
            if answers.last().is_some_and(Answer::ends_run) {
                return;
            }
        }
    }
}
