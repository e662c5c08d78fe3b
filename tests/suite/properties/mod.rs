//! Properties of the calculus through proptest, quickcheck and arbitrary.

mod equality;
mod with_arbitrary;
mod with_proptest;
mod with_quickcheck;

use revcheck::generators::samples::{Reachable, Scheduled};
use revcheck::semantics::equivalence::equivalent;
use revcheck::semantics::{Execution, Lid, Limits, Outcome, Renaming, Rid, Visit};
use revcheck::{Semantics, State, Term};

/// The first oracle on states that a reachable state violates, with its message.
fn complaint(semantics: &Semantics, state: &State) -> Option<String> {
    let visit = Visit::new(semantics, state.clone());
    // Under the identity renaming, mimicking would have nothing to check.
    let (r, l) = (state.unused_revision(), state.unused_location());
    let renaming = Renaming::swap_revisions(Rid(1), r).then(&Renaming::swap_locations(Lid(1), l));
    revcheck::oracles::all().iter().find_map(|oracle| {
        let violation = oracle.judge_state(semantics, &visit, &renaming, true).violation()?;
        Some(format!("{}: {}", oracle.name(), violation.message()))
    })
}

fn round_trips(program: &Term) -> bool {
    program.to_string().parse::<Term>().is_ok_and(|parsed| parsed == *program)
}

/// Determinacy, for this schedule against round-robin.
fn ends_like_round_robin(semantics: &Semantics, run: &Scheduled) -> bool {
    let own = run.execution();
    let other = Execution::replay(semantics, own.start().clone(), &[], Limits::SHORT);
    !own.is_maximal() || !other.is_maximal() || equivalent(own.end(), other.end())
}

/// Whether its program and its schedule do lead to the state.
fn is_reached(reached: &Reachable) -> bool {
    let (start, schedule) = (State::initial(reached.program().clone()), reached.schedule());
    let again = Execution::replay(&Semantics::new(), start, &schedule, Limits::LONG.with_steps(0));
    again.schedule() == schedule && again.end() == reached.state()
}

// False claims, for the shrinkers to refute with something small.

fn never_collapses(run: &Scheduled) -> bool {
    run.execution().outcome() != Outcome::Collapsed
}

fn has_under_three_revisions(reached: &Reachable) -> bool {
    assert!(is_reached(reached), "{reached:?}");
    reached.state().len() < 3
}

fn never_writes(program: &Term) -> bool {
    !program.subterms().any(|node| matches!(node.view(), revcheck::Expr::Set(..)))
}
