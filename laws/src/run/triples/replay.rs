//! Runs stored triples: saved failures, or a driver's own test suite.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use revcheck_harness::Error;
use revcheck_harness::numbers::counted;
use revcheck_harness::report::{Replayed, Report};
use revcheck_harness::subject::{Stop, lock};
use revcheck_harness::triage::{self, Job, Rerun, Runner, Trial};

use super::job::TripleJob;
use super::tally::Merges;
use crate::files::diff;
use crate::files::folder::{self, Folder};
use crate::files::judge::Left;
use crate::files::triple::Triple;
use crate::run::options::Laws;
use crate::targets::greeting::Greeting;

/// Stored triples differ widely in size, so the first call says little of how long others may take.
const LEAST_TIMEOUT: Duration = Duration::from_secs(20);
/// With more files than this, a report lists only those that did not pass.
const MOST_LISTED: usize = 10;

/// What came of some triples.
pub(crate) struct Replay {
    pub(crate) greeting: Greeting,
    pub(crate) files: Vec<Replayed>,
    pub(crate) summary: Summary,
}

#[derive(Default)]
pub(crate) struct Summary {
    /// The merges that broke no law.
    merges: Merges,
    /// The triples that Git would settle by itself.
    settled: u64,
}

pub(crate) fn replay(laws: &Laws, folders: Vec<Folder>) -> Result<Replay, Error> {
    let files = &laws.files;
    files.path.as_deref().map_or(Ok(()), folder::check_name).map_err(Error::usage)?;
    let clock = laws.options.clock();
    let job = TripleJob::new(laws, &clock)?;
    let open = |folder: &Folder| {
        let triple = folder
            .open(files.path.as_deref(), files.validator(&clock))
            .map_err(|e| e.to_string())?;
        job.refuses(&triple.kind).map_or(Ok(Arc::new(triple)), |why| Err(why.into()))
    };
    let triples: Vec<Result<Arc<Triple>, String>> = folders.iter().map(open).collect();
    let first = triples.iter().flatten().find(|triple| triple.needs_driver());
    let pace =
        first.map(|it| job.first_call(it, laws.options.timeout)).transpose()?.unwrap_or_default();
    let timeout = laws.options.timeout.unwrap_or(pace.timeout(LEAST_TIMEOUT));
    let runner = Runner::new(&job, clock.clone(), timeout);

    let next = AtomicUsize::new(0);
    let done = Mutex::new(Vec::new());
    let summary = Mutex::new(Summary::default());
    let work = || {
        let mut merger = job.start()?;
        while let at = next.fetch_add(1, Relaxed)
            && let Some(triple) = triples.get(at)
        {
            let path = folders[at].path.clone();
            let (rerun, story) = match triple {
                Ok(triple) => rerun(&runner, &mut merger, triple, &path, &summary),
                Err(why) => (Rerun::NotRun(why.clone()), String::new()),
            };
            lock(&done).push((at, Replayed { path, rerun, story }));
        }
        Ok(())
    };
    triage::in_parallel(laws.options.jobs().min(triples.len()), work).map_err(Stop::into_error)?;
    let mut done = std::mem::take(&mut *lock(&done));
    done.sort_by_key(|(at, _)| *at);
    let files = done.into_iter().map(|(_, file)| file).collect();
    let summary = std::mem::take(&mut *lock(&summary));
    Ok(Replay { greeting: job.greeting.clone(), files, summary })
}

/// What came of `triple`, and its result if that broke no law.
fn rerun(
    runner: &Runner<'_, TripleJob>,
    merger: &mut <TripleJob as Job>::Process,
    triple: &Arc<Triple>,
    path: &std::path::Path,
    summary: &Mutex<Summary>,
) -> (Rerun, String) {
    if !triple.needs_driver() {
        lock(summary).settled += 1;
        return (Rerun::Passed(0), "two of the files are the same, so Git calls no driver".into());
    }
    match runner.job.merge(&mut **merger, triple, runner.timeout) {
        Err(stop) => (Rerun::NotRun(stop.to_string()), String::new()),
        Ok((_, Some(failure))) => match runner.replay(&Trial::alone(Arc::clone(triple)), path) {
            Rerun::Passed(_) => {
                let why = format!(
                    "it failed, but not when it was tried again: {}",
                    failure.breach.message
                );
                (Rerun::Undecided(why), String::new())
            }
            rerun => (rerun, String::new()),
        },
        Ok((verdict, None)) if verdict.left == Left::Nothing => (
            Rerun::Undecided("the driver failed, but `no-error` is not among its laws".into()),
            String::new(),
        ),
        Ok((verdict, None)) => {
            lock(summary).merges.add(verdict.left, false);
            let call = runner.job.memory.call(&mut **merger, &triple.request(), runner.timeout);
            let result = call.ok().and_then(|call| Some(triple.kind.decode(call.result()?)));
            (
                Rerun::Passed(1),
                result.map(|it| diff::show(&triple.texts[0], &it)).unwrap_or_default(),
            )
        }
    }
}

impl Summary {
    pub(crate) fn add_to(&self, report: &mut Report) {
        let Merges { all, clean, conflicts, unchanged, .. } = self.merges;
        if report.excerpts.len() > MOST_LISTED {
            report.excerpts.retain(|(heading, _)| !heading.contains(": right in "));
        }
        if all > 0 {
            let triples = counted(all, "triple");
            report.notes.push(format!("of {triples} that broke no law, {clean} merged cleanly and {conflicts} had a conflict"));
        }
        report.notes.extend(self.merges.notes());
        if self.settled > 0 {
            let triples = counted(self.settled, "triple");
            report.notes.push(format!(
                "Git would call no driver on {triples}, in which two files are the same"
            ));
        }
        if all == unchanged {
            report.doubts.push("the driver merged no triple, and marked no conflict".into());
        }
        report.json["clean"] = clean.into();
        report.json["conflicts"] = conflicts.into();
    }
}
