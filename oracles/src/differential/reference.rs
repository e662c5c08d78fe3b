use revcheck_semantics::{Case, Execution, Rule, Semantics, Subst, Visit};

use super::big_step::{self, Ending, Seen};
use super::steps::{all_steps_agree, is_added};
use crate::memo::Topic;
use crate::support::choices::{lacks_location, lacks_revision};
use crate::support::naive;
use crate::{Answer, Inquiry, Oracle, Violation};

/// The most that an execution's forks times its steps may come to. The big-step evaluator copies
/// the stores and their history at each fork.
const MOST_COPYING: usize = 100_000_000;

/// `reference`: the steps from each state are exactly those of a second, naive transcription of
/// Figure 1, and each maximal execution ends as a big-step evaluator says.
///
/// Both follow the declared settings, and neither shares the stepper's logic. Steps that involve a
/// user's primitive, added rule or isolation type are left out. The evaluator also leaves out `--subst paper`
/// and `constant`, and executions in which a weak side condition let an identifier be reused.
pub fn reference() -> Oracle {
    let about = "each step is a naive Figure 1's, and each outcome a big-step evaluator's";
    Oracle::inquiring_on_states("reference", about, judge_steps)
        .and_inquiring_on_cases(|inquiry, case| judge_outcomes(inquiry.semantics, case))
        .differential()
        .being_the_reference()
}

fn judge_steps(inquiry: &mut Inquiry<'_>, visit: &Visit) -> Answer {
    all_steps_agree((inquiry, Topic::Reference), visit, |_| false)
}

fn judge_outcomes(semantics: &Semantics, case: &Case) -> Answer {
    let settings = semantics.settings();
    let program = case.start().program().filter(|_| settings.subst == Subst::Avoiding);
    let Some(program) = program else { return Answer::NotApplicable };
    if !naive::is_small_term(program) {
        return naive::TOO_LARGE;
    }
    if !big_step::knows(program) {
        return Answer::NotApplicable;
    }
    let comparable = |run: &&Execution| !run.steps().any(is_added) && !reuses_identifiers(run);
    let executions: Vec<&Execution> = case.executions().iter().filter(comparable).collect();
    let maximal = || executions.iter().filter(|execution| execution.is_maximal());
    let forks = |run: &Execution| run.steps().filter(|step| step.rule() == Rule::Fork).count();
    if maximal().any(|run| forks(run).saturating_mul(run.visits().len()) > MOST_COPYING) {
        return Answer::GaveUp("an execution with too many forks for the big-step evaluator");
    }
    // An execution that collapses may be much shorter than the evaluator's way there.
    let fuel = maximal().map(|execution| execution.visits().len() + 500).max();
    let right = fuel.and_then(|fuel| big_step::evaluate(program, settings.conflict, fuel));
    Answer::all(executions.iter().map(|execution| {
        if !execution.is_maximal() {
            return Answer::CUT_OFF;
        }
        let Some(right) = &right else {
            return Answer::GaveUp("a program whose big-step evaluation ran out of fuel");
        };
        let got = Ending::of(execution.end());
        Answer::check(got == *right, || {
            let (got, right) = contrast(&got, right);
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
