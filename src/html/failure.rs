//! A failure as a part of a page.

use std::fmt::Write;

use revcheck_semantics::{Start, State, syntax};

use super::Page;
use super::difference::show_difference;
use super::parts::{WIDTH, source};
use super::player::show_player;
use crate::Failure;
use crate::numbers::counted;
use revcheck_harness::page::escape;

/// The most characters of a state that is shown on its own.
const LONGEST_STATE: usize = 100_000;

/// What went wrong, the program, its executions to step through, and the states that differ.
pub(crate) fn show_failure(page: &mut Page, failure: &Failure) {
    page.heading(format!("Violation of {}", failure.oracle()));
    page.message(failure.violation().message()).facts(facts(failure));
    match &failure.recipe().start {
        Start::Program(program) => _ = page.subheading("Program").code(source(program)),
        Start::State(state) => show_state(page, "Start state", state),
    }
    if let Some(caveat) = failure.caveat() {
        page.note(format!("{caveat}."));
    }
    if let Some(program) = failure.failing_program() {
        page.code(program);
    }
    show_executions(page, failure);
    show_states(page, failure);
    let text = escape(failure.to_file_text());
    let _ = writeln!(
        page.body,
        "<details><summary>The failure file, for <code>revcheck replay</code></summary>\
             <pre class=\"code\">{text}</pre></details>"
    );
}

fn show_executions(page: &mut Page, failure: &Failure) {
    let semantics = &failure.semantics;
    match failure.traces() {
        [] => {}
        // The player opens just before the step at fault if there is one, and otherwise at the
        // last state.
        [trace] => {
            let at_fault = usize::from(!failure.violation().branches().is_empty());
            let opening = trace.steps().len().saturating_sub(at_fault);
            show_player(page.subheading("Execution"), semantics, &[("", trace)], opening)
        }
        traces => {
            let labels: Vec<String> =
                ('A'..).take(traces.len()).map(|letter| format!("Execution {letter}")).collect();
            let panes: Vec<_> = labels.iter().map(String::as_str).zip(traces).collect();
            show_player(page.subheading("Executions"), semantics, &panes, 0)
        }
    }
}

/// Compares the last two states that the oracle names, or else the ends of the executions.
fn show_states(page: &mut Page, failure: &Failure) {
    let traces = failure.traces().first_chunk().map(|[a, b]| [a, b]);
    let named = failure.violation().states();
    let (alone, pair) = match named.split_last_chunk() {
        Some((alone, [a, b])) => (alone, Some([(a.0.as_str(), &a.1), (b.0.as_str(), &b.1)])),
        None => (named, traces.map(|[a, b]| [("last state", a.end()), ("last state", b.end())])),
    };
    for (label, state) in alone {
        show_state(page, &capitalised(label), state);
    }
    let Some([left, right]) = pair else { return };
    match traces.filter(|[a, b]| a.end() == left.1 && b.end() == right.1) {
        Some(traces) => {
            let labels = [format!("A: {}", left.0), format!("B: {}", right.0)];
            page.subheading("The difference between the last states");
            show_difference(page, [(&labels[0], left.1), (&labels[1], right.1)], Some(traces))
        }
        None => show_difference(page.subheading("The difference"), [left, right], None),
    }
}

fn show_state(page: &mut Page, label: &str, state: &State) {
    let text = syntax::abbreviate(state, LONGEST_STATE);
    let is_whole = text.chars().count() < LONGEST_STATE;
    page.subheading(label).code(if is_whole { syntax::print_state(state, WIDTH) } else { text });
}

fn facts(failure: &Failure) -> Vec<(&'static str, String)> {
    let mut facts = vec![("size", counted(failure.size() as u64, "node"))];
    let unshrunk = failure.unshrunk_size.filter(|size| *size > failure.size());
    facts.extend(unshrunk.map(|size| ("shrunk from", size.to_string())));
    facts.extend(Some(failure.flags().join(" ")).filter(|f| !f.is_empty()).map(|f| ("under", f)));
    facts.extend(failure.renaming().map(|pairs| ("renaming", pairs)));
    facts.extend(failure.origin.clone().map(|origin| ("found in", origin)));
    facts.extend(failure.file().map(|path| ("file", path.display().to_string())));
    facts
}

fn capitalised(label: &str) -> String {
    let mut rest = label.chars();
    rest.next().into_iter().flat_map(char::to_uppercase).chain(rest).collect()
}
