//! Reruns failure files, and histories that a person wrote.

use std::time::Instant;

use revcheck_harness::Error;
use revcheck_harness::report::{Replayed, Report};
use revcheck_harness::subject::lock;
use revcheck_harness::triage::{Rerun, Runner};

use super::file::Stored;
use super::job::HistoryJob;
use super::options::Laws;
use super::story;
use super::triples;
use crate::files::folder::Folder;
use crate::laws::{Ending, Law};
use crate::targets::greeting::Greeting;

impl Laws {
    /// Runs each history in a fresh process, and each triple, with the laws and the features that
    /// it records.
    #[doc(hidden)]
    pub fn replay(&self, files: Vec<Stored>, triples: Vec<Folder>) -> Result<Report, Error> {
        let start = Instant::now();
        let mut replayed = Vec::new();
        let mut greeting = None;
        if !files.is_empty() || triples.is_empty() {
            greeting = Some(self.replay_histories(files, &mut replayed)?);
        }
        let mut summary = None;
        if !triples.is_empty() {
            let replay = triples::replay(self, triples)?;
            replayed.extend(replay.files);
            greeting = Some(replay.greeting);
            summary = Some(replay.summary);
        }
        let (name, warnings) = greeting.map(|it| (it.name, it.warnings)).unwrap_or_default();
        let mut report = Report::of_replay(&name, replayed, start.elapsed());
        report.warnings.extend(warnings);
        summary.inspect(|summary| summary.add_to(&mut report));
        Ok(report)
    }

    fn replay_histories(
        &self,
        files: Vec<Stored>,
        replayed: &mut Vec<Replayed>,
    ) -> Result<Greeting, Error> {
        let mut job = self.job()?;
        let greeting = job.greeting.clone();
        for file in files {
            let (rerun, story) = match greeting.clone().declaring(&file.declared) {
                Err(why) => (Rerun::NotRun(why), String::new()),
                Ok(greeting) => {
                    let mut laws = file.chosen.clone().unwrap_or(Law::EVERY.into());
                    laws.retain(|&law| {
                        self.is_usual(law) || (file.law == Some(law) && law != Law::Conflict)
                    });
                    job.judge = greeting.judge().only(laws);
                    job.greeting = greeting;
                    rerun(&job, &file)
                }
            };
            replayed.push(Replayed { path: file.path, rerun, story });
        }
        Ok(greeting)
    }
}

/// What came of `file`, and its steps with their values if it ran and broke no law.
fn rerun(job: &HistoryJob, file: &Stored) -> (Rerun, String) {
    let greeting = &job.greeting;
    let history = file.history();
    let mut histories = file.trial.earlier.iter().chain([&file.trial.case]);
    if let Some(why) = histories.find_map(|history| greeting.lacks(history)) {
        return (Rerun::NotRun(why), String::new());
    }
    let rerun = Runner::new(job, job.clock.clone(), job.timeout).replay(&file.trial, &file.path);
    let (Rerun::Passed(_), Some(outcome)) = (&rerun, lock(&job.last_pass).take()) else {
        return (rerun, String::new());
    };
    let run = &outcome.run;
    let end = story::early_end(run);
    let mut text = story::timeline(history, run, greeting.features.stateless).text();
    // A conflict is an honest answer to a history. Any other early end leaves the history untested.
    let untested = match (run.ending(), file.law) {
        (_, Some(law)) if !job.judge.asks(law, history.data()) => {
            Some(format!("it broke the law `{law}`, which is not asked of {}", greeting.name))
        }
        _ if !Law::EVERY.iter().any(|&law| job.judge.asks(law, history.data())) => {
            Some(format!("none of its laws is asked of {}", greeting.name))
        }
        (Ending::Finished | Ending::Conflict(_) | Ending::Aborted, _)
            if outcome.untested.is_some() =>
        {
            outcome.untested.map(String::from)
        }
        _ if run.gave_up() => Some("a law could not be decided".into()),
        (Ending::Conflict(_), _) => {
            text.extend(end);
            None
        }
        _ => end,
    };
    (untested.map_or(rerun, Rerun::Undecided), text)
}
