//! Everything that the main run of a history showed, arranged for the laws to look at.

use std::ops::Deref;
use std::sync::Arc;

use super::script::{Purpose, Script, Stage};
use super::subject::{Answer, Request};
use crate::kinds::Kind;
use crate::observed::Observed;
use crate::step::{Action, Steps, Value, Vertex};

/// The request with which a run ended early.
pub(super) struct Stop<'h> {
    pub vertex: Vertex,
    pub purpose: Purpose,
    pub request: Request<'h>,
    pub answer: Answer,
}

impl<'h> Stop<'h> {
    /// How the run of `script` ended, unless it went to its end.
    pub fn of(script: &Script<'h>, answers: &[Answer]) -> Option<Self> {
        let answer = answers.last().filter(|answer| answer.ends_run())?.clone();
        let (vertex, purpose) = script.notes[answers.len() - 1];
        Some(Self { vertex, purpose, request: script.requests[answers.len() - 1], answer })
    }
}

/// What a step's edits make of a plain value.
pub(super) enum Fit {
    Gives(Value),
    /// The step makes no edit, or only the library knows what it does.
    Unknown,
    /// An index falls inside a surrogate pair, which the features allow.
    Splits,
    Misfit,
}

pub(super) struct Record<'h> {
    pub observed: Observed<'h>,
    pub stage: Stage<'h>,
    pub views: &'h [Arc<str>],
    /// For each step whose revision had a value.
    pub fits: Vec<Fit>,
    splits: Steps,
    /// The values that were read for other purposes, in the order of their vertices.
    probes: Vec<(Vertex, Purpose, Value)>,
    pub stop: Option<Stop<'h>>,
}

/// A record is the values of the run, and more.
impl<'h> Deref for Record<'h> {
    type Target = Observed<'h>;

    fn deref(&self) -> &Observed<'h> {
        &self.observed
    }
}

impl<'h> Record<'h> {
    /// The record of these `answers` to `script`.
    pub fn new(
        stage: Stage<'h>,
        views: &'h [Arc<str>],
        script: &Script<'h>,
        answers: Vec<Answer>,
    ) -> Self {
        let Stage { history, past, features, .. } = stage;
        let mut record = Self {
            observed: Observed::new(
                history.actions(),
                past,
                features,
                history.start(),
                history.opening.unit,
            ),
            stage,
            views,
            fits: Vec::with_capacity(history.size()),
            splits: Steps::default(),
            probes: Vec::with_capacity(answers.len()),
            stop: Stop::of(script, &answers),
        };
        for (answer, &(vertex, purpose)) in answers.into_iter().zip(&script.notes) {
            match (answer, purpose) {
                (Answer::Value(value), Purpose::Step) => record.observed.values.push(value),
                (Answer::Value(value), _) => record.probes.push((vertex, purpose, value)),
                _ => {}
            }
        }
        for (step, action) in history.actions().iter().enumerate().take(record.values.len()) {
            let fit = record.fit(action, record.before(step + 1));
            if matches!(fit, Fit::Splits) {
                record.splits = record.splits | Steps::only(step);
            }
            record.fits.push(fit);
        }
        record
    }

    fn fit(&self, action: &Action, before: &Value) -> Fit {
        let kind = self.kind();
        if action.edits().is_empty() || !kind.about().has_model {
            return Fit::Unknown;
        }
        let mut value = before.clone();
        for edit in action.edits() {
            match kind.apply(edit, &value, self.unit) {
                Some(next) => value = next,
                // The indices of any edits that follow could not be checked.
                None if self.features.may_split_pairs()
                    && action.edits().len() == 1
                    && kind.splits_a_pair(edit, &value) =>
                {
                    return Fit::Splits;
                }
                None => return Fit::Misfit,
            }
        }
        Fit::Gives(value)
    }

    /// The value that each step gave, up to the vertex `last`.
    pub fn into_values(self, last: Vertex) -> Vec<Value> {
        let mut values = self.observed.values;
        values.truncate(last + 1);
        for (vertex, purpose, answer) in self.probes {
            if purpose == Purpose::Answer && vertex < values.len() {
                values[vertex] = answer;
            }
        }
        values
    }

    pub fn kind(&self) -> &'static dyn Kind {
        self.stage.history.data().kind()
    }

    /// Whether it is known what the changes that `vertex` has seen should do. It is not once one of
    /// them has split a surrogate pair.
    pub fn is_modelled(&self, vertex: Vertex) -> bool {
        (self.past.seen(vertex) & self.splits).is_empty()
    }

    /// What else was read after the step to `vertex`.
    pub fn probes(&self, vertex: Vertex) -> impl Iterator<Item = (Purpose, &Value)> {
        let first = self.probes.partition_point(|probe| probe.0 < vertex);
        let probes = self.probes[first..].iter().take_while(move |probe| probe.0 == vertex);
        probes.map(|(_, purpose, value)| (*purpose, value))
    }

    pub fn probe(&self, vertex: Vertex, wanted: Purpose) -> Option<&Value> {
        self.probes(vertex).find_map(|(purpose, value)| (purpose == wanted).then_some(value))
    }
}
