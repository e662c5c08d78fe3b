//! Compares the steps of one revision with those of the second transcription of Figure 1.

use revcheck_semantics::{Head, Isolation, Local, Rid, Rule, Semantics, State, Step, Store, Visit};

use super::figure_1::{Transition, transitions};
use super::nameless::Nameless;
use crate::memo::Topic;
use crate::support::choices::{lacks_location, lacks_revision};
use crate::support::{describe, naive, quote, revisions};
use crate::{Answer, Inquiry, Violation};

/// Whether each revision's steps are exactly the figure's. That does not apply to a revision for
/// which either has a step by a rule that is `exempt`.
pub(crate) fn all_steps_agree(
    (inquiry, topic): (&mut Inquiry<'_>, Topic),
    visit: &Visit,
    exempt: impl Fn(Rule) -> bool,
) -> Answer {
    let Inquiry { semantics, memo, .. } = inquiry;
    if !naive::is_small_by(memo, visit.state()) {
        return naive::TOO_LARGE;
    }
    Answer::all(revisions(visit).map(|revision @ (.., steps)| {
        let judge = || steps_agree(semantics, visit.state(), revision, &exempt);
        // By the figure, only these rules look beyond their own revision.
        let looks_around = |step: &Step| {
            matches!(step.redex().head(), Head::Ref(_) | Head::Fork | Head::Join) || is_added(step)
        };
        if steps.iter().any(looks_around) {
            judge()
        } else {
            memo.about_steps(topic, revision, judge)
        }
    }))
}

fn steps_agree(
    semantics: &Semantics,
    state: &State,
    (r, local, own): (Rid, &Local, &[Step]),
    exempt: impl Fn(Rule) -> bool,
) -> Answer {
    let steps = || own.iter().filter(|step| !is_added(step));
    // Any unused identifier will do, so the figure is asked about the one that the stepper took.
    let location =
        steps().filter_map(|step| step.fresh().location()).find(|&l| lacks_location(state, l));
    let revision =
        steps().filter_map(|step| step.fresh().revision()).find(|&r| lacks_revision(state, r));
    let unused =
        (location.unwrap_or(state.unused_location()), revision.unwrap_or(state.unused_revision()));
    let forked = |cell: &_| semantics.forked_cell(cell);
    let Ok(expected) = transitions(semantics.settings(), state, (r, local), unused, forked) else {
        return Answer::NotApplicable;
    };
    if own.iter().any(|step| semantics.special_case_of(step.rule()).is_some()) {
        return Answer::NotApplicable;
    }
    if steps().map(|step| step.rule()).chain(expected.iter().map(|right| right.rule)).any(exempt) {
        return Answer::NotApplicable;
    }
    if let Some(step) = steps().find(|step| !expected.iter().any(|right| agree(step, right))) {
        let alike = |right: &&Transition| right.fresh == step.fresh() || right.rule != step.rule();
        return wrong_step(state, step, expected.iter().find(alike)).into();
    }
    let Some(missing) =
        expected.iter().find(|right| !steps().any(|step| step.fresh() == right.fresh))
    else {
        return Answer::Held;
    };
    Violation::new(format!(
        "Figure 1 lets {r} take a step by {}, which the semantics lacks.",
        missing.rule
    ))
    .with_state("the state", state.clone())
    .with_state("by Figure 1", missing.next.clone())
    .into()
}

/// Whether a step is by a rule that the user added, of which the figure knows nothing.
pub(super) fn is_added(step: &Step) -> bool {
    matches!(step.rule(), Rule::Custom(_))
}

fn agree(step: &Step, right: &Transition) -> bool {
    (step.rule(), step.fresh()) == (right.rule, right.fresh)
        && difference(step.next(), &right.next).is_none()
}

/// Where two states differ, up to the names of bound variables in expressions.
fn difference(got: &State, right: &State) -> Option<String> {
    for (r, right) in right.iter() {
        let Some(got) = got.get(r) else { return Some(format!("{r} should be there")) };
        if got.is_shared_with(right) {
            continue;
        }
        let (a, b) = (got.expr(), right.expr());
        if a != b && (a.size() != b.size() || Nameless::of(a) != Nameless::of(b)) {
            return Some(format!("the expression of {r} should be {}", quote(b)));
        }
        let stores = [
            ("local store", got.store(), right.store()),
            ("snapshot", got.snapshot(), right.snapshot()),
        ];
        for (name, got, right) in stores {
            if let Some(fault) = store_difference(got, right) {
                return Some(format!("the {name} of {r} should {fault}"));
            }
        }
    }
    got.iter().find(|(r, _)| right.get(*r).is_none()).map(|(r, _)| format!("{r} should be gone"))
}

fn store_difference(got: &Store, right: &Store) -> Option<String> {
    if got.is_shared_with(right) {
        return None;
    }
    let wrong = right.iter().find_map(|(l, right)| {
        let (isolation, writes) = (right.isolation(), right.writes());
        match got.get(l).filter(|got| got.value() == right.value()) {
            None => Some(format!("map {l} to {}", quote(right.value()))),
            Some(got) if got.isolation() != isolation => Some(format!("have {l} as {isolation}")),
            // No merge of a versioned location depends on the count.
            Some(got) if got.writes() != writes && isolation != Isolation::Versioned => {
                Some(format!("have {writes} as the count of writes to {l}"))
            }
            Some(_) => None,
        }
    });
    wrong.or_else(|| {
        got.iter().find(|(l, _)| right.get(*l).is_none()).map(|(l, _)| format!("not map {l}"))
    })
}

#[cold]
fn wrong_step(state: &State, step: &Step, right: Option<&Transition>) -> Violation {
    let (name, redex) = (describe(step), quote(step.redex()));
    let violation = match right {
        None => Violation::new(format!("Figure 1 does not allow {name} on {redex}."))
            .with_state("the state", state.clone()),
        Some(right) => Violation::new(match difference(step.next(), &right.next) {
            Some(fault) if right.rule == step.rule() => {
                format!("After {name} on {redex}, Figure 1 says that {fault}.")
            }
            _ => format!(
                "Figure 1 does not allow {name} on {redex}: the step there is by {}.",
                right.rule
            ),
        })
        .with_state("by Figure 1", right.next.clone()),
    };
    violation.with_state("by the semantics", step.next().clone()).with_branch([step.clone()])
}
