//! Makes text fit a terminal.

use std::ops::Range;

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::text::defused;

pub(super) const COLUMNS: usize = 160;

/// How many bytes of `line` fit in `columns`.
fn fitting(line: &str, columns: usize) -> usize {
    let mut width = 0;
    let beyond = line.char_indices().find(|(_, c)| {
        width += c.width().unwrap_or(1).max(1);
        width > columns
    });
    beyond.map_or(line.len(), |(at, _)| at)
}

/// `line`, safe to print, and ending in `…` if it is too wide.
pub(super) fn cut(line: &str) -> String {
    let line = defused(line).replace('\t', " ");
    match fitting(&line, COLUMNS) == line.len() {
        true => line,
        false => format!("{}…", &line[..fitting(&line, COLUMNS - 1)]),
    }
}

/// `text` after `label`, broken into lines that fit, with the later ones indented as far.
pub(super) fn labelled(label: &str, text: &str) -> Vec<String> {
    let mut lines = Vec::new();
    for mut rest in text.lines() {
        loop {
            let mut end = fitting(rest, COLUMNS - label.len());
            if end < rest.len() {
                end = rest[..end].rfind(' ').filter(|&at| at > end / 2).map_or(end, |at| at + 1);
            }
            let start = if lines.is_empty() { label } else { "" };
            lines.push(format!("{start:0$}{1}", label.len(), rest[..end].trim_end()));
            rest = &rest[end..];
            if rest.is_empty() {
                break;
            }
        }
    }
    lines
}

/// At most `most` lines. The middle is left out, since a failure is at the end.
pub(super) fn clipped(mut lines: Vec<String>, most: usize) -> Vec<String> {
    if lines.len() > most {
        let gap = most / 3..most / 3 + lines.len() - most + 1;
        let remark = format!("  … {} lines left out", gap.len());
        lines.splice(gap, [remark]);
    }
    lines
}

/// Rows of cells, of which the first has the headings.
#[derive(Clone, Debug, Default)]
pub struct Table {
    pub rows: Vec<Vec<String>>,
    /// The columns that are aligned to the right.
    pub numbers: Range<usize>,
}

impl Table {
    /// The rows and an empty line. Columns that do not fit go in a further table below.
    pub(super) fn lines(&self) -> Vec<String> {
        let Some(headings) = self.rows.first() else { return Vec::new() };
        let labels = self.column(0);
        let mut lines = Vec::new();
        let mut block = labels.clone();
        for column in (1..headings.len()).map(|at| self.column(at)) {
            if block != labels && block[0].width() + 3 + column[0].width() > COLUMNS {
                lines.append(&mut block);
                lines.push(String::new());
                block = labels.clone();
            }
            block.iter_mut().zip(column).for_each(|(line, cell)| *line += &format!("   {cell}"));
        }
        lines.append(&mut block);
        lines.push(String::new());
        lines.iter().map(|line| line.trim_end().into()).collect()
    }

    /// The cells of a column, padded to one width.
    fn column(&self, at: usize) -> Vec<String> {
        let cells = self.rows.iter().map(|row| &row[at]);
        let widest = cells.clone().map(|cell| cell.width()).max().unwrap_or(0);
        let padded = cells.map(|cell| {
            let gap = " ".repeat(widest - cell.width());
            if self.numbers.contains(&at) { gap + cell } else { format!("{cell}{gap}") }
        });
        padded.collect()
    }
}
