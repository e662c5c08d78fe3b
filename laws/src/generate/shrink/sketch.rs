//! Takes steps out of a history, or moves them, and mends the steps that depended on them.

use crate::history::{Data, Handles, History, Op, Path, Rev, Step, Value};

use crate::generate::guess::{Anchor, Guess};
use crate::generate::words;

/// A step, or one of the operations that build the starting value.
#[derive(Clone)]
pub(super) struct Line {
    pub step: Step,
    pub is_start: bool,
    /// Its place in the history that the sketch was made from, counting from 1.
    number: usize,
    /// The place that it changed there. Without anchors, its indices are kept as they are.
    pub anchors: Option<Vec<Anchor>>,
}

/// A history that may be edited into an invalid one.
#[derive(Clone)]
pub(super) struct Sketch<'h> {
    origin: &'h History,
    pub lines: Vec<Line>,
}

/// The guessed value of each revision.
struct Guesses(Vec<Guess>);

impl Guesses {
    fn new(history: &History) -> Self {
        Self(vec![Guess::whole(&history.data().empty()); history.revisions()])
    }

    fn take(&mut self, step: &Step, number: usize) {
        match *step {
            Step::Apply { rev, ref op } => _ = self.0[rev].apply(op, number),
            Step::Fork { rev, child, .. } => self.0[child] = self.0[rev].clone(),
            Step::Join { rev, other } | Step::Pull { rev, other } => {
                let theirs = self.0[other].clone();
                self.0[rev].merge(&theirs);
            }
            Step::Reload { .. } => {}
        }
    }
}

impl<'h> Sketch<'h> {
    pub fn of(history: &'h History) -> Self {
        let building = history.data().building(history.start()).unwrap_or_default();
        let building = building
            .into_iter()
            .flat_map(part_by_part)
            .map(|op| (Step::Apply { rev: 0, op }, true));
        let steps = building.chain(history.steps().iter().map(|step| (step.clone(), false)));
        let mut guesses = Guesses::new(history);
        let line = |((step, is_start), number): ((Step, bool), usize)| {
            let anchors = step.op().and_then(|op| guesses.0[step.rev()].anchors(op));
            guesses.take(&step, number);
            Line { step, is_start, number, anchors }
        };
        Self { origin: history, lines: steps.zip(1..).map(line).collect() }
    }

    /// The number of lines that build the starting value.
    pub fn start_lines(&self) -> usize {
        self.lines.iter().filter(|line| line.is_start).count()
    }

    /// A copy without the lines at the places that are `unwanted`.
    pub fn without(&self, unwanted: impl Fn(usize) -> bool) -> Self {
        let kept = self.lines.iter().enumerate().filter(|(place, _)| !unwanted(*place));
        Self { origin: self.origin, lines: kept.map(|(_, line)| line.clone()).collect() }
    }

    /// A copy in which the steps keep their indices, and so may come to change other elements.
    pub fn unanchored(&self) -> Self {
        let mut sketch = self.clone();
        sketch.lines.iter_mut().filter(|line| !line.is_start).for_each(|line| line.anchors = None);
        sketch
    }

    /// A copy whose starting value has one more key or element, which no step touches.
    pub fn with_longer_start(&self) -> Option<Self> {
        let ops = || self.lines.iter().filter_map(|line| line.step.op());
        let (data, count) = (self.origin.data(), self.start_lines());
        let mut values = (0..).map(|n| words::plain(data, n));
        let value = values.find(|new| ops().all(|op| op.written() != Some(new)))?;
        let op = match data {
            Data::List | Data::Text => Op::Insert(count.into(), value),
            Data::Map | Data::Json => {
                let mut paths = (0..).map(|n| Path::from(&*words::name(n)));
                let is_unused =
                    |new: &Path| ops().filter_map(Op::path).all(|it| !it.starts_with(new));
                Op::Set(paths.find(is_unused)?, value)
            }
            _ => return None,
        };
        let number = self.lines.iter().map(|line| line.number).max().unwrap_or(0) + 1;
        let (step, mut longer) = (Step::Apply { rev: 0, op }, self.clone());
        longer.lines.insert(count, Line { step, is_start: true, number, anchors: None });
        Some(longer)
    }

    /// A copy with other revisions in the steps.
    pub fn with_revisions(&self, new: impl Fn(Rev) -> Rev) -> Self {
        let mut sketch = self.clone();
        sketch.lines.iter_mut().for_each(|line| line.step = with_revisions(&line.step, &new));
        sketch
    }

    /// The history of those lines that can still be taken.
    pub fn history(&self) -> Option<History> {
        let (data, mut start) = (self.origin.data(), self.origin.data().empty());
        let (mut guesses, mut handles) = (Guesses::new(self.origin), Handles::default());
        let mut steps = Vec::new();
        for line in &self.lines {
            let step = match (&line.step, &line.anchors) {
                (&Step::Apply { rev, ref op }, Some(anchors)) => {
                    let Some(path) = guesses.0[rev].resolve(anchors) else { continue };
                    Step::Apply { rev, op: with_path(op, path) }
                }
                (step, _) => step.clone(),
            };
            if handles.take(&step).is_err() {
                continue;
            }
            // A step that the guess never fitted may well fit the real value, so it stays.
            guesses.take(&step, line.number);
            match step.op() {
                Some(op) if line.is_start && data != Data::Own => start = op.apply(&start)?,
                _ => steps.push(step),
            }
        }
        History::new(data, start, self.origin.actor(), steps).ok()
    }
}

/// Operations that do what `op` does, but write a nested value one part at a time.
fn part_by_part(op: Op) -> Vec<Op> {
    let (Some(path), Some(value)) = (op.path(), op.written()) else { return vec![op] };
    let data = if value.as_list().is_some() { Data::List } else { Data::Map };
    let Some(parts) = data.building(value) else { return vec![op] };
    let inside = |part: Op| {
        let keys = part.path().into_iter().flat_map(|keys| keys.iter());
        with_path(&part, path.iter().chain(keys).cloned().collect())
    };
    let empty = with_value(&op, data.empty());
    [empty].into_iter().chain(parts.into_iter().map(inside).flat_map(part_by_part)).collect()
}

pub(super) fn with_value(op: &Op, value: Value) -> Op {
    match op {
        Op::Set(path, _) => Op::Set(path.clone(), value),
        Op::Insert(path, _) => Op::Insert(path.clone(), value),
        other => other.clone(),
    }
}

pub(super) fn with_revisions(step: &Step, new: impl Fn(Rev) -> Rev) -> Step {
    match step.clone() {
        Step::Apply { rev, op } => Step::Apply { rev: new(rev), op },
        Step::Fork { rev, child, actor } => Step::Fork { rev: new(rev), child: new(child), actor },
        Step::Join { rev, other } => Step::Join { rev: new(rev), other: new(other) },
        Step::Pull { rev, other } => Step::Pull { rev: new(rev), other: new(other) },
        Step::Reload { rev, actor } => Step::Reload { rev: new(rev), actor },
    }
}

pub(super) fn with_path(op: &Op, path: Path) -> Op {
    match op {
        Op::Set(_, value) => Op::Set(path, value.clone()),
        Op::Insert(_, value) => Op::Insert(path, value.clone()),
        Op::Delete(_) => Op::Delete(path),
        other => other.clone(),
    }
}
