//! Edits that make the operands of one step, or the nested parts of the starting value, simpler.

use std::sync::Arc;

use revcheck_semantics::history::{History, Key, Op, Path, Step, Value};

use super::sketch::with_path;
use crate::histories::words::FIRST_FRESH;

/// `history` with a simpler operation at step `index`.
pub(super) fn of_step(history: &History, index: usize) -> Vec<History> {
    let Some(&Step::Apply { rev, ref op }) = history.steps().get(index) else { return Vec::new() };
    let rebuilt =
        |start: Value, steps| History::new(history.data(), start, history.actor(), steps).ok();
    let with = |op: Op| {
        let mut steps = history.steps().to_vec();
        steps[index] = Step::Apply { rev, op };
        rebuilt(history.start().clone(), steps)
    };
    let together = if let Op::Add(amount) = op { all_amounts(history, amount.abs()) } else { None };
    together.into_iter().chain(simpler(op).into_iter().filter_map(with)).collect()
}

/// `history` with a simpler part in its starting value.
pub(super) fn of_start(history: &History) -> Vec<History> {
    let starts = match history.start() {
        Value::Int(n) => nearer_zero(*n).map(Value::Int).collect(),
        map @ Value::Map(_) => with_a_smaller_part(map),
        _ => Vec::new(),
    };
    let with =
        |start| History::new(history.data(), start, history.actor(), history.steps().to_vec()).ok();
    starts.into_iter().filter_map(with).collect()
}

/// Makes every amount of this `magnitude` 1 or -1 at once, so that those which cancel still do.
fn all_amounts(history: &History, magnitude: i64) -> Option<History> {
    let scaled = |step: &Step| match *step {
        Step::Apply { rev, op: Op::Add(n) } if n.abs() == magnitude => {
            Step::Apply { rev, op: Op::Add(n.signum()) }
        }
        _ => step.clone(),
    };
    let steps = history.steps().iter().map(scaled).collect();
    History::new(history.data(), history.start().clone(), history.actor(), steps).ok()
}

fn nearer_zero(n: i64) -> impl Iterator<Item = i64> {
    [1, n.signum(), n.saturating_abs(), n / 2, n - n.signum()]
        .into_iter()
        .filter(move |&it| it != n)
}

fn simpler(op: &Op) -> Vec<Op> {
    match op {
        Op::Add(amount) => nearer_zero(*amount).map(Op::Add).collect(),
        // Only `small` operands are lowered here. A `fresh` one must stay different from all others.
        Op::Own(name, operands) => (0..operands.len())
            .filter(|&place| operands[place] < FIRST_FRESH)
            .flat_map(|place| (0..operands[place]).map(move |lower| (place, lower)))
            .map(|(place, lower)| {
                let mut operands = operands.clone();
                operands[place] = lower;
                Op::Own(name.clone(), operands)
            })
            .collect(),
        Op::Set(path, value) | Op::Insert(path, value) => {
            let is_set = matches!(op, Op::Set(..));
            let writing = |value| {
                if is_set { Op::Set(path.clone(), value) } else { Op::Insert(path.clone(), value) }
            };
            smaller(value).into_iter().map(writing).chain(lower_indices(op, path)).collect()
        }
        Op::Delete(path) => lower_indices(op, path).collect(),
    }
}

fn lower_indices(op: &Op, path: &Path) -> impl Iterator<Item = Op> {
    let index = if let Some(&Key::Index(index)) = path.last() { index } else { 0 };
    let at = |lower| path[..path.len() - 1].iter().cloned().chain([Key::Index(lower)]).collect();
    [0, index / 2, index.saturating_sub(1)]
        .into_iter()
        .filter(move |&it| it < index)
        .map(move |it| with_path(op, at(it)))
}

/// The parts of a map or a list, and then the whole with one part taken out or made smaller.
fn smaller(value: &Value) -> Vec<Value> {
    let parts: Vec<Value> = match value {
        Value::List(elements) => elements.to_vec(),
        Value::Map(entries) => entries.values().cloned().collect(),
        _ => return Vec::new(),
    };
    let fewer = (0..parts.len()).rev().map(|place| with_part(value, place, None));
    let first = parts.first().cloned().unwrap_or(Value::Null);
    [first].into_iter().chain(fewer).chain(with_a_smaller_part(value)).collect()
}

fn with_a_smaller_part(value: &Value) -> Vec<Value> {
    let parts: Vec<&Value> = match value {
        Value::List(elements) => elements.iter().collect(),
        _ => value.as_map().into_iter().flat_map(|entries| entries.values()).collect(),
    };
    let options = parts
        .into_iter()
        .enumerate()
        .flat_map(|(place, it)| smaller(it).into_iter().map(move |it| (place, it)));
    options.map(|(place, part)| with_part(value, place, Some(part))).collect()
}

/// `value` with its part number `place` replaced, or taken out.
fn with_part(value: &Value, place: usize, part: Option<Value>) -> Value {
    let name = value.as_map().and_then(|entries| entries.keys().nth(place).map(Arc::clone));
    let path = Path::from(name.map_or(Key::Index(place), Key::Name));
    let op = part.map_or(Op::Delete(path.clone()), |part| Op::Set(path, part));
    op.apply(value).unwrap_or_else(|| value.clone())
}
