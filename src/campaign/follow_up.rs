//! Short campaigns that follow the main one, to find an example for something that it reports.

use revcheck_generators::Generator;

use super::{Check, Source};
use crate::{Failure, Report};

impl Check {
    /// Gives each note in `report` a shrunk example, from the first case that gave rise to it.
    pub(super) fn illustrate_notes(&self, report: &mut Report) {
        for (oracle, index) in report.tally.first_noted.clone() {
            let Some(index) = index else { continue };
            let check = self.follow_up(oracle).seed(report.seed());
            let check = match &self.source {
                Source::Generated => check.start_at(index).cases(index + 1),
                Source::Programs(all) => {
                    Self { source: Source::Programs(vec![all[index as usize].clone()]), ..check }
                }
                _ => check.start_at(index),
            };
            if let Some(failure) = check.first_failure() {
                report.add_note(index, &failure);
            }
        }
    }

    /// A generated program on which `oracle` fails, if a short campaign finds one.
    pub(super) fn program_that_fails(&self, oracle: &str) -> Option<String> {
        let has_additions = self.variant.semantics().has_additions();
        let of_programs = Generator::ALL.iter().copied().filter(|generator| match generator {
            Generator::States => false,
            Generator::Scenes => has_additions,
            _ => true,
        });
        let config = self.config.clone().with_generators(of_programs);
        let check = self.follow_up(oracle).generators(config).seed(0);
        let failure = check.cases(Failure::PROGRAMS_SEARCHED).first_failure()?;
        (failure.oracle() == oracle).then(|| failure.program())
    }

    /// The same campaign with one oracle, which saves no file and shows no progress.
    fn follow_up(&self, oracle: &str) -> Self {
        let quiet = Self { time: None, out: None, progress: None, ..self.clone() };
        quiet.only([oracle]).shard(1, 1).start_at(0)
    }

    fn first_failure(&self) -> Option<Failure> {
        self.run().ok()?.failures().first().cloned()
    }
}
