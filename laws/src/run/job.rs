//! Histories as cases for [triage](revcheck_harness::triage), which confirms and shrinks failures.

use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use revcheck_harness::files::Saved;
use revcheck_harness::page::Page;
use revcheck_harness::shrink::Judgement;
use revcheck_harness::subject::{Clock, Stop, lock};
use revcheck_harness::triage::{Account, FoundBy, Job, Symptom, Traits};
use serde_json::json;

use super::{file, story};
use crate::generate;
use crate::history::History;
use crate::laws::{Judge, Law};
use crate::step::Action;
use crate::targets::driver::Pace;
use crate::targets::greeting::Greeting;
use crate::targets::process::{Outcome, Problem, Process, Tally, Target};
use crate::targets::protocol::to_json;

/// The code under test, with the laws that it is held to.
pub(super) struct HistoryJob {
    pub(super) target: Arc<dyn Target>,
    pub(super) greeting: Greeting,
    pub(super) judge: Judge,
    /// The laws that are asked, if the user has left some out.
    pub(super) chosen: Option<Vec<Law>>,
    /// The features that the user has added to the greeting's.
    pub(super) declared: Vec<String>,
    pub(super) timeout: Duration,
    /// How long the first call took, if the code is a driver.
    pub(super) pace: Option<Pace>,
    pub(super) clock: Clock,
    /// A process that has been started and not yet used.
    pub(super) unused: Mutex<Option<Box<dyn Process>>>,
    /// The latest run that broke no law, which a replay shows.
    pub(super) last_pass: Mutex<Option<Outcome>>,
}

impl Job for HistoryJob {
    type Case = Arc<History>;
    type Evidence = Outcome;
    type Process = Box<dyn Process>;

    const NOUN: [&'static str; 2] = ["history", "histories"];
    const UNIT: &'static str = "step";

    fn start(&self) -> Result<Self::Process, Stop> {
        let unused = lock(&self.unused).take();
        unused.map_or_else(|| Ok(self.target.start(self.timeout, &self.clock)?.0), Ok)
    }

    fn run(
        &self,
        process: &mut Self::Process,
        history: &Self::Case,
        patience: Duration,
    ) -> Result<Option<Outcome>, Stop> {
        let outcome = process.check(&self.judge, history, patience, &mut Tally::default())?;
        if outcome.is_failure() {
            return Ok(Some(outcome));
        }
        *lock(&self.last_pass) = Some(outcome);
        Ok(None)
    }

    fn symptom(&self, history: &Self::Case, outcome: &Outcome) -> Symptom {
        let fault = outcome.fault();
        let detail = match outcome.problem.as_ref().filter(|_| fault.law == Law::NoError) {
            Some(Problem::Trouble(trouble)) => return Symptom::trouble(trouble),
            Some(Problem::Error(text)) => gist(text),
            None => format!("{} {}", history.data(), fault.kind),
        };
        Symptom::answer(fault.law.name(), &detail)
    }

    fn size(&self, history: &Self::Case) -> usize {
        history.size()
    }

    fn shrink(
        &self,
        history: &Self::Case,
        judge: &mut dyn FnMut(&Self::Case) -> Judgement,
    ) -> (Self::Case, bool) {
        let shrunk = generate::shrink_for(history, &self.greeting.operations, |it| {
            judge(&Arc::new(it.clone()))
        });
        (Arc::new(shrunk.best), shrunk.finished)
    }

    fn traits(&self, history: &Self::Case) -> Traits {
        history.actions().iter().flat_map(words).chain([history.data().to_string()]).collect()
    }

    fn up_to_failure(&self, history: &Self::Case, outcome: &Outcome) -> Self::Case {
        let taken = outcome.fault().step.map_or(0, |step| step + 1);
        Arc::new(history.up_to(taken.min(history.size())))
    }

    fn text(&self, history: &Self::Case) -> String {
        history.to_string()
    }

    fn account(&self, history: &Self::Case, outcome: &Outcome) -> Account {
        let fault = outcome.fault();
        let stateless = self.greeting.features.stateless;
        let timeline = story::timeline(history, &outcome.run, stateless);
        let merge = story::wrong_merge(outcome, stateless).map(|merge| {
            json!({
                "base": merge.base.as_ref().map(to_json),
                "mine": to_json(&merge.mine),
                "theirs": to_json(&merge.theirs),
                "result": merge.result.as_ref().map(to_json),
            })
        });
        Account {
            title: format!("{} on {}", fault.law, history.data()),
            story: timeline.text(),
            facts: story::facts(outcome, stateless),
            log: outcome.log.as_deref().cloned().unwrap_or_default(),
            json: json!({
                "oracle": fault.law.name(),
                "data": history.data().name(),
                "kind": fault.kind,
                "message": fault.message,
                "step": fault.step.map(|step| step + 1),
                "values": outcome.run.values().iter().map(to_json).collect::<Vec<_>>(),
                "merge": merge,
            }),
            html: Page::part().drawing(&timeline.svg()).body.clone(),
        }
    }

    fn save(&self, found: &FoundBy<Self>, folder: &Path) -> Saved {
        let law = found.evidence.fault().law;
        let document =
            file::document(&found.trial.case, law, self.chosen.as_deref(), &self.declared);
        found.save(document, folder, file::one_line)
    }
}

/// The names of the edits in `step`, or else the word after its revision, such as `fork`.
fn words(step: &Action) -> Vec<String> {
    match step.edits() {
        [] => step.verb.to_string().split(' ').take(1).map(String::from).collect(),
        edits => edits.iter().map(|edit| edit.name().into()).collect(),
    }
}

/// The start of an error's text, without what it quotes. A quoted key or value changes as a history
/// shrinks, and would make one error look like many.
pub(super) fn gist(text: &str) -> String {
    // The place of a panic is the same for all the panics in a file, since numbers do not count.
    let message = text.strip_prefix("panicked").and_then(|rest| Some(rest.split_once(": ")?.1));
    let text = message.unwrap_or(text);
    let opens = |&(at, c): &(usize, char)| {
        let in_a_word = text[..at].ends_with(char::is_alphanumeric);
        "\"[{".contains(c) || ("'`".contains(c) && !in_a_word)
    };
    text[..text.char_indices().find(opens).map_or(text.len(), |(at, _)| at)].into()
}

#[cfg(test)]
mod tests {
    use super::gist;

    #[test]
    fn errors_that_differ_only_in_what_they_quote_are_alike() {
        assert_eq!(gist("KeyError('first key')"), gist("KeyError('constructor')"));
        assert_eq!(gist("can't merge [1, 2]"), "can't merge ");
        assert_eq!(gist("panicked at src/lib.rs:3:1: no entry \"a\""), "no entry ");
    }
}
