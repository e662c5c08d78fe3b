//! Edits that make the operands of one step, or the starting value, simpler.

use std::sync::Arc;

use crate::history::{History, Key, Op, Path, Step, Value};

use super::sketch::{with_path, with_value};
use crate::generate::words::FIRST_FRESH;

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

/// `history` with a lower starting count, or with one level of nesting taken out of its paths.
pub(super) fn of_start(history: &History) -> Vec<History> {
    let rebuilt = |start, steps| History::new(history.data(), start, history.actor(), steps).ok();
    if let Value::Int(n) = *history.start() {
        return nearer_zero(n).filter_map(|n| rebuilt(n.into(), history.steps().into())).collect();
    }
    let paths = history.steps().iter().filter_map(|step| step.op()?.path());
    let outer = paths.flat_map(|path| (2..path.len()).map(|length| &path[..length]));
    let lifted = |outer: &[Key]| {
        let inner = Path::find(outer, history.start())?.clone();
        let start = Op::Set(outer[0].clone().into(), inner).apply(history.start())?;
        let step = |step: &Step| {
            let rest = step.op().and_then(|op| Some((op, op.path()?.strip_prefix(outer)?)));
            let Some((op, rest)) = rest else { return step.clone() };
            let op = with_path(op, outer[..1].iter().chain(rest).cloned().collect());
            Step::Apply { rev: step.rev(), op }
        };
        rebuilt(start, history.steps().iter().map(step).collect())
    };
    outer.filter_map(lifted).collect()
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
    // Ever smaller cuts reach a threshold far from zero in few steps.
    let cuts = (1..63).map(move |shift| n / (1 << shift)).take_while(|&cut| cut != 0);
    let boldest = [1, n.signum(), n.saturating_abs()].into_iter();
    boldest.chain(cuts.map(move |cut| n - cut)).chain([n - n.signum()]).filter(move |&it| it != n)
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
            let values = smaller(value).into_iter().map(|value| with_value(op, value));
            values.chain(lower_indices(op, path)).collect()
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

/// A map or a list replaced by its first part, and then with one part taken out or made smaller.
fn smaller(value: &Value) -> Vec<Value> {
    let parts: Vec<&Value> = match value {
        Value::List(elements) => elements.iter().collect(),
        Value::Map(entries) => entries.values().collect(),
        _ => return Vec::new(),
    };
    let mut all = vec![parts.first().copied().cloned().unwrap_or_default()];
    for (place, part) in parts.into_iter().enumerate() {
        all.push(with_part(value, place, None));
        all.extend(smaller(part).into_iter().map(|part| with_part(value, place, Some(part))));
    }
    all
}

/// `value` with its part number `place` replaced, or taken out.
fn with_part(value: &Value, place: usize, part: Option<Value>) -> Value {
    let name = value.as_map().and_then(|entries| entries.keys().nth(place).map(Arc::clone));
    let path = Path::from(name.map_or(Key::Index(place), Key::Name));
    let op = part.map_or(Op::Delete(path.clone()), |part| Op::Set(path, part));
    op.apply(value).unwrap_or_else(|| value.clone())
}
