//! `determinacy`: the same history with the same actors gives the same values on another schedule,
//! and with the reads left out.
//!
//! One further run tests both. It takes the steps in an order as far from the written one as the
//! diagram allows, makes no extra copies, and reads only the revisions that run at the end.

use crate::history::Step;
use smallvec::{SmallVec, smallvec};

use super::law::Check;
use super::no_error;
use super::past::{Steps, Vertex};
use super::record::{Record, Stop};
use super::script::{Purpose, Script};
use super::subject::{Answer, Subject};

/// Runs the steps up to the one that leads to `last` again.
pub(super) fn check(record: &Record<'_>, last: Vertex, subject: &mut dyn Subject) -> Check {
    let order = other_schedule(record, last);
    let mut script = Script::new(record.history, record.features, record.building);
    order.iter().for_each(|&step| script.step(step));
    // The last state of each revision that has not been joined.
    let steps = &record.history.steps()[..last];
    let is_final = |&state: &Vertex| {
        let rev = record.owner(state);
        let ends_it = |step: &Step| matches!(*step, Step::Join { other, .. } if other == rev);
        !steps[state..].iter().any(|step| step.target() == rev || ends_it(step))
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
                let (rev, [first, again]) =
                    (record.owner(state), record.values[state].contrast(again));
                let message = format!("r{rev} ended with {first}, but with {again}{}", setting());
                return Check::broken("value", message);
            }
            Answer::Conflict => {
                let step = &record.history.steps()[state - 1];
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
/// steps that involve any of its revisions have been taken.
fn other_schedule(record: &Record<'_>, count: usize) -> SmallVec<[usize; 32]> {
    let mut touching: SmallVec<[Steps; 8]> =
        smallvec![Steps::default(); record.history.revisions()];
    let mut waits_for: SmallVec<[Steps; 32]> = SmallVec::new();
    for (index, step) in record.history.steps()[..count].iter().enumerate() {
        let (one, another) = (step.rev(), step.merged().unwrap_or(step.target()));
        waits_for.push(touching[one] | touching[another]);
        (touching[one], touching[another]) = (Steps::only(index), Steps::only(index));
    }
    let (mut order, mut taken) = (SmallVec::new(), Steps::default());
    while let Some(step) =
        (0..count).rfind(|&it| !taken.has(it) && (waits_for[it] - taken).is_empty())
    {
        order.push(step);
        taken = taken | Steps::only(step);
    }
    order
}
