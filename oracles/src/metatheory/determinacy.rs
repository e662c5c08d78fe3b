use revcheck_semantics::equivalence::equivalent;
use revcheck_semantics::{Case, Execution, Limits, Move, Outcome, Renaming, Rid, State};

use crate::support::image::rename_state;
use crate::support::mirror::mirror;
use crate::support::quote;
use crate::{Answer, Inquiry, Oracle, Violation};

/// `determinacy`: if `e ↓ s` and `e ↓ s′`, then `s ≈ s′`.
///
/// Isabelle: `determinacy`. The maximal executions of a case are compared with each other. An
/// execution may begin with any identifier for its main revision, so the first is also compared
/// with one that begins with another. The oracle gives up on an execution that a limit cut off.
pub fn determinacy() -> Oracle {
    Oracle::inquiring_on_cases("determinacy", "maximal executions end in equivalent states", judge)
        .with_lemma("determinacy")
}

fn judge(inquiry: &mut Inquiry<'_>, case: &Case) -> Answer {
    let executions = case.executions();
    let Some(first) = executions.iter().find(|execution| execution.is_maximal()) else {
        return if executions.is_empty() { Answer::NotApplicable } else { Answer::CUT_OFF };
    };
    let others = executions.iter().filter(|other| !std::ptr::eq(first, *other));
    let compared = others.map(|other| match other.is_maximal() {
        true => Answer::check(equivalent(first.end(), other.end()), || two_ends(first, other)),
        false => Answer::CUT_OFF,
    });
    Answer::all(compared.chain(std::iter::once_with(|| vary_main(inquiry, first))))
}

/// Compares the end of `execution` with that of a run whose main revision has another identifier.
fn vary_main(inquiry: &mut Inquiry<'_>, execution: &Execution) -> Answer {
    let semantics = inquiry.semantics;
    // `mimicking` may have made such a run already, and then its end need only be final.
    if inquiry.renaming.revision(Rid::MAIN) != Rid::MAIN
        && (execution.visits().len() == 1 || inquiry.has_mimicked(execution))
        && semantics.steps(&rename_state(inquiry, execution.end())).is_empty()
    {
        return Answer::Held;
    }
    // Nothing else is renamed, so that a difference can be put down to the main revision.
    let unused = execution.visits().iter().map(|visit| visit.state().unused_revision());
    let main = unused.fold(Rid::MAIN, Rid::max);
    let swap = Renaming::swap_revisions(Rid::MAIN, main);
    let (copies, start) = (mirror(semantics, execution, &swap), || swap.state(execution.start()));
    let mut end = copies.last().map_or_else(start, |last| last.next().clone());
    if !semantics.steps(&end).is_empty() {
        // It has not followed the execution to an end, so it goes on in any way that it can.
        let moves: Vec<Move> = copies.iter().map(|copy| Move::of(copy)).collect();
        let fuel = Limits::SHORT.steps + 2 * execution.visits().len() as u64;
        let again = Execution::replay(semantics, start(), &moves, Limits::SHORT.with_steps(fuel));
        if !again.is_maximal() {
            return Answer::GaveUp("a run with another main revision that did not end");
        }
        end = again.end().clone();
    }
    Answer::check(equivalent(execution.end(), &end), || {
        Violation::new(format!(
            "The program {}. If its main revision is called {main} and not {}, it ends in a state \
             that no renaming makes equal to that one.",
            ending(execution.end()),
            Rid::MAIN,
        ))
        .with_state("the final state", execution.end().clone())
        .with_state(format!("the final state with {main} as main"), end)
        .with_branch(execution.steps().cloned())
    })
}

#[cold]
fn two_ends(a: &Execution, b: &Execution) -> Violation {
    let (one, other) = (ending(a.end()), ending(b.end()));
    let message = if one == other {
        format!(
            "Two executions of the program end in states that no renaming makes equal, although \
             each {one}."
        )
    } else {
        format!("One execution of the program {one}, and another {other}.")
    };
    Violation::new(message)
        .with_state("one final state", a.end().clone())
        .with_state("another final state", b.end().clone())
        .with_branch(a.steps().cloned())
        .with_branch(b.steps().cloned())
}

fn ending(end: &State) -> String {
    match Outcome::of(end) {
        Outcome::Finished(value) if value.has_identifiers() => "finishes".into(),
        Outcome::Finished(value) => format!("finishes with {}", quote(&value)),
        Outcome::Collapsed => "collapses to ε".into(),
        _ => "gets stuck".into(),
    }
}
