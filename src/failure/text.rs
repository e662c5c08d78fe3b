//! A failure as people read it in a terminal.

use std::fmt::{self, Display, Formatter};

use revcheck_semantics::diagram::Diagram;
use revcheck_semantics::{Move, Start, Step, Trace, syntax};

use super::{Failure, WIDTH, step_line};
use crate::picture;

/// Of a longer run of steps only the two ends are shown. The failure file has them all.
const MOST_STEPS: usize = 40;
/// Programs, states and diagrams are cut off after this many lines.
const MOST_LINES: usize = 60;

impl Display for Failure {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let flags = self.flags().join(" ");
        let under = if flags.is_empty() { flags } else { format!(" under {flags}") };
        writeln!(f, "violation of {}{under}", self.oracle)?;
        writeln!(f, "{}", wrap(self.violation.message(), WIDTH))?;

        let kind =
            if let Start::Program(_) = self.recipe.start { "program" } else { "start state" };
        let mut about = format!("{} node{}", self.size(), if self.size() == 1 { "" } else { "s" });
        if let Some(size) = self.unshrunk_size.filter(|size| *size > self.size()) {
            about += &format!(", shrunk from {size}");
        }
        self.origin.iter().for_each(|origin| about += &format!(", found in {origin}"));
        block(f, &format!("{kind} ({about})"), &self.program())?;
        match (self.caveat().map(|it| wrap(&it, WIDTH)), self.failing_program()) {
            (Some(caveat), Some(program)) => block(f, &caveat, program)?,
            (Some(caveat), None) => writeln!(f, "\n{caveat}.")?,
            (None, _) => {}
        }

        self.schedules(f)?;
        block(f, "renaming", &wrap(&self.renaming().unwrap_or_default(), WIDTH))?;
        for (label, state) in self.violation.states() {
            block(f, label, &syntax::print_state(state, WIDTH))?;
        }
        for (trace, letter) in self.traces.iter().zip('A'..) {
            let diagram = Diagram::of(trace).with_conflict(self.settings.conflict);
            if !trace.steps().is_empty() && trace.states().any(|state| state.len() > 1) {
                let of =
                    if self.traces.len() > 1 { format!(" of {letter}") } else { String::new() };
                block(f, &format!("diagram{of}"), &picture::text(&diagram))?;
            }
        }

        self.saved.problem.iter().try_for_each(|problem| write!(f, "\n{problem}"))?;
        match self.file() {
            Some(path) => {
                writeln!(f, "\nfailure file: {}", path.display())?;
                let mut unshrunk = self.unshrunk_file.iter();
                unshrunk.try_for_each(|path| writeln!(f, "before shrinking: {}", path.display()))
            }
            None if self.saved.problem.is_none() => Ok(()),
            None => {
                write!(f, "\nSave this as a .rev file to replay it:\n\n{}", self.to_file_text())
            }
        }
    }
}

impl Failure {
    /// The steps that the executions share, then those of each.
    fn schedules(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Some(first) = self.traces.first() else {
            let moves = self.recipe.schedules.iter().flatten().map(Move::to_string);
            return block(f, "schedule", &wrap(&moves.collect::<Vec<_>>().join(", "), WIDTH));
        };
        let shared_with = |other: &Trace| {
            let both = first.steps().iter().zip(other.steps());
            both.take_while(|(a, b)| Move::of(a) == Move::of(b)).count()
        };
        let shared = self.traces.iter().map(shared_with).min().unwrap_or(0);
        block(f, "schedule", &lines(&first.steps()[..shared], 0))?;
        for (trace, letter) in self.traces.iter().zip('A'..) {
            let title = if shared > 0 { "then, in execution" } else { "execution" };
            block(f, &format!("{title} {letter}"), &lines(&trace.steps()[shared..], shared))?;
        }
        Ok(())
    }
}

fn lines(steps: &[Step], before: usize) -> String {
    let line = |at: usize| step_line((before + at + 1) as u64, &steps[at]);
    let (end, left_out) = (MOST_STEPS / 2, steps.len().saturating_sub(MOST_STEPS));
    let lines: Vec<String> = if left_out > 1 {
        let gap = format!("     … {left_out} more steps");
        (0..end).map(line).chain([gap]).chain((end + left_out..steps.len()).map(line)).collect()
    } else {
        (0..steps.len()).map(line).collect()
    };
    lines.join("\n")
}

/// A title and its indented text, or nothing if there is no text.
fn block(f: &mut Formatter<'_>, title: &str, text: &str) -> fmt::Result {
    if text.is_empty() {
        return Ok(());
    }
    writeln!(f, "\n{title}:")?;
    for line in text.lines().take(MOST_LINES) {
        writeln!(f, "{}", format!("  {line}").trim_end())?;
    }
    match text.lines().skip(MOST_LINES).count() {
        0 => Ok(()),
        more => writeln!(f, "  … {more} more lines"),
    }
}

/// Breaks each line of `text` between words.
pub(crate) fn wrap(text: &str, width: usize) -> String {
    let mut lines = Vec::new();
    for paragraph in text.lines() {
        let mut line = String::new();
        for word in paragraph.split_whitespace() {
            if !line.is_empty() && line.chars().count() + word.chars().count() >= width {
                lines.push(std::mem::take(&mut line));
            }
            line.extend([if line.is_empty() { "" } else { " " }, word]);
        }
        lines.push(line);
    }
    lines.join("\n")
}
