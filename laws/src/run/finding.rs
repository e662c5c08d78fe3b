//! One fault, as a report shows it.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use crate::history::History;
use crate::laws::Law;
use serde_json::{Value as Json, json};

use super::story;
use super::timeline::Timeline;
use crate::targets::greeting::Greeting;
use crate::targets::process::Outcome;
use crate::targets::protocol::to_json;
use revcheck_harness::page::Page;
use revcheck_harness::triage;

/// What triage gives for a fault.
pub(super) type Found = triage::Finding<Arc<History>, Outcome>;

/// A history that breaks a law, shrunk as far as time allowed. It displays as the steps with their
/// values, and a sentence on what is wrong.
#[derive(Clone, Debug)]
pub struct Finding {
    pub(super) found: Found,
    /// Whether the code under test is a merge function.
    stateless: bool,
}

impl Finding {
    pub(super) fn new(found: Found, greeting: &Greeting) -> Self {
        Self { found, stateless: greeting.features.stateless }
    }

    /// The law that is broken.
    pub fn law(&self) -> Law {
        self.found.evidence.fault().law
    }

    /// The history that breaks it.
    pub fn history(&self) -> &History {
        &self.found.trial.case
    }

    /// What is wrong, in one sentence.
    pub fn message(&self) -> &str {
        &self.found.evidence.fault().message
    }

    /// The failure file, if one was saved and is known to fail when it is replayed.
    pub fn file(&self) -> Option<&Path> {
        self.found.file()
    }

    /// The law, the data and the size, as in `intent on list (4 steps)`.
    pub(super) fn title(&self) -> String {
        let law = if self.found.is_doubt() { "possible hang" } else { self.law().name() };
        format!("{law} on {} ({})", self.history().data(), self.found.extent("step"))
    }

    fn timeline(&self) -> Timeline<'_> {
        story::timeline(self.history(), &self.found.evidence.run, self.stateless)
    }

    /// The labelled texts below the steps. A text may be empty, or have several lines.
    fn facts(&self) -> Vec<(&'static str, String)> {
        let found = &self.found;
        let mut facts = story::facts(&found.evidence, self.stateless);
        // That a failure repeats every time is the usual case, and not worth a line.
        let is_usual = found.is_steady() && !found.only_first;
        facts.extend((!is_usual).then(|| ("when", found.conditions().join("\n"))));
        let (stdout, stderr) = self.printed();
        facts.extend([("stdout", stdout.join("\n")), ("stderr", stderr.join("\n"))]);
        facts.push(found.file_field());
        facts
    }

    /// What the code under test printed outside the protocol, and on standard error.
    fn printed(&self) -> (Vec<String>, Vec<String>) {
        let log = self.found.evidence.log.as_ref();
        log.map(|log| (log.noise.lines(), log.stderr.lines())).unwrap_or_default()
    }

    pub(super) fn to_json(&self) -> Json {
        let (outcome, (stdout, stderr)) = (&self.found.evidence, self.printed());
        let merge = story::wrong_merge(outcome, self.stateless).map(|merge| {
            json!({
                "base": merge.base.as_ref().map(to_json),
                "mine": to_json(&merge.mine),
                "theirs": to_json(&merge.theirs),
                "result": merge.result.as_ref().map(to_json),
            })
        });
        let own = json!({
            "oracle": self.law().name(),
            "program": self.history().to_string(),
            "data": self.history().data().name(),
            "kind": outcome.fault().kind,
            "message": self.message(),
            "step": outcome.fault().step.map(|step| step + 1),
            "values": outcome.run.values().iter().map(to_json).collect::<Vec<_>>(),
            "merge": merge,
            "stdout": stdout,
            "stderr": stderr,
        });
        self.found.to_json(own, ToString::to_string)
    }

    pub(super) fn show(&self, page: &mut Page) {
        let (timeline, facts) = (self.timeline(), self.facts());
        page.message(self.message()).drawing(&timeline.svg()).code(timeline.text());
        let (short, long): (Vec<_>, Vec<_>) =
            facts.into_iter().skip(1).partition(|(_, text)| !text.contains('\n'));
        page.facts(short.into_iter().filter(|(_, text)| !text.is_empty()));
        for (label, text) in long {
            page.subheading(label).code(text);
        }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}\n{}",
            story::indented(&self.timeline().text()),
            triage::fields(self.facts())
        )?;
        if self.found.saved.path.is_none() {
            // Without a file, this is the only text from which the history can be run again.
            f.write_str(&triage::fields([("history", self.history().to_string())]))?;
        }
        Ok(())
    }
}
