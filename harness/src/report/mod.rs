//! The report of every test of other people's code: as text, as JSON and as a page.
//!
//! [`Report::new`] takes what triage kept. The job then adds what it alone knows: its table, its
//! notes, and its reasons to doubt a pass. docs/reports.md describes the result.

mod command;
mod failure;
mod layout;
mod replay;

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fmt;
use std::time::Duration;

use serde_json::{Value, json};

pub use self::layout::Table;
use self::layout::{clipped, cut, labelled};
pub use self::replay::Replayed;
use crate::Conclusion;
use crate::numbers::counted;
use crate::page::{Cell, Page, Tone};
use crate::subject::Stop;
use crate::text::{abbreviate, printable};
use crate::triage::{Finding, Options};

/// The most lines of a report. The command line prints two more before it, with the seed.
const MOST_LINES: usize = 98;
/// The most failures that are shown in full.
const MOST_SHOWN: usize = 3;
/// Ways to lay a report out, of which the first that fits is taken: how many failures are shown,
/// and the most lines for each part of one.
const LAYOUTS: [(usize, usize); 7] =
    [(MOST_SHOWN, 80), (MOST_SHOWN, 40), (MOST_SHOWN, 18), (2, 18), (2, 12), (1, 18), (1, 6)];

#[derive(Clone, Debug)]
pub struct Report {
    /// The subcommand, such as `laws`.
    command: &'static str,
    name: String,
    time: Duration,
    /// The violations, and the hangs that could not be confirmed. The smallest come first.
    findings: Vec<Finding>,
    /// What follows `pass:` or `violation:` in the closing line.
    pub outcome: String,
    /// What follows the name there: how much was tested.
    extent: Option<String>,
    /// Why the run is no pass even without a violation. The first is shown.
    pub doubts: Vec<String>,
    /// Texts to show before the table, each with its heading.
    pub excerpts: Vec<(String, String)>,
    /// What was tested.
    pub table: Table,
    pub notes: Vec<String>,
    /// What the user should put right. The command line prints these on standard error.
    pub warnings: Vec<String>,
    /// An object with the job's own fields.
    pub json: Value,
    /// What follows the files in the command that replays them. It is empty if there is none.
    replay: Vec<OsString>,
    seed: Option<u64>,
}

