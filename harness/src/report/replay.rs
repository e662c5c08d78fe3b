//! The report of rerunning saved failures.

use std::path::PathBuf;
use std::time::Duration;

use serde_json::json;

use super::{MOST_SHOWN, Report};
use crate::Conclusion;
use crate::numbers::counted;
use crate::triage::Rerun;

/// What came of one file.
pub struct Replayed {
    pub path: PathBuf,
    pub rerun: Rerun,
    /// What there is to show of a run that did not fail. It may be empty.
    pub story: String,
}

impl Report {
    /// The report of a replay on the code called `name`, which took `time`.
    pub fn of_replay(name: &str, files: Vec<Replayed>, time: Duration) -> Report {
        let mut report = Report::new("replay", name, time, [], None);
        let count = files.len();
        let mut entries = Vec::new();
        let mut unchecked = 0;
        for Replayed { path, rerun, story } in files {
            let (verdict, detail) = match rerun {
                Rerun::Passed(runs) => {
                    (Conclusion::Pass, format!("right in {}", counted(runs.into(), "run")))
                }
                Rerun::Failed(finding) => {
                    let kind = finding.symptom.kind.replace('-', " ");
                    report.findings.push(*finding);
                    (Conclusion::Violation, kind)
                }
                Rerun::NotRun(why) => (Conclusion::Inconclusive, format!("not run: {why}")),
                Rerun::Undecided(why) => (Conclusion::Inconclusive, why),
            };
            unchecked += usize::from(verdict == Conclusion::Inconclusive);
            let file = path.display().to_string();
            let story = if count <= MOST_SHOWN { story } else { String::new() };
            report.excerpts.push((format!("{file}: {detail}"), story));
            entries.push(json!({"file": file, "verdict": verdict, "detail": detail}));
        }
        report.json = json!({"files": entries});

        let name = report.short_name();
        let files = counted(count as u64, "file");
        if count == 0 {
            report.doubts.push("there was no file to replay".into());
        } else if unchecked > 0 {
            report.doubts.push(format!("{unchecked} of {files} could not be checked on {name}"));
        }
        report.outcome = match report.findings.len() {
            0 => format!("{name} gets {files} right"),
            failed => format!("{name} fails {failed} of {files}"),
        };
        report
    }
}
