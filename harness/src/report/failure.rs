//! One finding as text, as JSON and on a page, and the choice of those that are shown in full.

use std::fmt;

use serde_json::{Value, json};

use super::layout::{clipped, cut, labelled};
use crate::page::Page;
use crate::triage::Finding;

/// More earlier cases than this are left to the failure file and the JSON.
const SHOWN_EARLIER: usize = 3;

/// The indices of up to `most` findings: the first, and then each time the one that is least like
/// those before it. `findings` has the smallest first.
pub(super) fn most_unlike(findings: &[&Finding], most: usize) -> Vec<usize> {
    let mut chosen: Vec<usize> = Vec::new();
    while chosen.len() < most {
        let nearest =
            |at: usize| chosen.iter().map(|&it| distance(findings[it], findings[at])).min();
        // A failure that was not shrunk is too long to be worth reading as a second example.
        let repeats =
            |at: usize| chosen.iter().any(|&it| findings[it].symptom == findings[at].symptom);
        let rest = (0..findings.len()).filter(|at| !chosen.contains(at));
        let rest = rest.filter(|&at| findings[at].minimal || !repeats(at));
        let Some(next) = rest.rev().max_by_key(|&at| nearest(at)) else { break };
        chosen.push(next);
    }
    chosen.sort_unstable();
    chosen
}

fn distance(a: &Finding, b: &Finding) -> [bool; 4] {
    [
        a.symptom.kind != b.symptom.kind,
        a.symptom != b.symptom,
        !a.traits.is_subset(&b.traits) && !b.traits.is_subset(&a.traits),
        a.account.title != b.account.title,
    ]
}

/// The labelled texts of a finding, without the empty ones.
fn fields(finding: &Finding) -> Vec<(&'static str, String)> {
    let account = &finding.account;
    let earlier = finding.earlier.iter().filter(|_| finding.earlier.len() <= SHOWN_EARLIER);
    let mut fields: Vec<_> = earlier.map(|text| ("earlier", text.clone())).collect();
    fields.extend(account.facts.iter().cloned());
    fields.push(("when", finding.observations()));
    fields.push(("stdout", account.log.noise.lines().join("\n")));
    fields.push(("stderr", account.log.stderr.lines().join("\n")));
    fields.push(match finding.saved.path.as_ref().map(|path| path.display()) {
        Some(path) if finding.is_confirmed() => ("file", path.to_string()),
        Some(path) => ("record", format!("{path} (it may pass when replayed)")),
        None if account.facts.iter().any(|(label, _)| *label == finding.nouns[0]) => {
            ("", "".into())
        }
        // Without a file, this is the only text from which the case can be run again.
        None => (finding.nouns[0], finding.text.clone()),
    });
    fields.retain(|(_, text)| !text.is_empty());
    fields
}

/// `text` as an indented block of at most `most` lines, and an empty line.
pub(super) fn block(text: &str, most: usize) -> Vec<String> {
    let mut lines = clipped(text.lines().map(|line| format!("  {line}")).collect(), most);
    lines.extend((!lines.is_empty()).then(String::new));
    lines
}

/// The body of a finding, with at most `most` lines for each of its parts.
pub(super) fn lines(finding: &Finding, most: usize) -> Vec<String> {
    let mut lines = block(&finding.account.story, most);
    for (label, text) in fields(finding) {
        lines.extend(clipped(labelled(&format!("  {label:<8} "), &text), most));
    }
    lines
}

pub(super) fn show(page: &mut Page, finding: &Finding) {
    let (long, short): (Vec<_>, Vec<_>) =
        fields(finding).into_iter().partition(|(_, text)| text.contains('\n'));
    page.facts(short).body += &finding.account.html;
    if !finding.account.story.is_empty() {
        page.code(&finding.account.story);
    }
    for (label, text) in long {
        page.subheading(label).code(text);
    }
}

pub(super) fn to_json(finding: &Finding) -> Value {
    let path = finding.saved.path.as_ref().map(|path| path.display().to_string());
    let rate = finding.rate;
    let counts = json!({"failed": rate.failed, "runs": rate.runs, "processes": rate.processes});
    let common = json!({
        "program": finding.text,
        "size": finding.size,
        "file": path.as_ref().filter(|_| finding.is_confirmed()),
        "record": path.as_ref().filter(|_| !finding.is_confirmed()),
        "earlier": finding.earlier,
        "confirmed": finding.is_confirmed(),
        "rechecked": rate.runs > 0,
        "shrunk": finding.minimal,
        "only_first": finding.only_first(),
        "rate": (rate.runs > 0).then_some(counts),
        "failures": finding.failures,
        "stdout": finding.account.log.noise.lines(),
        "stderr": finding.account.log.stderr.lines(),
    });
    joined(common, &finding.account.json)
}

/// The fields of two objects.
pub(super) fn joined(mut object: Value, more: &Value) -> Value {
    for (key, value) in more.as_object().into_iter().flatten() {
        object[key] = value.clone();
    }
    object
}

/// A finding by itself is shown with all its lines.
impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        lines(self, usize::MAX).iter().try_for_each(|line| writeln!(f, "{}", cut(line)))
    }
}