impl Report {
    /// The report of a run that took `time`, kept these findings, and perhaps had to `stop`.
    pub fn new<'f>(
        command: &'static str,
        name: &str,
        time: Duration,
        findings: impl IntoIterator<Item = &'f Finding>,
        stop: Option<Stop>,
    ) -> Report {
        let findings: Vec<Finding> = findings.into_iter().cloned().collect();
        let mut notes = Vec::from_iter(stop.map(|stop| stop.to_string()));
        if let Some(hang) = findings.iter().find(|it| !it.is_violation()) {
            let then = if hang.rate.runs > 0 { "only once" } else { "was not rechecked" };
            notes.push(format!("a {} timed out, but {then}", hang.nouns[0]));
        }
        let doubts = notes.iter().flat_map(|note| note.lines().next()).map(String::from).collect();
        if findings.iter().any(|it| it.symptom.is_hang()) {
            notes.push("if the code is slow and has not hung, raise --timeout".into());
        }
        let outcome = match findings.iter().filter(|it| it.is_violation()).count() {
            0 => "no fault found".into(),
            count => format!("{} kept", counted(count as u64, "failure")),
        };
        let unsaved = findings.iter().find_map(|it| it.saved.problem.clone());
        Report {
            command,
            name: name.into(),
            time,
            findings,
            outcome,
            extent: None,
            doubts,
            excerpts: Vec::new(),
            table: Table::default(),
            notes,
            warnings: Vec::from_iter(unsaved),
            json: Value::Null,
            replay: Vec::new(),
            seed: None,
        }
    }

    /// Says how the run was made. `extent` is how much it tested, as in `600 histories`. `subject`
    /// has the words that name the code to `revcheck replay`, and is empty for Rust code.
    pub fn ran(&mut self, options: &Options, extent: String, subject: &[OsString]) {
        self.seed = Some(options.seed);
        self.extent = Some(format!("{extent}, seed {}", options.seed));
        if let Some(timeout) = options.timeout.filter(|_| !subject.is_empty()) {
            self.replay = vec!["--timeout".into(), timeout.as_secs_f64().to_string().into()];
        }
        self.replay.extend_from_slice(subject);
    }

    fn violations(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(|it| it.is_violation())
    }

    pub fn verdict(&self) -> Conclusion {
        match (self.violations().next(), self.doubts.first()) {
            (Some(_), _) => Conclusion::Violation,
            (None, Some(_)) => Conclusion::Inconclusive,
            (None, None) => Conclusion::Pass,
        }
    }

    fn short_name(&self) -> String {
        abbreviate(&printable(&self.name), 60)
    }

    /// The line that begins with the verdict and a colon.
    fn summary(&self) -> String {
        let mut line = match self.verdict() {
            Conclusion::Pass => format!("pass: {}", self.outcome),
            Conclusion::Violation => format!("violation: {}", self.outcome),
            Conclusion::Inconclusive => format!("inconclusive: {}", self.doubts[0]),
        };
        if let Some(extent) = &self.extent {
            line += &format!(". {}, {extent}, {:.1} s", self.short_name(), self.time.as_secs_f64());
        }
        line
    }

    /// Up to `most` findings to show in full, with their headings, and the other violations. A
    /// hang that was not confirmed is shown only if there is nothing else.
    fn select(&self, most: usize) -> (Vec<(String, &Finding)>, Vec<&Finding>) {
        let mut rest: Vec<_> = self.violations().collect();
        if rest.is_empty() {
            let hangs = self.findings.iter().take(1);
            return (hangs.map(|it| (format!("unconfirmed: {}", it.title()), it)).collect(), rest);
        }
        let mut shown = Vec::new();
        for (removed, at) in failure::most_unlike(&rest, most).into_iter().enumerate() {
            let finding = rest.remove(at - removed);
            shown.push((format!("failure {}: {}", removed + 1, finding.title()), finding));
        }
        (shown, rest)
    }

    /// The lines of the command that replays the findings that are `shown`.
    fn replay_command(&self, shown: &[(String, &Finding)]) -> Vec<String> {
        let mut words: Vec<OsString> = vec!["revcheck".into(), "replay".into()];
        for path in shown.iter().filter_map(|(_, it)| it.saved.path.as_ref()) {
            let is_like_a_flag = path.as_os_str().as_encoded_bytes().starts_with(b"-");
            words.push(
                std::path::Path::new(if is_like_a_flag { "." } else { "" }).join(path).into(),
            );
        }
        if words.len() == 2 || self.replay.is_empty() {
            return Vec::new();
        }
        words.extend_from_slice(&self.replay);
        command::lines(&words)
    }

    fn all_notes(&self) -> impl Iterator<Item = &str> {
        let several = "one bug can fail in several ways, so these failures are no count of bugs";
        let several = self.violations().nth(1).map(|_| several);
        several.into_iter().chain(self.notes.iter().map(String::as_str))
    }

    /// The text in two parts: the details, and the end, which begins with the verdict. This is the
    /// one place that holds a report to its size, for which the warnings count too.
    pub fn text(&self) -> [String; 2] {
        let mut parts = [Vec::new(), Vec::new()];
        for (count, most) in LAYOUTS {
            let (shown, rest) = self.select(count);
            let mut end = labelled("", &self.summary());
            end.extend(self.replay_command(&shown));
            let end = clipped(end, MOST_LINES / 2);
            let room = MOST_LINES - end.len() - self.warning_lines().len();
            let details = self.details(&shown, &rest, most);
            let fits = details.len() <= room;
            parts = [clipped(details, room), end];
            if fits {
                break;
            }
        }
        parts.map(|lines| lines.iter().map(|line| cut(line) + "\n").collect())
    }

    pub fn warning_lines(&self) -> Vec<String> {
        let lines = self.warnings.iter().flat_map(|warning| labelled("warning: ", warning));
        lines.take(12).map(|line| cut(&line)).collect()
    }

    fn details(&self, shown: &[(String, &Finding)], rest: &[&Finding], most: usize) -> Vec<String> {
        let mut lines = Vec::new();
        for (heading, finding) in shown {
            lines.push(heading.clone());
            lines.extend(failure::lines(finding, most));
            lines.push(String::new());
        }
        lines.extend(clipped(by_title(rest).lines(), most.max(12)));
        for (heading, text) in &self.excerpts {
            lines.extend(labelled("", heading));
            lines.extend(failure::block(text, most));
        }
        lines.extend(self.table.lines());
        lines.extend(self.all_notes().flat_map(|note| clipped(labelled("note: ", note), most)));
        lines
    }

    pub fn to_json(&self) -> String {
        let unconfirmed = self.findings.iter().filter(|it| !it.is_violation());
        let replay = self.replay_command(&self.select(MOST_SHOWN).0).join("\n");
        let mut common = json!({
            "verdict": self.verdict(),
            "violations": self.violations().map(failure::to_json).collect::<Vec<_>>(),
            "unconfirmed": unconfirmed.map(failure::to_json).collect::<Vec<_>>(),
            "reason": self.doubts.first().filter(|_| self.verdict() == Conclusion::Inconclusive),
            "name": self.name,
            "seconds": self.time.as_secs_f64(),
            "notes": self.notes,
            "warnings": self.warnings,
            "replay": (!replay.is_empty()).then_some(replay),
        });
        if let Some(seed) = self.seed {
            common["seed"] = seed.into();
        }
        failure::joined(common, &self.json).to_string()
    }

    pub fn to_html(&self) -> String {
        let mut page = Page::new(format!("revcheck {}: {}", self.command, printable(&self.name)));
        page.verdict(Tone::of(self.verdict()), self.summary());
        for note in self.warnings.iter().map(String::as_str).chain(self.all_notes()) {
            page.paragraph(format!("Note: {note}"));
        }
        let (shown, rest) = self.select(MOST_SHOWN);
        for (heading, finding) in &shown {
            failure::show(page.heading(heading), finding);
        }
        show_table(&mut page, "Other failures", &by_title(&rest));
        for (heading, text) in &self.excerpts {
            page.paragraph(heading);
            if !text.is_empty() {
                page.code(text);
            }
        }
        show_table(&mut page, "What was tested", &self.table);
        if let lines @ [_, ..] = &self.replay_command(&shown)[..] {
            page.heading("To replay").code(lines.join("\n"));
        }
        page.finish()
    }
}

