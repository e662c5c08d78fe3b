//! A conjecture as an oracle: a revision only ever joins one that it forked itself.
//!
//! It is false, because a handle is a value like any other.
//!
//! ```sh
//! cargo run --release --example own_oracle -- check --oracle joins-own-children
//! ```

use revcheck::semantics::{Event, Execution};
use revcheck::{Check, Oracle, Verdict, Violation};

/// The conjecture, judged on each execution of a case.
pub fn oracle() -> Oracle {
    Oracle::on_cases("joins-own-children", "a joinee is a child of its joiner", |_, case| {
        Verdict::all(case.executions().iter().map(judge))
    })
}

fn judge(execution: &Execution) -> Verdict {
    // Without a join the conjecture says nothing, and that is counted apart from holding.
    let mut verdict = Verdict::NotApplicable;
    let mut forks = Vec::new();
    for step in execution.steps() {
        let me = step.revision();
        for event in step.events() {
            match *event {
                Event::Forked(child) => forks.push((me, child)),
                Event::Joined(r) if forks.contains(&(me, r)) => verdict = Verdict::Held,
                Event::Joined(r) => {
                    let violation = Violation::new(format!("{me} joins {r}, but did not fork it."));
                    return violation.with_branch(execution.steps().cloned()).into();
                }
                _ => {}
            }
        }
    }
    verdict
}

fn main() -> std::process::ExitCode {
    revcheck::cli::main(Check::default().oracle(oracle()))
}
