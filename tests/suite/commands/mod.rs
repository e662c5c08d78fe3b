//! The command line, as users and scripts meet it.

mod check;
mod false_passes;
mod files;
mod help;
#[cfg(target_os = "linux")]
mod limits;
mod replay;
mod run;
mod shards;
#[cfg(target_os = "linux")]
mod trouble;

use serde_json::Value;

/// The smallest program on which SC_fork breaks determinacy.
const RACE: &str = r"(\x. rjoin x (rfork x)) (rfork unit)";

/// A report without the one field that differs from run to run.
fn untimed(mut report: Value) -> Value {
    assert!(report.as_object_mut().unwrap().remove("seconds").is_some());
    report
}
