//! What triage needs to know about the cases that it is given.

use std::time::Duration;

use crate::shrink::Judgement;

use crate::document::Document;
use crate::subject::{Stop, Trouble};

/// A kind of testing: what its cases are, and how one is run and judged.
pub trait Job: Sync {
    /// It should be cheap to clone.
    type Case: Clone + PartialEq + Send + Sync;
    /// What was seen when a case failed.
    type Evidence: Clone + Send + Sync;
    /// The code under test, started. It must end on drop.
    type Process: Send;

    /// What reports call one case, and several: `program` and `programs`.
    const NOUN: [&'static str; 2];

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

    /// How long a large case is expected to take. It is zero for an ordinary one.
    fn cost(&self, _case: &Self::Case) -> Duration {
        Duration::ZERO
    }

    /// Whether the code under test may run parts of `case` at once, so that a race is possible.
    fn overlaps(&self, _case: &Self::Case) -> bool {
        false
    }

    /// A harmless case to run first, which tells whether a failure needs an unused process.
    fn warm_up(&self) -> Option<Self::Case> {
        None
    }

    /// A smaller case that `judge` says fails, and whether the search came to its end. `known` has
    /// the shrunk cases of the known faults with the same symptom, for a search that avoids them.
    fn shrink(
        &self,
        case: &Self::Case,
        known: &[Self::Case],
        judge: &mut dyn FnMut(&Self::Case) -> Judgement,
    ) -> (Self::Case, bool);

    /// Whether `case` does everything that the `shrunk` case does, and so may meet the same fault.
    fn covers(&self, case: &Self::Case, shrunk: &Self::Case) -> bool;

    /// Whether two shrunk failures with the same symptom are to be reported as one fault.
    fn alike(&self, a: Shown<'_, Self>, b: Shown<'_, Self>) -> bool {
        self.covers(a.0, b.0) || self.covers(b.0, a.0)
    }

    /// Whether the fault that `plain` shows could well be behind a failure of `other` with the same
    /// symptom, even if that does not shrink to it. `other` is then shown under `plain`.
    fn may_cause(&self, _symptom: &Symptom, _plain: &Self::Case, _other: &Self::Case) -> bool {
        false
    }

    /// The failure file of `case` alone. Triage adds what else it takes to see the failure.
    fn document(&self, case: &Self::Case, evidence: &Self::Evidence) -> Document;

    /// `case` on one line, for the header `earlier` of a failure file.
    fn line(&self, case: &Self::Case) -> String;
}

/// A case, and the evidence that it fails.
pub type Shown<'a, J> = (&'a <J as Job>::Case, &'a <J as Job>::Evidence);

/// The way in which a case fails, without the details that vary from case to case. Shrinking keeps
/// the symptom, and failures with different symptoms are never grouped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Symptom {
    /// A short name, such as `wrong-value`. It becomes part of the failure file's name.
    pub kind: &'static str,
    detail: String,
    fate: Fate,
}

/// What a failure leaves of the process.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Fate {
    Alive,
    Broken,
    Hung,
}

impl Symptom {
    /// A wrong answer, after which the process can be sent another case. Only the first few words
    /// of `message` count, and no numbers, since those vary with the case, and no paths.
    pub fn answer(kind: &'static str, message: &str) -> Symptom {
        let words = message.split_whitespace().filter(|word| !word.contains(['/', '\\']));
        let words = words.flat_map(|word| word.split(|c: char| !c.is_alphanumeric()));
        let words = words.filter(|word| word.len() > 1 && word.chars().all(char::is_alphabetic));
        Symptom { kind, detail: words.take(8).collect::<Vec<_>>().join(" "), fate: Fate::Alive }
    }

    /// A `crash`, a `hang` or a `bad-answer`, after which the process is not used again.
    pub fn trouble(trouble: &Trouble) -> Symptom {
        let (kind, fate) = match trouble {
            Trouble::Crash(_) => ("crash", Fate::Broken),
            Trouble::Hang(_) => ("hang", Fate::Hung),
            Trouble::Garbled(_) => ("bad-answer", Fate::Broken),
        };
        Symptom { kind, detail: String::new(), fate }
    }

    pub fn is_hang(&self) -> bool {
        self.fate == Fate::Hung
    }

    /// Whether the process crashed or left the protocol.
    pub(super) fn is_breakdown(&self) -> bool {
        self.fate == Fate::Broken
    }

    /// Whether the process can be sent another case.
    pub fn leaves_process_alive(&self) -> bool {
        self.fate == Fate::Alive
    }
}
