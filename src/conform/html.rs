//! The reports of a run and of a replay as pages.

use revcheck_semantics::Semantics;

use super::area::Status;
use super::replay::{Replay, Rerun};
use super::subject::printable;
use super::{Finding, Report};
use crate::Conclusion;
use crate::html::{Cell, Page, Tone};
use crate::numbers::{counted, grouped};

/// A longer history is left to the failure file.
const SHOWN_EARLIER: usize = 20;

fn tone(conclusion: Conclusion) -> Tone {
    match conclusion {
        Conclusion::Pass => Tone::Good,
        Conclusion::Violation => Tone::Bad,
        Conclusion::Inconclusive => Tone::Unsure,
    }
}

impl Report {
    pub(crate) fn to_html(&self) -> String {
        let mut page = Page::new(format!("revcheck conform: {}", printable(&self.greeting.name)));
        page.verdict(tone(self.verdict()), self.summary()).figures([
            ("programs", grouped(self.programs)),
            ("runs", grouped(self.runs)),
            ("processes", grouped(self.processes)),
            ("faults", self.findings().count().to_string()),
        ]);
        for note in &self.notes {
            page.paragraph(format!("Note: {note}"));
        }
        let rows = self.rows.iter().map(|row| {
            let tone = match row.status() {
                Status::Pass => Tone::Good,
                Status::Fail => Tone::Bad,
                Status::NotDeclared => Tone::Plain,
                Status::Masked | Status::CutShort | Status::NotRun => Tone::Unsure,
            };
            let result = Cell::badge(tone, row.status().label());
            vec![
                Cell::code(row.area.name()),
                result,
                Cell::count(row.passed),
                Cell::count(row.failed),
                Cell::text(row.remarks()),
            ]
        });
        page.heading("Features").table(&["feature", "result", "passed", "failed", "remarks"], rows);
        for (index, finding) in self.findings.iter().enumerate() {
            finding.show(page.heading(self.title(index)), self.variant.semantics());
        }
        if self.noise.total() > 0 {
            page.heading("Noise")
                .paragraph(self.noise_heading())
                .code(self.noise.lines().join("\n"));
        }
        page.finish()
    }
}

impl Replay {
    pub(crate) fn to_html(&self) -> String {
        let mut page = Page::new(format!("revcheck replay: {}", self.name));
        let rows = self.files.iter().map(|(path, _, rerun)| {
            let (conclusion, detail) = rerun.outcome();
            vec![
                Cell::code(path.display()),
                Cell::badge(tone(conclusion), super::report::word(conclusion)),
                Cell::text(detail),
            ]
        });
        page.verdict(tone(self.verdict()), self.summary())
            .table(&["file", "result", "remarks"], rows);
        for (path, variant, rerun) in &self.files {
            if let Rerun::Failed(finding) = rerun {
                finding.show(page.heading(path.display()), variant.semantics());
            }
        }
        page.finish()
    }
}

impl Finding {
    fn show(&self, page: &mut Page, semantics: &Semantics) {
        let file = self.file().map(|file| ("file", file.display().to_string()));
        page.facts(
            [("right", self.right().to_string()), ("got", self.got())].into_iter().chain(file),
        );
        page.facts(self.conditions().into_iter().map(|condition| ("when", condition)));
        let earlier = self.trial.earlier.len();
        if earlier > 0 {
            page.paragraph(format!(
                "First, in the same process, {}:",
                counted(earlier as u64, "program")
            ));
            for term in self.earlier().take(SHOWN_EARLIER) {
                page.source(term);
            }
            page.paragraph(match earlier.saturating_sub(SHOWN_EARLIER) {
                0 => "Then:".into(),
                more => format!("After {more} more:"),
            });
        }
        page.program(self.program(), semantics);
        for (stream, tail) in [("output", &self.log.noise), ("error", &self.log.stderr)] {
            if tail.total() > 0 {
                page.paragraph(format!("The end of standard {stream}:"))
                    .code(tail.lines().join("\n"));
            }
        }
    }
}
