//! The claim that a well-typed program does not get stuck.

use revcheck_semantics::{Execution, Expr, Rid, Rule, Semantics, State, Term};

use crate::support::quote;
use crate::{Answer, Oracle, Violation};

/// `progress`: each execution of a [well-typed](Semantics::is_well_typed) program ends with a value
/// in every revision, or in an error. So no revision is stuck, or blocked for ever.
///
/// `is_error` says whether a final state is an error that the calculus allows. `ε`, to which a second
/// join collapses, always is. An added rule that only ever steps to the same state counts as blocked.
/// Any other loop may be the program's own, so the oracle gives up on it.
pub fn progress(is_error: impl Fn(&State) -> bool + Send + Sync + 'static) -> Oracle {
    let about = "a well-typed program is never stuck or blocked for ever";
    Oracle::on_cases_with_limits("progress", about, move |semantics, case| {
        if !case.start().program().is_some_and(|program| semantics.is_well_typed(program)) {
            return Answer::NotApplicable;
        }
        Answer::all(case.executions().iter().map(|run| judge(semantics, run, &is_error)))
    })
}

fn judge(semantics: &Semantics, run: &Execution, is_error: impl Fn(&State) -> bool) -> Answer {
    let last = run.visits().iter().position(|visit| {
        let mut steps = visit.steps().iter();
        steps.all(|step| matches!(step.rule(), Rule::Custom(_)) && step.next() == visit.state())
    });
    let Some(last) = last else { return Answer::CUT_OFF };
    let end = run.visits()[last].state();
    let unfinished = end.iter().filter(|(_, local)| !local.expr().is_value());
    let stuck = unfinished.map(|(r, local)| (r, semantics.focus(local.expr())));
    // A revision that waits to join a stuck one is not the cause.
    let cause = stuck.min_by_key(|(_, term)| matches!(term.view(), Expr::Join(_)));
    match cause.filter(|_| !is_error(end)) {
        None => Answer::Held,
        Some((r, term)) => Violation::new(complaint(semantics, r, term))
            .with_state("the final state", end.clone())
            .with_branch(run.steps().take(last).cloned())
            .into(),
    }
}

fn complaint(semantics: &Semantics, r: Rid, term: &Term) -> String {
    let fault = match semantics.is_redex(term) {
        true => format!("is blocked for ever at {}", quote(term)),
        false => format!("is stuck at {}, which is no redex", quote(term)),
    };
    format!("The program is well typed, but {r} {fault}.")
}
