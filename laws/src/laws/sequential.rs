//! `sequential`: an operation does what it does to a plain map, list, text or counter.

use crate::history::{Op, Step};

use super::law::Check;
use super::past::Vertex;
use super::record::Record;

pub(super) fn check(record: &Record<'_>, vertex: Vertex) -> Check {
    let Some(value) = record.values.get(vertex) else { return Check::NotApplicable };
    match record.step(vertex) {
        None => {
            let (data, start) = (record.history.data(), record.history.start());
            Check::that(value == start, "start", || {
                let [start, value] = start.contrast(value);
                match record.building {
                    [] => format!("a new {data} should read as {start}, but reads as {value}"),
                    _ => {
                        format!("r0 was given {start}, one operation at a time, but holds {value}")
                    }
                }
            })
        }
        Some(Step::Apply { rev, op }) => {
            let before = record.before(vertex);
            let Some(expected) = op.apply(before) else { return Check::NotApplicable };
            Check::that(*value == expected, kind(op), || {
                let (before, [expected, value]) = (before.brief(), expected.contrast(value));
                format!("`{op}` should turn {before} into {expected}, but r{rev} holds {value}")
            })
        }
        Some(_) => Check::NotApplicable,
    }
}

fn kind(op: &Op) -> &'static str {
    match op {
        Op::Set(..) => "set",
        Op::Insert(..) => "insert",
        Op::Delete(_) => "delete",
        Op::Add(_) | Op::Own(..) => "add",
    }
}
