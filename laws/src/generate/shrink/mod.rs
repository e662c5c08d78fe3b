//! Makes a failing history small, with few runs of the code under test.

mod names;
mod operands;
mod sketch;
mod structure;

use std::sync::Arc;

use crate::history::History;
use crate::step::{Action, Edit, Op, Signature, Value, Verb};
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
pub fn shrink_with(history: &History, judge: impl FnMut(&History) -> Judgement) -> Shrunk<History> {
    shrink_for(history, &[], judge)
}

/// The same for a subject whose own operations have these `signatures`.
pub(crate) fn shrink_for(
    history: &History,
    signatures: &[Signature],
    mut judge: impl FnMut(&History) -> Judgement,
) -> Shrunk<History> {
    let first = Candidate(history.clone(), signatures.into());
    let mut known = FxHashMap::from_iter([(first.clone(), Judgement::Fails)]);
    let mut judge = |it: &Candidate| *known.entry(it.clone()).or_insert_with(|| judge(&it.0));
    let mut shrunk = descend(first, &mut judge);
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
    simpler(Candidate(history.clone(), Arc::default())).map(|candidate| candidate.0)
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Candidate(History, Arc<[Signature]>);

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

    fn beside(&self, histories: Vec<History>) -> Vec<Self> {
        histories.into_iter().map(|history| Self(history, Arc::clone(&self.1))).collect()
    }
}

impl Shrinkable for Candidate {
    const PASSES: usize = 8;

    fn size(&self) -> usize {
        self.0.size()
    }

    /// In order of importance: the size of the values, the pulls, the numbers, and the names.
    fn oddity(&self) -> u128 {
        let history = &self.0;
        let building = history.opening.building();
        let edits = building.iter().chain(history.actions().iter().flat_map(Action::edits));
        let is_text = history.data().kind().about().is_text;
        let size: u128 = edits.clone().map(|edit| size(edit, is_text)).sum();
        let pulls =
            history.actions().iter().filter(|it| matches!(it.verb, Verb::Pull(_))).count() as u128;
        let numbers: u128 = edits.map(numbers).sum();
        (size << 104) + (pulls << 96) + (numbers << 40) + names::oddity(history, &self.1)
    }

    fn places(&self) -> usize {
        let building = self.0.opening.building();
        self.0.size()
            + building.iter().map(|edit| edit.written().map_or(1, nodes) as usize).sum::<usize>()
    }

    fn edited(&self, pass: usize, place: usize) -> Vec<Self> {
        let history = &self.0;
        let edited = match pass {
            0 => self.sketched(place, structure::bold),
            1 => self.sketched(place, structure::one_fewer),
            2 => self.sketched(place, structure::smaller_start),
            3 => self.sketched(place, structure::rearranged),
            4 => self.sketched(place, structure::two_fewer),
            5 => self.sketched(place, |it, line| operands::of_line(it, line, &self.1)),
            6 if place == 0 => operands::flatter(history),
            _ if place == 0 => names::plainer(history, &self.1),
            _ => Vec::new(),
        };
        self.beside(edited)
    }

    fn sideways(&self, place: usize) -> Vec<Self> {
        self.beside(self.sketched(place, structure::sideways))
    }
}

/// An edit counts once, and so does each node that it writes, or each character if it `is_text`.
fn size(edit: &Edit, is_text: bool) -> u128 {
    let characters = edit.written().and_then(Value::as_str).filter(|_| is_text);
    1 + characters.map_or(edit.written().map_or(0, nodes), |text| text.chars().count() as u128)
}

fn nodes(value: &Value) -> u128 {
    match value {
        Value::List(elements) => 2 + elements.iter().map(nodes).sum::<u128>(),
        Value::Map(entries) => 2 + entries.values().map(nodes).sum::<u128>(),
        _ => 1,
    }
}

/// The sum of the indices and other numbers in `edit`. The plainest amount is 1, then -1, then 0.
fn numbers(edit: &Edit) -> u128 {
    match *edit {
        Edit::Plain(Op::Add(0)) => 4,
        Edit::Plain(Op::Add(n)) => 2 * u128::from(n.unsigned_abs()) + u128::from(n < 0),
        _ => {
            let mut operands = edit.operands();
            operands.truncate(operands.len() - usize::from(edit.written().is_some()));
            operands
                .iter()
                .filter_map(Value::as_int)
                .map(|n| u128::from(n.unsigned_abs().min(1 << 32)))
                .sum()
        }
    }
}
