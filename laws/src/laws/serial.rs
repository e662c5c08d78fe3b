//! `serial`: after a join, some order of the operations that respects the diagram, replayed on one
//! new revision, gives the same value.
//!
//! It is not asked once a revision has seen an undo, or a step of several operations.

use crate::step::{Change, Edit, Steps, Vertex};
use rustc_hash::FxHashSet;

use super::record::{Record, Stop};
use super::script::Script;
use super::subject::{Answer, Subject};
use crate::check::{Breach, Check};

/// The most orders that are looked at for one join. After that the law gives up.
pub const MAX_ORDERS: usize = 5_040;

pub(super) fn check(record: &Record<'_>, vertex: Vertex, subject: &mut dyn Subject) -> Check {
    let applies = record.step(vertex).is_some()
        && record.past.two_sided().has(vertex - 1)
        && record.is_modelled(vertex)
        && record.changes(vertex).all(|(_, change)| matches!(change, Change::One(_)));
    let Some(result) = record.settled(vertex).filter(|_| applies) else {
        return Check::NotApplicable;
    };
    let mut search = Search {
        record,
        vertex,
        subject,
        order: Vec::new(),
        tried: FxHashSet::default(),
        others: Vec::new(),
        left: MAX_ORDERS,
    };
    search.extend(record.past.changes(vertex)).unwrap_or_else(|| {
        let rev = record.owner(vertex);
        let merge = record.step_name(vertex);
        let result = result.brief();
        let others = match search.others.as_slice() {
            [] => "none of them can be performed".into(),
            [only] => format!("each gives {only}"),
            [first, second] => format!("they give {first} or {second}"),
            [first, second, ..] => format!("they give {first}, {second} and other values"),
        };
        let message = format!(
            "r{rev} holds {result} after {merge}, but no order of the operations that it has seen \
             gives that: {others}"
        );
        Check::broken("no order", message)
    })
}

struct Search<'s, 'h> {
    record: &'s Record<'h>,
    vertex: Vertex,
    subject: &'s mut dyn Subject,
    /// The operations placed so far.
    order: Vec<&'h Edit>,
    /// The orders replayed so far. Equal operations make many orders the same.
    tried: FxHashSet<Vec<&'h Edit>>,
    /// The first few values that orders gave.
    others: Vec<String>,
    left: usize,
}

impl Search<'_, '_> {
    /// Tries every way to place the `rest`. There is no answer if none gives the value.
    fn extend(&mut self, rest: Steps) -> Option<Check> {
        if rest.is_empty() {
            return self.replay();
        }
        let record = self.record;
        let is_ready = |&step: &usize| record.past.seen(step + 1) & rest == Steps::only(step);
        rest.iter().filter(is_ready).find_map(|step| {
            self.order.push(record.actions[step].edits().first()?);
            let check = self.extend(rest - Steps::only(step));
            self.order.pop();
            check
        })
    }

    fn replay(&mut self) -> Option<Check> {
        let Some(left) = self.left.checked_sub(1) else { return Some(Check::GaveUp) };
        self.left = left;
        let record = self.record;
        let kind = record.kind();
        // An index that is out of range in this order rules the order out, and is no error.
        let plain = || {
            self.order
                .iter()
                .try_fold(record.start.clone(), |it, edit| kind.apply(edit, &it, record.unit))
        };
        let fits = !kind.about().has_model || plain().is_some();
        if !fits || !self.tried.insert(self.order.clone()) {
            return None;
        }
        let mut script = Script::new(record.stage);
        for (edit, ticks) in self.order.iter().zip(record.stage.building.len() + 1..) {
            script.apply_each(0, std::slice::from_ref(edit), ticks);
        }
        script.read(0);
        let answers = script.run(self.subject);
        match (answers.last(), Stop::of(&script, &answers)) {
            (Some(Answer::Value(value)), _) if *value == self.record.values[self.vertex] => {
                Some(Check::Held)
            }
            (Some(Answer::Value(value)), _) => {
                if self.others.len() < 3 && !self.others.contains(&value.brief()) {
                    self.others.push(value.brief());
                }
                None
            }
            (Some(Answer::Error(error)), Some(stop)) => {
                let order: Vec<String> = self.order.iter().map(|op| format!("`{op}`")).collect();
                let message =
                    format!("replaying {} on one revision failed: {error}", order.join(", "));
                Some(Check::Failed(Breach { kind: stop.request.names().1, message }))
            }
            _ => Some(Check::Aborted),
        }
    }
}
