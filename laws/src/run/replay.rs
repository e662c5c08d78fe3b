//! Reruns failure files, and histories that a person wrote.

use std::fmt;
use std::time::Instant;

use crate::laws::{Ending, Judge, Law};
use serde_json::Value as Json;

use super::file::Stored;
use super::finding::Finding;
use super::job::HistoryJob;
use super::options::Laws;
use super::story;
use revcheck_harness::Error;
use revcheck_harness::page::{Cell, Page, Tone};
use revcheck_harness::subject::lock;
use revcheck_harness::triage::{self, Rerun, Runner};

/// What came of each file. It prints as a paragraph for each, without the summary.
pub struct Replay {
    pub outcomes: triage::Replay<Finding>,
    /// For each file that broke no law, its steps with their values.
    stories: Vec<Option<String>>,
}

impl Laws {
    /// Runs each file in a fresh process, with the laws that it records.
    #[doc(hidden)]
    pub fn replay(&self, files: Vec<Stored>) -> Result<Replay, Error> {
        let (start, mut job) = (Instant::now(), self.job()?);
        let (mut outcomes, mut stories) = (Vec::new(), Vec::new());
        for file in files {
            let laws = file.chosen.clone().unwrap_or(Law::ALL.into());
            job.judge = Judge::new(job.greeting.features).only(laws);
            let (rerun, story) = rerun(&job, &file);
            outcomes.push((file.path, rerun));
            stories.push(story);
        }
        let (name, seconds) = (job.greeting.name, start.elapsed().as_secs_f64());
        Ok(Replay { outcomes: triage::Replay { name, files: outcomes, seconds }, stories })
    }
}

fn rerun(job: &HistoryJob, file: &Stored) -> (Rerun<Finding>, Option<String>) {
    let (greeting, history) = (&job.greeting, file.history());
    let mut histories = file.trial.earlier.iter().chain([&file.trial.case]);
    if let Some(why) = histories.find_map(|history| greeting.lacks(history)) {
        return (Rerun::NotRun(why), None);
    }
    let runner = Runner::new(job, job.clock.clone(), job.timeout);
    let rerun = runner.replay(&file.trial, &file.path, |found| Finding::new(found, greeting));
    let (Rerun::Passed(_), Some(outcome)) = (&rerun, lock(&job.last_pass).take()) else {
        return (rerun, None);
    };
    let (run, end) = (&outcome.run, story::early_end(&outcome.run));
    let mut text = story::timeline(history, run, greeting.features.stateless).text();
    // A conflict is an honest answer to a history. Any other early end leaves the history untested.
    let untested = match (run.ending(), file.law) {
        (_, Some(law)) if !job.judge.asks(law, history.data()) => {
            Some(format!("it broke the law `{law}`, which is not asked of {}", greeting.name))
        }
        _ if run.gave_up() => Some("a law could not be decided".into()),
        (Ending::Conflict(_), _) => {
            text.extend(end.map(|end| end + "\n"));
            None
        }
        _ => end,
    };
    (untested.map_or(rerun, Rerun::Undecided), Some(text))
}

impl Replay {
    pub fn to_json(&self) -> Json {
        self.outcomes.to_json(Finding::to_json)
    }

    pub fn to_html(&self) -> String {
        let outcomes = &self.outcomes;
        let mut page = Page::new(format!("revcheck replay: {}", outcomes.name));
        let rows = outcomes.files.iter().map(|(path, rerun)| {
            let (verdict, detail) = rerun.outcome();
            vec![Cell::code(path.display()), Cell::badge(Tone::of(verdict), detail)]
        });
        page.verdict(Tone::of(outcomes.verdict()), outcomes.summary());
        page.table(&["file", "result"], rows);
        for ((path, rerun), story) in outcomes.files.iter().zip(&self.stories) {
            match (rerun, story) {
                (Rerun::Failed(_, finding), _) => finding.show(page.heading(path.display())),
                (_, Some(story)) => _ = page.heading(path.display()).code(story),
                _ => {}
            }
        }
        page.finish()
    }
}

impl fmt::Display for Replay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for ((path, rerun), story) in self.outcomes.files.iter().zip(&self.stories) {
            writeln!(f, "{}: {}\n", path.display(), rerun.outcome().1)?;
            match (rerun, story) {
                (Rerun::Failed(_, finding), _) => writeln!(f, "{finding}")?,
                (_, Some(story)) => writeln!(f, "{}", story::indented(story))?,
                _ => {}
            }
        }
        Ok(())
    }
}
