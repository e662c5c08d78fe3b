//! A failure as a part of a page.

use std::fmt::Write;

use revcheck_semantics::{Start, State, syntax};

use super::Page;
use super::page::{WIDTH, escape};
use crate::Failure;
use crate::numbers::counted;

/// The most characters of a state that is shown on its own.
const LONGEST_STATE: usize = 100_000;

impl Page {
    /// What went wrong, the program, its executions to step through, and the states that differ.
    pub(crate) fn failure(&mut self, failure: &Failure) -> &mut Self {
        self.heading(format!("Violation of {}", failure.oracle()));
        self.message(failure.violation().message()).facts(facts(failure));
        match &failure.recipe().start {
            Start::Program(program) => self.subheading("Program").source(program),
            Start::State(state) => self.state("Start state", state),
        };
        self.executions(failure).states(failure);
        let text = escape(failure.to_file_text());
        let _ = writeln!(
            self.body,
            "<details><summary>The failure file, for <code>revcheck replay</code></summary>\
             <pre class=\"code\">{text}</pre></details>"
        );
        self
    }

    fn executions(&mut self, failure: &Failure) -> &mut Self {
        let semantics = &failure.semantics;
        match failure.traces() {
            [] => self,
            // The player opens just before the step at fault if there is one, and otherwise at the
            // last state.
            [trace] => {
                let at_fault = usize::from(!failure.violation().branches().is_empty());
                let opening = trace.steps().len().saturating_sub(at_fault);
                self.subheading("Execution").player(semantics, &[("", trace)], opening)
            }
            traces => {
                let labels: Vec<String> = ('A'..)
                    .take(traces.len())
                    .map(|letter| format!("Execution {letter}"))
                    .collect();
                let panes: Vec<_> = labels.iter().map(String::as_str).zip(traces).collect();
                self.subheading("Executions").player(semantics, &panes, 0)
            }
        }
    }

    /// Compares the last two states that the oracle names, or else the ends of the executions.
    fn states(&mut self, failure: &Failure) -> &mut Self {
        let traces = failure.traces().first_chunk().map(|[a, b]| [a, b]);
        let named = failure.violation().states();
        let (alone, pair) = match named.split_last_chunk() {
            Some((alone, [a, b])) => (alone, Some([(a.0.as_str(), &a.1), (b.0.as_str(), &b.1)])),
            None => {
                (named, traces.map(|[a, b]| [("last state", a.end()), ("last state", b.end())]))
            }
        };
        for (label, state) in alone {
            self.state(&capitalised(label), state);
        }
        let Some([left, right]) = pair else { return self };
        match traces.filter(|[a, b]| a.end() == left.1 && b.end() == right.1) {
            Some(traces) => {
                let labels = [format!("A: {}", left.0), format!("B: {}", right.0)];
                self.subheading("The difference between the last states");
                self.difference([(&labels[0], left.1), (&labels[1], right.1)], Some(traces))
            }
            None => self.subheading("The difference").difference([left, right], None),
        }
    }

    fn state(&mut self, label: &str, state: &State) -> &mut Self {
        let text = syntax::abbreviate(state, LONGEST_STATE);
        let is_whole = text.chars().count() < LONGEST_STATE;
        self.subheading(label).code(if is_whole { syntax::print_state(state, WIDTH) } else { text })
    }
}

fn facts(failure: &Failure) -> Vec<(&'static str, String)> {
    let mut facts = vec![("size", counted(failure.size() as u64, "node"))];
    let unshrunk = failure.unshrunk_size.filter(|size| *size > failure.size());
    facts.extend(unshrunk.map(|size| ("shrunk from", size.to_string())));
    facts.extend(Some(failure.flags().join(" ")).filter(|f| !f.is_empty()).map(|f| ("under", f)));
    facts.extend(failure.origin.clone().map(|origin| ("found in", origin)));
    facts.extend(failure.file().map(|path| ("file", path.display().to_string())));
    facts
}

fn capitalised(label: &str) -> String {
    let mut rest = label.chars();
    rest.next().into_iter().flat_map(char::to_uppercase).chain(rest).collect()
}
