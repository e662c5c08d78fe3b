//! `intent`: merging, receiving and undoing lose, invent, double, revive and reorder nothing.
//!
//! The law looks at the changes that a revision has seen. A *latest* operation is one that no other
//! on the same key or element follows. Where two latest operations disagree, either may win, so the
//! law needs no reference merge. Each kind of data says the rest in its own file.

use std::mem::discriminant;

use super::record::Record;
use crate::check::Check;
use crate::step::{Change, Vertex};

pub(super) fn check(record: &Record<'_>, vertex: Vertex) -> Check {
    let applies = record
        .step(vertex)
        .is_some_and(|it| it.receives() || it.change().is_some_and(Change::reverts));
    let Some(result) = record.settled(vertex).filter(|_| applies && record.is_modelled(vertex))
    else {
        return Check::NotApplicable;
    };
    if discriminant(result) != discriminant(record.start) {
        let step = record.step_name(vertex);
        let data = record.stage.history.data();
        return Check::broken(
            "shape",
            format!("{step} gives {}, which is not a {data} value", result.brief()),
        );
    }
    record.kind().intent(record, vertex)
}
