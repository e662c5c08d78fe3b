//! What triage needs to know about the cases that it is given.

use std::path::Path;
use std::time::Duration;

use super::finding::{Account, Found, Traits};
use super::symptom::Symptom;
use crate::files::Saved;
use crate::shrink::Judgement;
use crate::subject::Stop;

pub type FoundBy<J> = Found<<J as Job>::Case, <J as Job>::Evidence>;

/// A kind of testing: what its cases are, and how one is run, judged, shown and saved.
pub trait Job: Sync {
    /// It should be cheap to clone.
    type Case: Clone + PartialEq + Send + Sync;
    /// What was seen when a case failed.
    type Evidence: Clone + Send + Sync;
    /// The code under test, started. It must end on drop.
    type Process: Send;

    /// What reports call one case, and several: `program` and `programs`.
    const NOUN: [&'static str; 2];
    /// What [`size`](Self::size) counts, such as `node`.
    const UNIT: &'static str;

    fn start(&self) -> Result<Self::Process, Stop>;

    /// Runs `case`, and gives evidence if it fails. A wait for longer than `patience` is a hang.
    fn run(
        &self,
        process: &mut Self::Process,
        case: &Self::Case,
        patience: Duration,
    ) -> Result<Option<Self::Evidence>, Stop>;

    /// Lets the process exit, and gives evidence if it crashes instead.
    fn finish(&self, _process: &mut Self::Process) -> Result<Option<Self::Evidence>, Stop> {
        Ok(None)
    }

    fn symptom(&self, case: &Self::Case, evidence: &Self::Evidence) -> Symptom;

    fn size(&self, case: &Self::Case) -> usize;

    /// Words for what `case` holds, such as its operations. Of the shrunk failures that have one
    /// symptom and the same traits, only the smallest is kept.
    fn traits(&self, case: &Self::Case) -> Traits;

    /// How long a large case is expected to take. It is zero for an ordinary one.
    fn cost(&self, _case: &Self::Case) -> Duration {
        Duration::ZERO
    }

    /// A harmless case to run first, which tells whether a failure needs an unused process.
    fn warm_up(&self) -> Option<Self::Case> {
        None
    }

    /// `case` without whatever comes after the point at which it failed.
    fn up_to_failure(&self, case: &Self::Case, _evidence: &Self::Evidence) -> Self::Case {
        case.clone()
    }

    /// A smaller case that `judge` says fails, and whether the search came to its end.
    fn shrink(
        &self,
        case: &Self::Case,
        judge: &mut dyn FnMut(&Self::Case) -> Judgement,
    ) -> (Self::Case, bool);

    /// The same for a case that may well shrink to a failure that is kept already. A job can steer
    /// away from that, or give up early.
    fn shrink_familiar(
        &self,
        case: &Self::Case,
        judge: &mut dyn FnMut(&Self::Case) -> Judgement,
    ) -> (Self::Case, bool) {
        self.shrink(case, judge)
    }

    /// `case` as the JSON has it, under `program` and `earlier`.
    fn text(&self, case: &Self::Case) -> String;

    /// What a report says of this failure.
    fn account(&self, case: &Self::Case, evidence: &Self::Evidence) -> Account;

    /// Saves a failure in `folder`, as a file or as a folder of its own. Triage removes that again
    /// if a smaller failure takes its place. [`Found::save`] writes a `.rev` file.
    fn save(&self, found: &FoundBy<Self>, folder: &Path) -> Saved;
}
