//! Running a scene once before it is used, to see whether its statements can step.
//!
//! Declared types say little about what a rule accepts. `dequeue` may need a queue that is not
//! empty, and a `Handle` may have to come from `newlv`. A revision that is stuck is never joined, so
//! one such statement would waste the whole scene.

use std::panic::{AssertUnwindSafe, catch_unwind};

use revcheck_semantics::{Machine, Name, Outcome, Semantics, Term};

use super::script::Script;
use crate::config::limits_for;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum DryRun {
    /// Each revision of the script got to its end, or was removed.
    Completes,
    /// One is stuck or waits for ever, or the state collapsed.
    Stops,
    /// It reached a limit, as when a stored function calls itself. Such a case is slow to check.
    RunsAway,
    /// A rule panicked. The scene is kept as it is, so that the campaign reports the panic.
    Panics,
}

pub(super) fn dry_run(semantics: &Semantics, script: &Script) -> DryRun {
    // An extension may keep stuck revisions of its own. Those of the script end in this variable.
    let end = Name::new("y'");
    let program = script.program(Term::var(end), &Term::var(end));
    let limits = limits_for(program.size());
    let run = catch_unwind(AssertUnwindSafe(|| {
        let mut machine = Machine::new(semantics, program, limits);
        let is_held_up = |expr: &Term| !expr.is_value() && expr.has_free(end);
        match machine.run() {
            Outcome::OutOfFuel(_) => DryRun::RunsAway,
            Outcome::Finished(_)
                if !machine.state().iter().any(|(_, it)| is_held_up(it.expr())) =>
            {
                DryRun::Completes
            }
            _ => DryRun::Stops,
        }
    }));
    run.unwrap_or(DryRun::Panics)
}
