//! Simpler forms of the edits that maps, lists and texts have in common.

use std::sync::Arc;

use crate::step::{Edit, Key, Op, Path, Value};

/// `edit` with a smaller value, or at a lower index.
pub(crate) fn edits(edit: &Edit) -> Vec<Edit> {
    let Some(op) = edit.op() else { return lower_bounds(edit) };
    let values = op.written().into_iter().flat_map(smaller).map(|value| op.with_value(value));
    values.chain(lower_indices(op)).map(Edit::from).collect()
}

/// Numbers below `n`, the boldest first.
pub(crate) fn lower(n: usize) -> impl Iterator<Item = usize> {
    [0, n / 2, n.saturating_sub(1)].into_iter().filter(move |&it| it < n)
}

fn lower_bounds(edit: &Edit) -> Vec<Edit> {
    let bounds = edit.bounds().unwrap_or_default();
    let shorter = lower(bounds.len() - 1).map(|more| bounds.start..bounds.start + 1 + more);
    let later = (1..bounds.len().min(5)).map(|skipped| bounds.start + skipped..bounds.end);
    let earlier = lower(bounds.start).map(|start| start..start + bounds.len());
    shorter.chain(later).chain(earlier).map(|bounds| edit.with_bounds(bounds)).collect()
}

fn lower_indices(op: &Op) -> Vec<Op> {
    let Some((&Key::Index(index), outer)) = op.path().and_then(|path| path.split_last()) else {
        return Vec::new();
    };
    let at = |lower| outer.iter().cloned().chain([Key::Index(lower)]).collect();
    lower(index).map(|lower| op.with_path(at(lower))).collect()
}

/// `edit` with `new` in place of each scalar that it writes.
pub(crate) fn renamed(edit: &Edit, new: &mut dyn FnMut(&Value) -> Value) -> Edit {
    match edit.op().zip(edit.written()) {
        Some((op, value)) => op.with_value(with_scalars(value, new)).into(),
        None => edit.clone(),
    }
}

fn with_scalars(value: &Value, new: &mut dyn FnMut(&Value) -> Value) -> Value {
    match value {
        Value::List(all) => all.iter().map(|it| with_scalars(it, new)).collect::<Vec<_>>().into(),
        Value::Map(all) => Value::Map(Arc::new(
            all.iter().map(|(key, it)| (key.clone(), with_scalars(it, new))).collect(),
        )),
        scalar => new(scalar),
    }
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
