//! Measures how quickly campaigns find a planted bug.

use rayon::prelude::*;
use revcheck_semantics::Limits;

use crate::guard::guard;
use crate::mutants::Mutant;
use crate::{Check, Error, Failure};

/// One campaign against one mutant, as far as its first failure.
pub(super) struct Trial {
    pub(super) seed: u64,
    pub(super) programs: u64,
    pub(super) seconds: f64,
    pub(super) failure: Option<Failure>,
}

/// The trials of one mutant. There is at least one.
pub(super) struct Trials {
    pub(super) mutant: &'static Mutant,
    pub(super) each: Vec<Trial>,
}

impl Trials {
    /// Runs `check`, which has no mutant yet, once for each seed. A trial takes one thread, so that
    /// its time does not depend on the number of cores.
    pub(super) fn run(
        check: &Check,
        mutant: &'static Mutant,
        seeds: &[u64],
    ) -> Result<Self, Error> {
        let planted = check.clone().mutant(mutant.name())?.jobs(1);
        let trial = |&seed: &u64| {
            let report = planted.clone().seed(seed).run()?;
            let failure = report.failures().first().cloned();
            if let Some(failure) = failure.as_ref().filter(|f| fails_anyway(check, f)) {
                return Err(Error::usage(format!(
                    "`{}` fails without a planted bug too, so its failure says nothing of `{}`; \
                     `revcheck check` shows why, and --skip leaves an oracle out",
                    failure.oracle(),
                    mutant.name(),
                )));
            }
            Ok(Trial { seed, programs: report.programs(), seconds: report.seconds(), failure })
        };
        Ok(Self { mutant, each: seeds.par_iter().map(trial).collect::<Result<_, _>>()? })
    }

    pub(super) fn failures(&self) -> impl Iterator<Item = &Failure> {
        self.each.iter().filter_map(|trial| trial.failure.as_ref())
    }

    /// Whether every trial found the bug.
    pub(super) fn found(&self) -> bool {
        self.failures().count() == self.each.len()
    }

    /// Whether some trial checked programs and did not find the bug.
    pub(super) fn survived(&self) -> bool {
        self.each.iter().any(|trial| trial.failure.is_none() && trial.programs > 0)
    }

    /// The oracle that failed most often, and of those the one that failed first.
    pub(super) fn oracle(&self) -> Option<&'static str> {
        let count = |oracle: &str| self.failures().filter(|f| f.oracle() == oracle).count();
        self.failures().map(Failure::oracle).min_by_key(|oracle| std::cmp::Reverse(count(oracle)))
    }

    /// The median. A trial that found nothing counts with all the programs that it tried.
    pub(super) fn programs(&self) -> u64 {
        median(self.each.iter().map(|trial| trial.programs)).unwrap_or(0)
    }

    /// The median, without shrinking.
    pub(super) fn seconds(&self) -> f64 {
        median(self.each.iter().map(|trial| trial.seconds)).unwrap_or(0.0)
    }

    /// The median over the trials that found the bug.
    pub(super) fn size(&self) -> Option<usize> {
        median(self.failures().map(Failure::size))
    }
}

/// Whether the semantics of `check`, which lacks the bug, fails in the same way.
fn fails_anyway(check: &Check, failure: &Failure) -> bool {
    let semantics = check.variant.semantics();
    let mut oracles = check.known_oracles().iter().map(|(oracle, _)| oracle);
    let oracle = oracles.find(|oracle| oracle.name() == failure.oracle());
    let violated = guard(|| {
        let case = failure.recipe().run(semantics, Limits::SHORT);
        oracle.is_some_and(|oracle| oracle.find_violation(semantics, &case).is_some())
    });
    violated.unwrap_or(true)
}

/// The middle value, or the higher of the two in the middle.
pub(super) fn median<T: PartialOrd + Copy>(values: impl IntoIterator<Item = T>) -> Option<T> {
    let mut values: Vec<T> = values.into_iter().collect();
    values.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
    values.get(values.len() / 2).copied()
}
