//! `intent`: a join loses, invents, doubles, revives and reorders nothing.
//!
//! The law looks at the operations that the joining revision has seen. A *latest* operation is one
//! that no other on the same key or element follows. Where two latest operations disagree, either
//! may win, so the law needs no reference merge. Each kind of data has a file that says the rest.

mod copies;
mod json;
mod map;
mod sequence;

use crate::history::{Data, Op};

use super::law::Check;
use super::past::Vertex;
use super::record::{Joined, Record};

pub(super) fn check(record: &Record<'_>, vertex: Vertex) -> Check {
    let Some(join) = record.joined(vertex) else { return Check::NotApplicable };
    let (data, result) = (record.history.data(), join.result);
    if std::mem::discriminant(result) != std::mem::discriminant(record.history.start()) {
        let (merge, result) = (record.merge_name(vertex), result.brief());
        let wanted = if data == Data::Json { Data::Map } else { data };
        return Check::broken("shape", format!("{merge} gives {result}, which is not a {wanted}"));
    }
    match data {
        Data::Counter => counter(record, vertex, &join),
        Data::Map => map::check(record, vertex, &join),
        Data::List | Data::Text => sequence::check(record, vertex, &join),
        Data::Json => json::check(record, vertex, &join),
        _ => Check::NotApplicable,
    }
}

/// A counter is the sum of its starting value and of the additions that it has seen.
fn counter(record: &Record<'_>, vertex: Vertex, join: &Joined<'_>) -> Check {
    let (start, ops) = (record.history.start(), record.operations(vertex).map(|(_, op)| op));
    let amounts = ops.filter_map(|op| if let Op::Add(n) = op { Some(*n) } else { None });
    let sum = start.as_int().unwrap_or(0) + amounts.clone().sum::<i64>();
    Check::that(join.result.as_int() == Some(sum), "miscounted", || {
        let amounts: Vec<String> = amounts.map(|n| n.to_string()).collect();
        let seen = match amounts.as_slice() {
            [] => "no addition".into(),
            [only] => format!("one addition, of {only}"),
            [first @ .., last] => format!("additions of {} and {last}", first.join(", ")),
        };
        let (rev, result, merge) = (join.rev, join.result, record.merge_name(vertex));
        format!(
            "the counter began at {start} and r{rev} has seen {seen}, so it should hold {sum}, but \
             it holds {result} after {merge}"
        )
    })
}
