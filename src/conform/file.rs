//! A finding as a failure file. docs/testing-a-library.md describes the headers.

use revcheck_semantics::{Conflict, syntax};

use super::ORACLE;
use super::finding::Finding;
use crate::failure::{Document, WIDTH};
use crate::variant::Variant;

/// The text of the failure file. `declared` is the kind of conflict in the greeting.
pub(super) fn write(finding: &Finding, variant: &Variant, declared: Conflict) -> String {
    let trial = &finding.trial;
    let mut document = Document::new(ORACLE, syntax::print(&trial.program.term, WIDTH));
    document.push_settings(variant.settings());
    variant.mutant().inspect(|mutant| document.push("mutant", mutant));
    document.push("declared", declared);
    if trial.runs > 1 {
        document.push("runs", trial.runs);
    }
    for same in trial.earlier.chunk_by(|a, b| a.term == b.term) {
        document.push("earlier", &same[0].term);
        if same.len() > 1 {
            document.push("times", same.len());
        }
    }
    document.comment(&format!("right: {}\ngot: {}", finding.right(), finding.got()));
    document.comment(&finding.conditions().join("\n"));
    document.to_string()
}
