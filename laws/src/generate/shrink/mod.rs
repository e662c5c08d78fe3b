//! Makes a failing history small, with few runs of the code under test.

mod names;
mod operands;
mod sketch;
mod structure;

use crate::history::{History, Key, Op, Step, Value};
use rustc_hash::FxHashMap;

use revcheck_harness::shrink::{Judgement, Shrinkable, Shrunk, descend, minimise, simpler};
use sketch::Sketch;

/// A result of up to this many steps is not worth the many runs that it takes to look further.
const SMALL_ENOUGH: usize = 7;

/// The most runs that are spent on looking further.
const FURTHER_RUNS: usize = 1_500;

/// A smaller history that still `fails`, with fewer steps and revisions, a smaller starting value,
/// and plainer operands and actors.
///
/// `history` is taken to fail, and `fails` is never asked twice about one history.
pub fn shrink(history: &History, mut fails: impl FnMut(&History) -> bool) -> History {
    shrink_with(history, |it| if fails(it) { Judgement::Fails } else { Judgement::Passes }).best
}

/// Like [`shrink`], for a `judge` that may run out of budget.
pub fn shrink_with(
    history: &History,
    mut judge: impl FnMut(&History) -> Judgement,
) -> Shrunk<History> {
    let mut known = FxHashMap::from_iter([(Candidate(history.clone()), Judgement::Fails)]);
    let mut judge = |it: &Candidate| *known.entry(it.clone()).or_insert_with(|| judge(&it.0));
    let mut shrunk = descend(Candidate(history.clone()), &mut judge);
    if shrunk.finished && shrunk.best.size() > SMALL_ENOUGH {
        let mut runs = 0..FURTHER_RUNS;
        let mut limited =
            |it: &Candidate| runs.next().map_or(Judgement::OutOfBudget, |_| judge(it));
        let further = minimise(shrunk.best, &mut limited).best;
        shrunk = descend(further, &mut judge);
    }
    shrunk.map(|candidate| candidate.0)
}

/// The histories that are one edit simpler, the boldest first.
pub fn candidates(history: &History) -> impl Iterator<Item = History> + use<> {
    simpler(Candidate(history.clone())).map(|candidate| candidate.0)
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Candidate(History);

impl Candidate {
    /// The histories that `edit` makes at `place`. Places count the steps from the last back to the
    /// first, since later steps depend on earlier ones, and then the parts of the starting value.
    fn sketched(
        &self,
        place: usize,
        edit: impl for<'h> Fn(&Sketch<'h>, usize) -> Vec<Sketch<'h>>,
    ) -> Vec<History> {
        let sketch = Sketch::of(&self.0);
        let line = match place.checked_sub(self.0.size()) {
            None => Some(sketch.lines.len() - 1 - place),
            Some(part) => Some(part).filter(|&part| part < sketch.start_lines()),
        };
        let edited = line.map_or(Vec::new(), |line| edit(&sketch, line));
        edited.iter().filter_map(Sketch::history).collect()
    }
}

impl Shrinkable for Candidate {
    const PASSES: usize = 7;

    fn size(&self) -> usize {
        self.0.size()
    }

    /// In order of importance: the size of the values, the pulls, the numbers, and the names.
    fn oddity(&self) -> u128 {
        let (history, ops) = (&self.0, self.0.steps().iter().filter_map(Step::op));
        let nodes =
            ops.clone().filter_map(Op::written).map(nodes).sum::<u128>() + start_nodes(history);
        let pulls = history.steps().iter().filter(|it| matches!(it, Step::Pull { .. })).count();
        let numbers =
            ops.map(numbers).sum::<u128>() + history.start().as_int().map_or(0, magnitude);
        (nodes << 100) + ((pulls as u128) << 90) + (numbers << 16) + names::oddity(history)
    }

    fn places(&self) -> usize {
        self.0.size() + start_nodes(&self.0) as usize
    }

    fn edited(&self, pass: usize, place: usize) -> Vec<Self> {
        let history = &self.0;
        let edited = match pass {
            0 => self.sketched(place, structure::bold),
            1 => self.sketched(place, structure::one_fewer),
            2 => self.sketched(place, structure::smaller_start),
            3 => self.sketched(place, structure::rearranged),
            4 => self.sketched(place, |it, line| structure::two_fewer(it, line, history.data())),
            5 if place == history.size() => operands::of_start(history),
            5 => operands::of_step(history, place),
            _ if place == 0 => names::plainer(history),
            _ => Vec::new(),
        };
        edited.into_iter().map(Self).collect()
    }

    fn sideways(&self, place: usize) -> Vec<Self> {
        let revisions = self.0.revisions();
        let near = self.sketched(place, |it, line| structure::sideways(it, line, revisions));
        near.into_iter().map(Self).collect()
    }
}

/// The size of the starting value, in which each character of a text counts.
fn start_nodes(history: &History) -> u128 {
    let start = history.start();
    start.as_str().map_or(nodes(start), |text| 1 + text.chars().count() as u128)
}

fn nodes(value: &Value) -> u128 {
    match value {
        Value::List(elements) => 2 + elements.iter().map(nodes).sum::<u128>(),
        Value::Map(entries) => 2 + entries.values().map(nodes).sum::<u128>(),
        _ => 1,
    }
}

/// 1 is the plainest amount, then -1, then 0.
fn magnitude(n: i64) -> u128 {
    if n == 0 { 4 } else { 2 * u128::from(n.unsigned_abs()) + u128::from(n < 0) }
}

fn numbers(op: &Op) -> u128 {
    let index = |key: &Key| if let Key::Index(index) = key { *index as u128 } else { 0 };
    match op {
        Op::Add(amount) => magnitude(*amount),
        Op::Own(_, operands) => operands.iter().map(|n| n.unsigned_abs().min(3) as u128).sum(),
        _ => op.path().map_or(0, |path| path.iter().map(index).sum()),
    }
}
