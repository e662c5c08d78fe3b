//! A history that is being built step by step.

use crate::history::{Actor, Data, Handles, History, Rev, Step, Value};

use super::guess::Guess;

/// What is known of one revision without running anything.
#[derive(Clone, Debug)]
pub(super) struct Revision {
    pub guess: Guess,
    /// The operations that it has seen, with a bit for each step.
    seen: u128,
    /// Whether the guess is its value for sure, because no merge in its past had to decide anything.
    pub is_certain: bool,
    /// The number of operations that it has performed itself.
    pub operations: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Draft {
    pub data: Data,
    start: Value,
    pub steps: Vec<Step>,
    pub handles: Handles,
    pub revisions: Vec<Revision>,
}

impl Draft {
    pub fn new(data: Data, start: Value) -> Self {
        let first =
            Revision { guess: Guess::whole(&start), seen: 0, is_certain: true, operations: 0 };
        Self { data, start, steps: Vec::new(), handles: Handles::default(), revisions: vec![first] }
    }

    /// The step by which `rev` forks the next revision. Actors are chosen when the draft is finished.
    pub fn fork(&self, rev: Rev) -> Step {
        Step::Fork { rev, child: self.revisions.len(), actor: 0 }
    }

    /// Whether `one` has seen an operation that `another` has not.
    pub fn has_news(&self, one: Rev, another: Rev) -> bool {
        self.revisions[one].seen & !self.revisions[another].seen != 0
    }

    /// Whether each of the two has seen an operation that the other has not.
    pub fn have_parted(&self, one: Rev, another: Rev) -> bool {
        self.has_news(one, another) && self.has_news(another, one)
    }

    /// Adds `step`, which the handles must allow.
    pub fn push(&mut self, step: Step) {
        self.handles.take(&step).expect("generators take only the steps that the handles allow");
        match step {
            Step::Apply { rev, ref op } => {
                let revision = &mut self.revisions[rev];
                revision.guess.apply(op, self.steps.len() + 1);
                revision.seen |= 1 << self.steps.len();
                revision.operations += 1;
            }
            Step::Fork { rev, .. } => {
                self.revisions.push(Revision { operations: 0, ..self.revisions[rev].clone() });
            }
            Step::Join { rev, other } | Step::Pull { rev, other } => {
                let have_parted = self.have_parted(rev, other);
                if let Ok([mine, theirs]) = self.revisions.get_disjoint_mut([rev, other]) {
                    mine.guess.merge(&theirs.guess);
                    mine.seen |= theirs.seen;
                    mine.is_certain &= theirs.is_certain && !have_parted;
                }
            }
            Step::Reload { .. } => {}
        }
        self.steps.push(step);
    }

    /// How many actors the history needs.
    pub fn actors(&self) -> usize {
        1 + self.steps.iter().filter_map(Step::actor).count()
    }

    /// The history, with these distinct `actors` in the order of their appearance.
    pub fn finish(self, actors: &[Actor]) -> History {
        let history =
            History::new(self.data, self.start, actors[0], with_actors(self.steps, &actors[1..]));
        history.expect("generators make only valid histories")
    }
}

/// Gives `actors` to the forks and reloads among `steps`, in order.
pub(super) fn with_actors(mut steps: Vec<Step>, actors: &[Actor]) -> Vec<Step> {
    let places = steps.iter_mut().filter_map(|step| match step {
        Step::Fork { actor, .. } | Step::Reload { actor, .. } => Some(actor),
        _ => None,
    });
    places.zip(actors).for_each(|(place, actor)| *place = *actor);
    steps
}
