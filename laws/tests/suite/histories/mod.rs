//! Generated histories, the laws and shrinking together, on correct merges and on planted faults.

mod correct;
mod document;
mod faulty;
mod merges;
mod own;
mod replicas;

use revcheck_laws::released::histories::{Plan, shrink};
use revcheck_laws::released::history::{Data, Features, History, Signature};
use revcheck_laws::released::laws::{Counts, Fault, Judge, Law, Subject};

/// Code under test, with what it declares.
struct Specimen {
    name: String,
    data: Data,
    features: Features,
    signatures: Vec<Signature>,
    subject: Box<dyn Subject>,
}

/// A fault that a campaign found.
struct Found {
    /// The index of the first failing history.
    index: u64,
    shrunk: History,
    fault: Fault,
    /// The runs that shrinking took.
    runs: usize,
}

impl Specimen {
    fn new(name: &str, data: Data, declared: &str, subject: impl Subject + 'static) -> Self {
        let mut features = Features::default();
        for feature in declared.split_whitespace() {
            features.stateless |= feature == "stateless";
            assert!(feature == "stateless" || features.declare(feature));
        }
        let (name, subject) = (format!("{name} on {data}"), Box::new(subject));
        Self { name, data, features, signatures: Vec::new(), subject }
    }

    /// Runs up to `cases` histories, and shrinks the first that breaks one of `laws`.
    fn campaign(&mut self, laws: &[Law], seed: u64, cases: u64) -> Result<Counts, Box<Found>> {
        let plan = Plan::new(&[self.data], self.features, &self.signatures);
        let (judge, mut counts) =
            (Judge::new(self.features).only(laws.to_vec()), Counts::default());
        let mut faults = |history: &History| {
            judge.check(history, &mut *self.subject, &mut counts).faults().to_vec()
        };
        for index in 0..cases {
            let history = plan.history(seed, index);
            let Some(first) = faults(&history).into_iter().next() else { continue };
            let mut runs = 0;
            let mut same = |history: &History| {
                runs += 1;
                faults(history).into_iter().find(|it| (it.law, it.kind) == (first.law, first.kind))
            };
            let shrunk = shrink(&history, |it| same(it).is_some());
            let fault = same(&shrunk).expect("a shrunk history still fails");
            return Err(Box::new(Found { index, shrunk, fault, runs }));
        }
        Ok(counts)
    }
}

impl std::fmt::Debug for Found {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { index, shrunk, fault, runs } = self;
        write!(
            f,
            "history {index}, shrunk in {runs} runs:\n{shrunk}\n{}: {}",
            fault.law, fault.message
        )
    }
}
