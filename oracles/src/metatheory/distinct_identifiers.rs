use revcheck_semantics::{Event, Step, Visit};

use crate::support::quote;
use crate::{Answer, Oracle, Violation};

/// `distinct-identifiers`: no step allocates one location twice, or forks one revision twice.
///
/// The paper needs no such lemma, since each of its rules makes at most one thing. A rule of yours
/// that makes two under one identifier loses the first, and no other oracle can tell.
pub fn distinct_identifiers() -> Oracle {
    let about = "no step allocates or forks one identifier twice";
    Oracle::inquiring_on_states("distinct-identifiers", about, |_, visit| judge(visit))
        .on_unreachable_states_too()
}

/// An allocation or a fork, whether the location is in a local store or is shared.
fn making(event: &Event) -> Option<Event> {
    match *event {
        Event::Allocated(l) | Event::AllocatedShared(l) => Some(Event::Allocated(l)),
        Event::Forked(_) => Some(*event),
        _ => None,
    }
}

fn judge(visit: &Visit) -> Answer {
    let mut answer = Answer::NotApplicable;
    for step in visit.steps() {
        for (at, event) in step.events().iter().enumerate() {
            let Some(made) = making(event) else { continue };
            if step.events()[..at].iter().any(|earlier| making(earlier) == Some(made)) {
                return twice(step, made).into();
            }
            answer = Answer::Held;
        }
    }
    answer
}

#[cold]
fn twice(step: &Step, event: Event) -> Violation {
    let (what, kind) = match event {
        Event::Allocated(l) => (format!("allocates {l}"), "location"),
        Event::Forked(r) => (format!("forks {r}"), "revision"),
        _ => unreachable!("only allocations and forks are compared"),
    };
    let (r, rule, redex) = (step.revision(), step.rule(), quote(step.redex()));
    Violation::new(format!(
        "{r}'s {rule} on {redex} {what} twice, so the second {kind} replaces the first. \
         `fresh_{kind}()` gives the same identifier each time a rule calls it; \
         `another_{kind}()` gives a further one."
    ))
    .with_state("after the step", step.next().clone())
    .with_branch([step.clone()])
}
