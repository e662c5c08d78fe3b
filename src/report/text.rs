//! A report as tables for a terminal.

use std::fmt::{self, Display, Formatter};

use revcheck_semantics::Rule;

use super::{Conclusion, Part, Report, core_pairs};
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
            (0, None) => format!("pass: no violation in {work}"),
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

    fn write_tables(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let width = self.oracles().map(|(name, _)| name.chars().count()).fold(6, usize::max);
        writeln!(f, "{:width$}  {:>13}  {:>14}", "oracle", "held", "not applicable")?;
        for (name, verdicts) in self.oracles() {
            let (held, other) = (grouped(verdicts.held), grouped(verdicts.not_applicable));
            writeln!(f, "{name:width$}  {held:>13}  {other:>14}")?;
        }

        let outcomes = self.outcomes().map(|(name, n)| format!("{} {name}", grouped(n)));
        writeln!(f, "\noutcomes: {}\n", outcomes.collect::<Vec<_>>().join(", "))?;

        let added = self.added_steps().map(|(name, n)| format!("{} {name}", grouped(n)));
        let added: Vec<String> = added.collect();
        if !added.is_empty() {
            writeln!(f, "steps by what the calculus adds: {}\n", added.join(", "))?;
        }

        if self.step_pairs() > 0 {
            let (met, of) = (self.rule_pairs_covered(), core_pairs().count());
            write!(f, "rule pairs met: {met} of {of}\n{:10}", "")?;
            let column = |rule: Rule| rule.name().len().max(5) + 1;
            Rule::CORE.iter().try_for_each(|&rule| write!(f, "{rule:>0$}", column(rule)))?;
            for a in Rule::CORE {
                write!(f, "\n{a:10}")?;
                for b in Rule::CORE {
                    write!(f, "{:>1$}", compact(self.rule_pair(a, b)), column(b))?;
                }
            }
            writeln!(f, "\n")?;
        }

        for cut in &self.tally.first_cut {
            writeln!(f, "not fully checked ({}):\n  {}\n", cut.reason, cut.program)?;
        }
        match self.tally.cut.saturating_sub(self.tally.first_cut.len() as u64) {
            0 => Ok(()),
            more => writeln!(f, "and {} not fully checked\n", counted(more, "more program")),
        }
    }
}
