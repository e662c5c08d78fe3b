//! Turns a session that has ended into its report.

use std::time::Instant;

use revcheck_semantics::Conflict;

use super::Report;
use super::bench::Stop;
use super::protocol::Greeting;
use super::session::Session;
use crate::numbers::counted;
use crate::variant::Variant;

impl Session<'_> {
    pub(super) fn report(
        mut self,
        greeting: Greeting,
        variant: Variant,
        seed: u64,
        start: Instant,
        stop: Option<Stop>,
    ) -> Report {
        self.shared = None;
        self.model.set_deadline(None);
        let others = || Conflict::ALL.iter().copied().filter(|&other| other != greeting.conflict);
        let mut notes = Vec::new();

        // One wrong value can fit by chance, so the claim rests on the right ones too.
        let mut fits = Vec::new();
        if self.merges.iter().any(|(program, answer)| *answer != program.right) {
            let fit = |other| {
                self.merges.iter().all(|(program, answer)| {
                    self.model.answer_under(other, program).as_ref() == Some(answer)
                })
            };
            fits.extend(others().filter(|&other| fit(other)));
        }
        if let Some(first) = fits.first() {
            let names: Vec<_> = fits.iter().map(|fit| fit.name()).collect();
            notes.push(format!(
                "all {} values compared of programs with merge functions fit --conflict {}; if that is meant, greet with \"conflict\": \"{first}\"",
                self.merges.len(),
                names.join(" or ")
            ));
        }
        notes.extend(self.ledger.kinship());
        match &stop {
            Some(Stop::Interrupted) => notes.push("interrupted".into()),
            Some(Stop::Lost(error)) => notes.push(format!("stopped at a restart: {error}")),
            Some(Stop::Time) | None => {}
        }
        if self.late > 0 {
            notes.push(format!(
                "{} came after the time allowed ({} s, and more for a large program) and counted as passed; raise --timeout if the library or the machine is that slow",
                counted(self.late, "right answer"),
                self.bench.timeout.as_secs_f64()
            ));
        }
        notes.extend(
            self.bench
                .untidy
                .take()
                .map(|how| format!("at the end of its input the adapter {how}")),
        );

        let mut findings = Vec::new();
        for (index, (finding, areas)) in self.ledger.into_findings().into_iter().enumerate() {
            for row in self.rows.iter_mut().filter(|row| areas.contains(&row.area)) {
                if finding.is_doubt() {
                    row.undone = Some("a program timed out once".into());
                } else {
                    row.own.push(index);
                }
            }
            findings.push(finding);
        }
        Report {
            greeting,
            variant,
            seed,
            programs: self.programs,
            runs: self.bench.runs,
            processes: self.bench.processes,
            time: start.elapsed(),
            rows: self.rows,
            findings,
            fits,
            noise: self.bench.noise(),
            notes,
            must_be_whole: self.latest.is_some(),
            broken_off: matches!(stop, Some(Stop::Interrupted | Stop::Lost(_))),
        }
    }
}
