//! A key of a map holds what one of its latest writes left there. A delete is a write that leaves
//! nothing, and the starting value is a write that comes before all others.
//!
//! A write that changed nothing may count or not: it may win, but it does not supersede another.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::history::{Key, Op, Value};

use crate::laws::law::Check;
use crate::laws::past::Vertex;
use crate::laws::record::{Joined, Record};

struct Write<'r> {
    vertex: Vertex,
    left: Option<&'r Value>,
    changed: bool,
}

fn key_of(op: &Op) -> Option<&Arc<str>> {
    if let [Key::Name(key)] = &**op.path()? { Some(key) } else { None }
}

fn entry<'v>(map: &'v Value, key: &str) -> Option<&'v Value> {
    map.as_map()?.get(key)
}

pub(super) fn check(record: &Record<'_>, vertex: Vertex, join: &Joined<'_>) -> Check {
    let maps = [&record.values[0], join.result].into_iter().filter_map(Value::as_map);
    let written = record.operations(vertex).filter_map(|(_, op)| key_of(op));
    let keys: BTreeSet<&Arc<str>> = maps.flat_map(|map| map.keys()).chain(written).collect();
    keys.into_iter().find_map(|key| check_key(record, vertex, key)).unwrap_or(Check::Held)
}

fn check_key(record: &Record<'_>, vertex: Vertex, key: &Arc<str>) -> Option<Check> {
    let mut writes = vec![Write { vertex: 0, left: entry(&record.values[0], key), changed: true }];
    for (vertex, op) in record.operations(vertex).filter(|(_, op)| key_of(op) == Some(key)) {
        let changed = entry(record.before(vertex), key) != op.written();
        writes.push(Write { vertex, left: op.written(), changed });
    }
    let is_latest = |write: &&Write<'_>| {
        !writes.iter().any(|it| it.changed && record.past.precedes(write.vertex, it.vertex))
    };
    let found = entry(&record.values[vertex], key);
    if writes.iter().filter(is_latest).any(|write| write.left == found) {
        return None;
    }

    let latest: Vec<&Write<'_>> = writes.iter().filter(is_latest).filter(|it| it.changed).collect();
    let describe = |write: &&Write<'_>| match (write.vertex, write.left) {
        (0, None) => "was never set".into(),
        (0, Some(value)) => format!("held {} from the start", value.brief()),
        (at, None) => format!("was deleted in r{}", record.owner(at)),
        (at, Some(value)) => format!("was last set to {} in r{}", value.brief(), record.owner(at)),
    };
    let story = latest.iter().map(describe).collect::<Vec<String>>().join(" and ");
    let (kind, outcome) = match found {
        None => ("lost", "is missing".into()),
        Some(value) if writes.iter().all(|write| write.left.is_none()) => {
            ("invented", format!("holds {}", value.brief()))
        }
        Some(value) if writes.iter().all(|write| write.left != found) => {
            ("invented", format!("holds {}, which was never written to it,", value.brief()))
        }
        Some(value) if latest.iter().all(|write| write.left.is_none()) => {
            ("revived", format!("is back with {}", value.brief()))
        }
        Some(value) => ("lost", format!("holds the older {}", value.brief())),
    };
    let (key, merge) = (Value::Str(key.clone()).brief(), record.merge_name(vertex));
    Some(Check::broken(kind, format!("the key {key} {story}, but {outcome} after {merge}")))
}
