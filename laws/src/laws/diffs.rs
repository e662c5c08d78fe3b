//! `diffs`: the library's diff between two versions turns the value at the first into the value at
//! the second, and changes no revision. The second may be earlier than the first, or concurrent.

use super::record::Record;
use super::versions;
use crate::check::Check;
use crate::step::{Verb, Vertex};

pub(super) fn check(record: &Record<'_>, vertex: Vertex) -> Check {
    match record.step(vertex).map(|step| &step.verb) {
        Some(&Verb::Patch { to, .. }) => versions::gives(record, vertex, to),
        _ => Check::NotApplicable,
    }
}
