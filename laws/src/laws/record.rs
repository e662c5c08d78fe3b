//! What was observed in the main run of a history, arranged for the laws to look at.

use crate::history::{Features, History, Op, Rev, Step, Value};

use super::past::{Past, Vertex, owner};
use super::script::{Purpose, Script};
use super::subject::{Answer, Request};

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

pub(super) struct Record<'h> {
    pub history: &'h History,
    pub features: Features,
    pub past: &'h Past,
    /// The operations that make the starting value.
    pub building: &'h [Op],
    /// The value at each vertex that the run reached.
    pub values: Vec<Value>,
    /// The values that were read for other purposes, in the order of their vertices.
    probes: Vec<(Vertex, Purpose, Value)>,
    pub stop: Option<Stop<'h>>,
}

/// The values at a join or a pull that succeeded.
pub(super) struct Joined<'r> {
    pub rev: Rev,
    pub other: Rev,
    pub mine: &'r Value,
    pub theirs: &'r Value,
    pub result: &'r Value,
}

impl<'h> Record<'h> {
    pub fn new(
        history: &'h History,
        features: Features,
        past: &'h Past,
        building: &'h [Op],
    ) -> Self {
        let (values, probes) = (Vec::with_capacity(history.size() + 1), Vec::new());
        Self { history, features, past, building, values, probes, stop: None }
    }

    /// Takes in the `answers` to `script`.
    pub fn fill(&mut self, script: &Script<'h>, answers: Vec<Answer>) {
        self.stop = Stop::of(script, &answers);
        self.probes.reserve(answers.len());
        for (answer, &(vertex, purpose)) in answers.into_iter().zip(&script.notes) {
            match (answer, purpose) {
                (Answer::Value(value), Purpose::Step) => self.values.push(value),
                (Answer::Value(value), _) => self.probes.push((vertex, purpose, value)),
                _ => {}
            }
        }
    }

    /// The step that leads to `vertex`, unless that is the start.
    pub fn step(&self, vertex: Vertex) -> Option<&'h Step> {
        self.history.steps().get(vertex.checked_sub(1)?)
    }

    pub fn owner(&self, vertex: Vertex) -> Rev {
        owner(self.history, vertex)
    }

    /// The value that the revision had before it took the step to `vertex`.
    pub fn before(&self, vertex: Vertex) -> &Value {
        &self.values[self.past.sources(vertex - 1).mine]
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

    /// The join or the pull that leads to `vertex`, if one does and it gave a value.
    pub fn joined(&self, vertex: Vertex) -> Option<Joined<'_>> {
        let step = self.step(vertex)?;
        Some(Joined {
            rev: step.rev(),
            other: step.merged()?,
            result: self.values.get(vertex)?,
            mine: self.before(vertex),
            theirs: &self.values[self.past.sources(vertex - 1).theirs?],
        })
    }

    /// The operations that `vertex` has seen, earliest first, each with the vertex it leads to.
    pub fn operations(&self, vertex: Vertex) -> impl Iterator<Item = (Vertex, &'h Op)> + Clone {
        let steps = self.history.steps();
        self.past.operations(vertex).iter().filter_map(|step| Some((step + 1, steps[step].op()?)))
    }

    /// "the join" or "the pull", for a sentence about `vertex`.
    pub fn merge_name(&self, vertex: Vertex) -> &'static str {
        if let Some(Step::Pull { .. }) = self.step(vertex) { "the pull" } else { "the join" }
    }
}
