//! `serial`: after a join, some order of the operations that respects the diagram, replayed on one
//! new revision, gives the same value.

use crate::history::{Data, Op};
use rustc_hash::FxHashSet;

use super::law::{Breach, Check};
use super::no_error;
use super::past::{Steps, Vertex};
use super::record::{Record, Stop};
use super::script::Script;
use super::subject::{Answer, Request, Subject};

/// The most orders that are looked at for one join. After that the law gives up.
pub const MAX_ORDERS: usize = 5_040;

pub(super) fn check(record: &Record<'_>, vertex: Vertex, subject: &mut dyn Subject) -> Check {
    let join = record.joined(vertex).filter(|_| record.past.two_sided().has(vertex - 1));
    let Some(join) = join else { return Check::NotApplicable };
    let (order, tried, others) = Default::default();
    let mut search = Search { record, vertex, subject, order, tried, others, left: MAX_ORDERS };
    search.extend(record.past.operations(vertex)).unwrap_or_else(|| {
        let (rev, merge, result) = (join.rev, record.merge_name(vertex), join.result.brief());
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
    order: Vec<&'h Op>,
    /// The orders replayed so far. Equal operations make many orders the same.
    tried: FxHashSet<Vec<&'h Op>>,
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
            self.order.push(record.history.steps()[step].op()?);
            let check = self.extend(rest - Steps::only(step));
            self.order.pop();
            check
        })
    }

    fn replay(&mut self) -> Option<Check> {
        let Some(left) = self.left.checked_sub(1) else { return Some(Check::GaveUp) };
        self.left = left;
        let Record { history, features, building, .. } = *self.record;
        // An index that is out of range in this order rules the order out, and is no error.
        let plain = || self.order.iter().try_fold(history.start().clone(), |it, op| op.apply(&it));
        let fits = history.data() == Data::Own || plain().is_some();
        if !fits || !self.tried.insert(self.order.clone()) {
            return None;
        }
        let mut script = Script::new(history, features, building);
        self.order.iter().for_each(|op| script.push(Request::Apply { rev: 0, op }));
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
                Some(Check::Failed(Breach { kind: no_error::kind(stop.request), message }))
            }
            _ => Some(Check::Aborted),
        }
    }
}