/// The table that counts the findings that are not shown in full.
fn by_title(findings: &[&Finding]) -> Table {
    let mut groups: BTreeMap<&str, Vec<&Finding>> = BTreeMap::new();
    for finding in findings {
        groups.entry(&finding.account.title).or_default().push(finding);
    }
    let mut rows = Vec::new();
    for (title, same) in groups {
        let smallest = same.iter().min_by_key(|it| it.size).unwrap_or(&same[0]);
        let size = counted(smallest.size as u64, smallest.unit);
        let file = smallest.saved.path.as_ref().map(|path| path.display().to_string());
        rows.push(vec![title.into(), same.len().to_string(), size, file.unwrap_or_default()]);
    }
    if !rows.is_empty() {
        rows.insert(0, ["other failures", "kept", "smallest", ""].map(String::from).into());
    }
    Table { rows, numbers: 1..3 }
}

fn show_table(page: &mut Page, heading: &str, table: &Table) {
    let Some((headings, rows)) = table.rows.split_first() else { return };
    let cell = |(at, text): (usize, &String)| match text.as_str() {
        _ if table.numbers.contains(&at) => Cell::number(text),
        "pass" => Cell::badge(Tone::Good, text),
        "FAIL" => Cell::badge(Tone::Bad, text),
        _ => Cell::text(text),
    };
    let headings: Vec<&str> = headings.iter().map(String::as_str).collect();
    let rows = rows.iter().map(|row| row.iter().enumerate().map(cell).collect());
    page.heading(heading).table(&headings, rows);
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [details, end] = self.text();
        f.write_str(&details)?;
        self.warning_lines().iter().try_for_each(|line| writeln!(f, "{line}"))?;
        f.write_str(&end)
    }
}
