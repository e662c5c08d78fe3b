//! Histories as cases for [triage](revcheck_harness::triage), which confirms, shrinks and groups failures.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use crate::generate;
use crate::history::{History, Step};
use crate::laws::{Judge, Law};
use revcheck_harness::shrink::Judgement;

use super::{file, story};
use crate::targets::greeting::Greeting;
use crate::targets::process::{Outcome, Problem, Process, Tally, Target};
use revcheck_harness::document::Document;
use revcheck_harness::subject::{Clock, Stop, lock};
use revcheck_harness::triage::{Job, Shown, Symptom};

/// The code under test, with the laws that it is held to.
pub(super) struct HistoryJob {
    pub(super) target: Arc<dyn Target>,
    pub(super) greeting: Greeting,
    pub(super) judge: Judge,
    /// The laws that are asked, if the user has left some out.
    pub(super) chosen: Option<Vec<Law>>,
    pub(super) timeout: Duration,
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
        let (fault, data) = (outcome.fault(), history.data());
        let detail = match outcome.problem.as_ref().filter(|_| fault.law == Law::NoError) {
            Some(Problem::Trouble(trouble)) => return Symptom::trouble(trouble),
            Some(Problem::Error(text)) => gist(text),
            None => format!("{data} {}", fault.kind),
        };
        Symptom::answer(fault.law.name(), &detail)
    }

    fn size(&self, history: &Self::Case) -> usize {
        history.size()
    }

    fn shrink(
        &self,
        history: &Self::Case,
        _known: &[Self::Case],
        judge: &mut dyn FnMut(&Self::Case) -> Judgement,
    ) -> (Self::Case, bool) {
        let shrunk = generate::shrink_with(history, |it| judge(&Arc::new(it.clone())));
        (Arc::new(shrunk.best), shrunk.finished)
    }

    fn covers(&self, history: &Self::Case, shrunk: &Self::Case) -> bool {
        let does = |step: &Step| history.steps().iter().any(|other| action(other) == action(step));
        history.data() == shrunk.data() && shrunk.steps().iter().all(does)
    }

    fn alike(&self, a: Shown<'_, Self>, b: Shown<'_, Self>) -> bool {
        // Nothing tells two hangs apart, and each takes several timeouts to shrink and confirm.
        let both_hang = self.symptom(a.0, a.1).is_hang() && a.0.data() == b.0.data();
        let same_words = a.1.fault().message == b.1.fault().message;
        both_hang || same_words || self.covers(a.0, b.0) || self.covers(b.0, a.0)
    }

    fn document(&self, history: &Self::Case, outcome: &Outcome) -> Document {
        let mut document = file::document(history, outcome.fault().law, self.chosen.as_deref());
        let stateless = self.greeting.features.stateless;
        document.comment(&story::timeline(history, &outcome.run, stateless).text());
        for (label, text) in story::facts(outcome, stateless) {
            document.comment(&format!("{label}: {text}"));
        }
        document
    }

    fn line(&self, history: &Self::Case) -> String {
        file::one_line(history)
    }
}

/// What `step` does, apart from where and with what.
fn action(step: &Step) -> (u8, &str) {
    match step {
        Step::Apply { op, .. } => (0, op.name()),
        Step::Fork { .. } => (1, ""),
        Step::Join { .. } | Step::Pull { .. } => (2, ""),
        Step::Reload { .. } => (3, ""),
    }
}

/// The start of an error's text, without what it quotes. A quoted key or value changes as a history
/// shrinks, and would make one error look like many.
fn gist(text: &str) -> String {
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
