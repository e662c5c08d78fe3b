//! `determinacy`: the same history with the same actors gives the same values on another schedule,
//! and with the reads left out.
//!
//! One further run tests both. It takes the steps in an order as far from the written one as the
//! diagram allows, makes no extra copies, and reads only the revisions that run at the end.

use crate::step::{Action, Steps, Verb, Vertex};
use smallvec::{SmallVec, smallvec};

use super::no_error;
use super::record::{Record, Stop};
use super::script::{Purpose, Script};
use super::subject::{Answer, Subject};
use crate::check::Check;

/// Runs the steps up to the one that leads to `last` again.
pub(super) fn check(record: &Record<'_>, last: Vertex, subject: &mut dyn Subject) -> Check {
    let order = other_schedule(record, last);
    let mut script = Script::new(record.stage);
    let is_read =
        |step: usize| matches!(record.actions[step].verb, Verb::Checkout(_) | Verb::Patch { .. });
    order.iter().filter(|&&step| !is_read(step)).for_each(|&step| script.step(step));
    // The last state of each revision that has not been joined.
    let steps = &record.actions[..last];
    let is_final = |&state: &Vertex| {
        let rev = record.owner(state);
        let follows = |step: &Action| step.target() == rev || step.verb == Verb::Join(rev);
        record.past.is_settled(state) && !steps[state..].iter().any(follows)
    };
    for state in (0..=last).filter(is_final) {
        script.note = (state, Purpose::Step);
        script.read(record.owner(state));
    }
    let answers = script.run(subject);

    let setting = || {
        let numbers: Vec<String> = order.iter().map(|step| (step + 1).to_string()).collect();
        let without_reads = " when the history ran again with no reads between its steps";
        match order.is_sorted() {
            true => without_reads.into(),
            false => format!("{without_reads}, taking them in the order {}", numbers.join(", ")),
        }
    };
    for (answer, &(state, _)) in answers.iter().zip(&script.notes) {
        match answer {
            Answer::Value(again) if *again != record.values[state] => {
                let rev = record.owner(state);
                let [first, again] = record.values[state].contrast(again);
                let message = format!("r{rev} ended with {first}, but with {again}{}", setting());
                return Check::broken("value", message);
            }
            Answer::Conflict => {
                let step = &record.actions[state - 1];
                return Check::broken(
                    "conflict",
                    format!("`{step}` succeeded, but conflicted{}", setting()),
                );
            }
            _ => {}
        }
    }
    match Stop::of(&script, &answers) {
        Some(stop) => {
            no_error::breach(record, &stop, &setting()).map_or(Check::Aborted, Check::Failed)
        }
        None => Check::Held,
    }
}

/// The first `count` steps, always taking the latest that is ready. A step is ready once the earlier
/// steps that involve any of its revisions, or that it names, have been taken.
fn other_schedule(record: &Record<'_>, count: usize) -> SmallVec<[usize; 32]> {
    let mut touching: SmallVec<[Steps; 8]> =
        smallvec![Steps::default(); record.stage.history.revisions()];
    let mut waits_for: SmallVec<[Steps; 32]> = SmallVec::new();
    let mut awaited_by: SmallVec<[Steps; 32]> = smallvec![Steps::default(); count];
    for (index, step) in record.actions[..count].iter().enumerate() {
        let this = Steps::only(index);
        let one = step.rev;
        let another = step.merged().unwrap_or(step.target());
        waits_for.push(step.references() | touching[one] | touching[another]);
        for earlier in waits_for[index].iter() {
            awaited_by[earlier] = awaited_by[earlier] | this;
        }
        touching[one] = this;
        touching[another] = this;
    }
    let mut order = SmallVec::new();
    let mut taken = Steps::default();
    // Every other step follows the first, since it is taken by revision 0 or by a fork of it.
    let mut ready = if count > 0 { Steps::only(0) } else { Steps::default() };
    while let Some(step) = ready.last() {
        order.push(step);
        taken = taken | Steps::only(step);
        let freed = awaited_by[step].iter().filter(|&it| (waits_for[it] - taken).is_empty());
        ready = freed.map(Steps::only).fold(ready - taken, |all, it| all | it);
    }
    order
}
