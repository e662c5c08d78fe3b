//! A report as tables for a terminal.

use std::fmt::{self, Display, Formatter};

use revcheck_semantics::Rule;

use super::coverage::Counts;
use super::{Conclusion, Part, Report, Verdicts};
use crate::failure::{WIDTH, wrap};
use crate::numbers::{counted, grouped};

/// `n` in at most five characters.
fn compact(n: u64) -> String {
    match n {
        0 => ".".into(),
        1..100_000 => n.to_string(),
        100_000..10_000_000 => format!("{}k", n / 1_000),
        10_000_000..10_000_000_000 => format!("{}M", n / 1_000_000),
        _ => format!("{}G", n / 1_000_000_000),
    }
}

/// A line such as `outcomes: 3 finished, 1 stuck` and an empty one, unless there is no count.
fn write_counts(
    f: &mut Formatter<'_>,
    label: &str,
    counts: impl IntoIterator<Item = (impl Display, u64)>,
) -> fmt::Result {
    let each: Vec<_> =
        counts.into_iter().map(|(name, n)| format!("{} {name}", grouped(n))).collect();
    if each.is_empty() { Ok(()) } else { writeln!(f, "{label}: {}\n", each.join(", ")) }
}

impl Display for Report {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&self.details())?;
        writeln!(f, "{}", self.summary())
    }
}

impl Report {
    /// The failures if there are any, and otherwise the tables.
    pub(crate) fn details(&self) -> String {
        fmt::from_fn(|f| match self.verdict() {
            Conclusion::Violation => self.write_failures(f),
            _ if self.programs() == 0 => Ok(()),
            _ => self.write_tables(f),
        })
        .to_string()
    }

    /// The closing line, which begins with the verdict and a colon.
    pub(crate) fn summary(&self) -> String {
        // A part must not read like the whole.
        let Part { index, of, from, .. } = self.part;
        let shard = if of > 1 { format!(", as shard {index}/{of}") } else { String::new() };
        let from = if from > 0 { format!(", from case {}", grouped(from)) } else { String::new() };
        let work = format!(
            "{}, {} and {} in {:.2} s{shard}{from}",
            counted(self.programs(), "program"),
            counted(self.states(), "state"),
            counted(self.step_pairs(), "step pair"),
            self.seconds
        );
        match (self.entries.len(), self.doubt()) {
            (0, None) => {
                let omissions: String =
                    self.omissions().iter().map(|it| format!("; {it}")).collect();
                format!("pass: no violation in {work}{omissions}")
            }
            (0, Some(doubt)) => format!("inconclusive: {doubt} ({work})"),
            (n, _) => format!("violation: {} after {work}", counted(n as u64, "counterexample")),
        }
    }

    fn write_failures(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.failures.iter().try_for_each(|failure| writeln!(f, "{failure}"))?;
        // Those of a merged report are known only by their files.
        for entry in &self.entries[self.failures.len()..] {
            writeln!(
                f,
                "violation of {} in case {}:\n\n{}",
                entry.oracle, entry.index, entry.text
            )?;
            entry.file.iter().try_for_each(|file| writeln!(f, "failure file: {file}\n"))?;
        }
        Ok(())
    }

    /// The columns for notes, for giving up and for samples appear only when they have something to show.
    fn write_oracles(&self, f: &mut Formatter<'_>) -> fmt::Result {
        type Column = (&'static str, usize, fn(Verdicts) -> u64);
        let mut columns: Vec<Column> =
            vec![("held", 13, |it| it.held), ("not applicable", 14, |it| it.not_applicable)];
        let optional: [Column; 3] = [
            ("noted", 7, |it| it.noted),
            ("gave up", 9, |it| it.gave_up),
            ("not sampled", 11, |it| it.not_sampled),
        ];
        columns
            .extend(optional.into_iter().filter(|it| self.oracles().any(|(_, of)| it.2(of) > 0)));

        let first = self.oracles().map(|(name, _)| name.chars().count()).fold(6, usize::max);
        write!(f, "{:first$}", "oracle")?;
        columns.iter().try_for_each(|(heading, width, _)| write!(f, "  {heading:>width$}"))?;
        for (name, verdicts) in self.oracles() {
            write!(f, "\n{name:first$}")?;
            for (_, width, count) in &columns {
                write!(f, "  {:>width$}", grouped(count(verdicts)))?;
            }
        }
        writeln!(f, "\n")
    }

    fn write_rule_pairs(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (rules, (met, of)) = (self.tabled_rules(), self.tabled_pairs_met());
        let length = |rule: &Rule| rule.name().chars().count();
        let first = rules.iter().map(length).max().unwrap_or(0);
        write!(f, "rule pairs met: {met} of {of}\n{:first$}", "")?;
        let column = |rule: &Rule| length(rule).max(5) + 1;
        rules.iter().try_for_each(|rule| write!(f, "{rule:>0$}", column(rule)))?;
        for &a in &rules {
            write!(f, "\n{a:first$}")?;
            for b in &rules {
                write!(f, "{:>1$}", compact(self.rule_pair(a, *b)), column(b))?;
            }
        }
        writeln!(f, "\n")
    }

    fn write_tables(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.write_oracles(f)?;
        let mut reasons = Counts::default();
        self.tally.gave_up.values().for_each(|of_oracle| reasons.add(of_oracle));
        let reasons = reasons.iter().map(|(reason, times)| (format!("on {reason}"), times));
        write_counts(f, "gave up", reasons)?;
        write_counts(f, "outcomes", self.outcomes())?;
        write_counts(f, "steps by what the calculus adds", self.added_steps())?;
        write_counts(f, "steps inside primitives", self.inner_steps())?;
        write_counts(f, "conflicts resolved", self.merges())?;
        write_counts(f, "counted", self.counts())?;
        self.bound_reached()
            .iter()
            .try_for_each(|bound| writeln!(f, "bound reached: {bound}\n"))?;
        if self.tally.namings > 0 {
            let more = counted(self.tally.namings, "more program");
            writeln!(f, "with other names for their bound variables: {more}\n")?;
        }
        if self.step_pairs() > 0 {
            self.write_rule_pairs(f)?;
        }
        self.write_gaps(f)
    }

    /// What was left unchecked: the notes, the warnings, and the programs that could not be finished.
    fn write_gaps(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for note in self.notes() {
            let (words, example) = note.split_at(note.find('\n').unwrap_or(note.len()));
            writeln!(f, "{}{example}\n", wrap(&format!("note: {words}"), WIDTH))?;
        }
        let warnings = self.warnings();
        warnings.iter().try_for_each(|warning| writeln!(f, "warning: {warning}"))?;
        if !warnings.is_empty() {
            writeln!(f)?;
        }
        for cut in &self.tally.first_cut {
            writeln!(f, "not fully checked ({}):\n  {}\n", cut.reason, cut.program)?;
        }
        match self.tally.cut.saturating_sub(self.tally.first_cut.len() as u64) {
            0 => Ok(()),
            more => {
                writeln!(f, "and {} not fully checked", counted(more, "more program"))?;
                write_counts(
                    f,
                    "in all, by reason",
                    self.tally.cut_reasons.iter().map(|(reason, n)| (format!("({reason})"), n)),
                )
            }
        }
    }
}
