//! The reports of `conform`, and of a replay through an adapter, as pages.

use crate::conform::table::Status;
use crate::conform::{Finding, Report};
use crate::html::{self, Cell, Page, Tone};
use crate::numbers::{counted, grouped};
use crate::subject::printable;
use crate::triage::Replay;

/// More earlier programs than this are left to the failure file.
const SHOWN_EARLIER: usize = 20;

pub(super) fn report_page(report: &Report) -> String {
    let mut page = Page::new(format!("revcheck conform: {}", printable(&report.name)));
    page.verdict(Tone::of(report.verdict()), report.summary()).figures([
        ("programs", grouped(report.programs())),
        ("runs", grouped(report.runs)),
        ("processes", grouped(report.processes)),
        ("faults", report.findings().count().to_string()),
    ]);
    for note in &report.notes {
        page.paragraph(format!("Note: {note}"));
    }
    let rows = report.tallies.iter().map(|tally| {
        let tone = match tally.status() {
            Status::Pass => Tone::Good,
            Status::Fail => Tone::Bad,
            Status::NotDeclared => Tone::Plain,
            Status::Masked | Status::CutShort | Status::NotRun => Tone::Unsure,
        };
        let (name, result) =
            (Cell::code(tally.row.name()), Cell::badge(tone, tally.status().label()));
        vec![
            name,
            result,
            Cell::count(tally.passed),
            Cell::count(tally.failed),
            Cell::text(tally.remarks()),
        ]
    });
    page.heading("Features").table(&["feature", "result", "passed", "failed", "remarks"], rows);
    for (index, finding) in report.findings.iter().enumerate() {
        show(page.heading(report.title(index)), finding);
    }
    if report.noise.total() > 0 {
        page.heading("Noise")
            .paragraph(report.noise_heading())
            .code(report.noise.last().join("\n"));
    }
    page.finish()
}

/// The page of a replay. `show` adds one finding to it.
pub(super) fn replay_page<F>(replay: &Replay<F>, show: impl Fn(&mut Page, &F)) -> String {
    let mut page = Page::new(format!("revcheck replay: {}", replay.name));
    let rows = replay.files.iter().map(|(path, rerun)| {
        let (conclusion, detail) = rerun.outcome();
        vec![Cell::code(path.display()), Cell::badge(Tone::of(conclusion), detail)]
    });
    page.verdict(Tone::of(replay.verdict()), replay.summary()).table(&["file", "result"], rows);
    replay.failures().for_each(|(path, finding)| show(page.heading(path.display()), finding));
    page.finish()
}

pub(super) fn show(page: &mut Page, finding: &Finding) {
    let facts = [
        ("right", finding.right().to_string()),
        ("got", finding.got()),
        finding.found.file_field(),
    ];
    page.facts(facts.into_iter().filter(|(_, text)| !text.is_empty()));
    page.facts(finding.conditions().into_iter().map(|condition| ("when", condition)));
    page.facts(finding.related().into_iter().map(|related| ("also", related)));
    let earlier = finding.earlier().count();
    if earlier > 0 {
        page.paragraph(format!(
            "First, in the same process, {}:",
            counted(earlier as u64, "program")
        ));
        for term in finding.earlier().take(SHOWN_EARLIER) {
            page.code(html::source(term));
        }
        page.paragraph(match earlier.saturating_sub(SHOWN_EARLIER) {
            0 => "Then:".into(),
            more => format!("After {more} more:"),
        });
    }
    html::show_program(page, finding.program(), &finding.semantics);
    let log = &finding.found.evidence.log;
    for (stream, lines) in [("output", log.noise.last()), ("error", log.stderr.lines())] {
        if !lines.is_empty() {
            page.paragraph(format!("From standard {stream}:")).code(lines.join("\n"));
        }
    }
}
