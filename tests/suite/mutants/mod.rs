//! The planted bugs, and the oracles that they test.

mod command;
mod manual;
mod no_false_alarms;
mod rediscoveries;
mod witnesses;

use revcheck::{Check, Conclusion, Term};

/// Whether `oracle` fails on some schedule of `source`.
fn violates(check: Check, source: &str, oracle: &str) -> bool {
    let program: Term = source.parse().unwrap();
    let check = check.program("witness", program).only([oracle]).jobs(1).without_shrinking();
    let report = check.run().unwrap();
    assert!(report.failures().iter().all(|failure| failure.oracle() == oracle), "{report}");
    report.verdict() == Conclusion::Violation
}
