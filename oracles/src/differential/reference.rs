use revcheck_semantics::{
    Case, Execution, Isolation, Local, Renaming, Rid, Rule, Semantics, State, Step, Store, Subst,
    Visit,
};

use super::big_step::{self, Ending, Seen};
use super::figure_1::{Transition, transitions};
use super::nameless::Nameless;
use crate::support::choices::{lacks_location, lacks_revision};
use crate::support::{describe, naive, quote};
use crate::{Oracle, Verdict, Violation};

/// The most steps in an execution that the big-step evaluator repeats. It copies stores at a fork.
const MOST_STEPS: usize = 10_000;

/// `reference`: the steps from each state are exactly those of a second, naive transcription of
/// Figure 1, and each maximal execution ends as a big-step evaluator says.
///
/// Both follow the declared settings, and neither shares the stepper's logic. Steps that involve a
/// user's primitive, added rule or isolation type are left out. The evaluator also leaves out `--subst paper`
/// and `constant`, and executions in which a weak side condition let an identifier be reused.
pub fn reference() -> Oracle {
    let about = "each step is a naive Figure 1's, and each outcome a big-step evaluator's";
    Oracle::on_states("reference", about, judge_steps).and_on_cases(judge_outcomes).differential()
}

fn judge_steps(semantics: &Semantics, visit: &Visit, _: &Renaming) -> Verdict {
    let state = visit.state();
    if !naive::is_small(state) {
        return Verdict::NotApplicable;
    }
    Verdict::all(state.iter().map(|(r, local)| steps_agree(semantics, visit, r, local)))
}

fn steps_agree(semantics: &Semantics, visit: &Visit, r: Rid, local: &Local) -> Verdict {
    let (state, settings) = (visit.state(), semantics.settings());
    let steps = || visit.steps().iter().filter(|step| step.revision() == r && !is_added(step));
    // Any unused identifier will do, so the figure is asked about the one that the stepper took.
    let location =
        steps().filter_map(|step| step.fresh().location()).find(|&l| lacks_location(state, l));
    let revision =
        steps().filter_map(|step| step.fresh().revision()).find(|&r| lacks_revision(state, r));
    let unused =
        (location.unwrap_or(state.unused_location()), revision.unwrap_or(state.unused_revision()));
    let forked = |cell: &_| semantics.forked_cell(cell);
    let Ok(expected) = transitions(settings, state, (r, local), unused, forked) else {
        return Verdict::NotApplicable;
    };
    let mut own = visit.steps().iter().filter(|step| step.revision() == r && is_added(step));
    if own.any(|step| semantics.special_case_of(step.rule()).is_some()) {
        return Verdict::NotApplicable;
    }
    if let Some(step) = steps().find(|step| !expected.iter().any(|right| agree(step, right))) {
        let alike = |right: &&Transition| right.fresh == step.fresh() || right.rule != step.rule();
        return wrong_step(state, step, expected.iter().find(alike)).into();
    }
    let Some(missing) =
        expected.iter().find(|right| !steps().any(|step| step.fresh() == right.fresh))
    else {
        return Verdict::Held;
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
fn is_added(step: &Step) -> bool {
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

fn judge_outcomes(semantics: &Semantics, case: &Case) -> Verdict {
    let settings = semantics.settings();
    let program = case.start().program().filter(|program| naive::is_small_term(program));
    let Some(program) = program.filter(|_| settings.subst == Subst::Avoiding) else {
        return Verdict::NotApplicable;
    };
    let comparable = |execution: &&Execution| {
        execution.is_maximal()
            && execution.visits().len() <= MOST_STEPS
            && !execution.steps().any(is_added)
            && !reuses_identifiers(execution)
    };
    let executions: Vec<&Execution> = case.executions().iter().filter(comparable).collect();
    // An execution that collapses may be much shorter than the evaluator's way there.
    let fuel = executions.iter().map(|execution| execution.visits().len() + 500).max();
    let Some(right) = fuel.and_then(|fuel| big_step::evaluate(program, settings.conflict, fuel))
    else {
        return Verdict::NotApplicable;
    };
    Verdict::all(executions.into_iter().map(|execution| {
        let got = Ending::of(execution.end());
        Verdict::check(got == right, || {
            let (got, right) = contrast(&got, &right);
            Violation::new(format!(
                "The execution ends with {got}, but a big-step evaluation with {right}."
            ))
            .with_state("the final state", execution.end().clone())
            .with_branch(execution.steps().cloned())
        })
    }))
}

fn reuses_identifiers(execution: &Execution) -> bool {
    execution.visits().iter().zip(execution.steps()).any(|(visit, step)| {
        step.fresh().location().is_some_and(|l| !lacks_location(visit.state(), l))
            || step.fresh().revision().is_some_and(|r| !lacks_revision(visit.state(), r))
    })
}

/// The first thing that differs, as it is in each.
fn contrast(a: &Ending, b: &Ending) -> (String, String) {
    let value = |seen: &Seen| seen.value.as_ref().map_or("stuck".into(), |v| format!("at `{v}`"));
    let store = |seen: &Seen| {
        let values: Vec<&str> = seen.cells.iter().map(|(_, value)| value.as_str()).collect();
        format!("seeing the stored values [{}]", values.join(", "))
    };
    let facts = |ending: &Ending| {
        let Some(main) = &ending.main else { return vec!["a collapse to ε".to_string()] };
        let others =
            ending.others.iter().map(|seen| format!("a child {}, {}", value(seen), store(seen)));
        let left = format!("{} unjoined besides main", ending.others.len());
        [format!("main {}", value(main)), format!("main {}", store(main)), left]
            .into_iter()
            .chain(others)
            .collect()
    };
    let differing = facts(a).into_iter().zip(facts(b)).find(|(a, b)| a != b);
    differing.unwrap_or_else(|| ("some isolation types".into(), "others".into()))
}
