//! A triple as it is drawn and shrunk: aligned lines without their endings, and the form that they
//! are written in.

use std::borrow::{Borrow, Cow};
use std::sync::Arc;

use revcheck_harness::shrink::Shrinkable;

use super::blocks::{self, Block};
use super::kind::Kind;
use super::rows::{self, BASE, Row, SIDES};

/// How lines become a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Form {
    pub(crate) bom: bool,
    pub(crate) crlf: bool,
    /// For each version, whether its last line lacks a newline.
    pub(crate) unended: [bool; 3],
    /// Whether the base is left empty, as when both sides have added the file.
    pub(crate) no_base: bool,
    /// Whether a line that ends in a colon may have nothing under it. In many formats it then takes
    /// a new meaning, such as `null`, so that is allowed only if the sample does it.
    bare_headings: bool,
}

impl Form {
    /// The form and the lines of `text`. If its line endings are mixed, each line keeps its own.
    pub(crate) fn split(text: &str) -> (Self, Vec<String>) {
        let body = text.strip_prefix('\u{feff}').unwrap_or(text);
        let mut form = Self {
            bom: body.len() < text.len(),
            crlf: text.contains('\n') && text.matches("\r\n").count() == text.matches('\n').count(),
            unended: [!text.ends_with('\n'); 3],
            no_base: false,
            bare_headings: false,
        };
        let lines: Vec<String> = body.split_terminator(form.newline()).map(String::from).collect();
        form.bare_headings = blocks::has_bare_heading(&lines);
        (form, lines)
    }

    fn newline(self) -> &'static str {
        if self.crlf { "\r\n" } else { "\n" }
    }

    /// The text of `version`, which has these `lines`, if that is well formed or becomes so once
    /// their commas are mended.
    pub(crate) fn finish(
        self,
        lines: &mut [Cow<'_, str>],
        version: usize,
        kind: &Kind,
    ) -> Option<String> {
        let is_blank = lines.iter().all(|line| blocks::is_blank(line));
        if is_blank || (!self.bare_headings && blocks::has_bare_heading(lines)) {
            return None;
        }
        let text = self.join(lines, version);
        if kind.check(&text).is_ok() {
            return Some(text);
        }
        let mended = blocks::mend_commas(lines).then(|| self.join(lines, version));
        mended.filter(|text| kind.check(text).is_ok())
    }

    pub(crate) fn join(self, lines: &[impl Borrow<str>], version: usize) -> String {
        let start = if self.bom { "\u{feff}" } else { "" };
        let end = if self.unended[version] { "" } else { self.newline() };
        [start, &lines.join(self.newline()), end].concat()
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Draft {
    pub(crate) rows: Vec<Row>,
    pub(crate) form: Form,
}

impl Draft {
    /// The text of `version`, if it is well formed and a diff would see the edits that made it.
    pub(crate) fn text(&self, version: usize, kind: &Kind) -> Option<String> {
        if version == BASE && self.form.no_base {
            return Some(String::new());
        } else if version != BASE && rows::seems_to_move(&self.rows, version) {
            return None;
        }
        let lines = self.rows.iter().filter_map(|row| row.cells[version].as_deref());
        self.form.finish(&mut lines.map(Cow::from).collect::<Vec<_>>(), version, kind)
    }

    fn blocks(&self) -> Vec<Block> {
        blocks::blocks(&self.rows.iter().map(Row::text).collect::<Vec<_>>())
    }

    /// The draft with only the rows that `keep` accepts, by their indices.
    fn keeping(&self, keep: impl Fn(usize) -> bool) -> Self {
        let rows = self.rows.iter().enumerate().filter(|(at, _)| keep(*at));
        Self { rows: rows.map(|(_, row)| row.clone()).collect(), form: self.form }
    }

    /// Drafts in which the `inner` lines of `block` stand in its place, or alone in the file.
    fn unwrapped(&self, block: &Block, inner: std::ops::Range<usize>) -> Vec<Self> {
        let outer_indent = blocks::indentation(self.rows[block.lines.start].text());
        let Some(first) = self.rows[inner.clone()].iter().find(|it| !blocks::is_blank(it.text()))
        else {
            return Vec::new();
        };
        let inner_indent = blocks::indentation(first.text());
        let indented = |indent: &str| {
            let mut draft = self.clone();
            let cells = draft.rows[inner.clone()].iter_mut().flat_map(|row| &mut row.cells);
            for line in cells.flatten() {
                let rest = line.strip_prefix(inner_indent).map(|rest| [indent, rest].concat());
                *line = rest.map_or_else(|| Arc::clone(line), Arc::from);
            }
            draft
        };
        vec![
            indented("").keeping(|at| inner.contains(&at)),
            indented(outer_indent).keeping(|at| inner.contains(&at) || !block.lines.contains(&at)),
        ]
    }

    /// The draft without what `side` did to the rows that `chosen` accepts.
    fn undone(&self, side: usize, chosen: impl Fn(usize, &Row) -> bool) -> Self {
        let mut draft = self.clone();
        for (_, row) in draft.rows.iter_mut().enumerate().filter(|(at, row)| chosen(*at, row)) {
            row.cells[side] = row.cells[BASE].clone();
            row.moved &= row.is_touched();
        }
        draft.rows.retain(|row| row.cells.iter().any(Option::is_some));
        draft
    }

    /// The drafts that lack all the untouched blocks, or all but the file's first line or two.
    fn bare(&self) -> Vec<Self> {
        let mut is_needed = vec![true; self.rows.len()];
        for block in self.blocks() {
            if !self.rows[block.lines.clone()].iter().any(Row::is_touched) {
                is_needed[block.lines].fill(false);
            }
        }
        let is_near = |at: usize| {
            let near = &self.rows[at.saturating_sub(1)..self.rows.len().min(at + 2)];
            near.iter().any(Row::is_touched)
        };
        vec![
            self.keeping(|at| is_needed[at]),
            self.keeping(|at| is_needed[at] || at == 0),
            self.keeping(|at| is_needed[at] || is_near(at)),
        ]
    }

    /// The drafts with a plainer form.
    fn plainer(&self) -> Vec<Self> {
        let form = self.form;
        let forms = [
            Form { no_base: false, ..form },
            Form { bom: false, ..form },
            Form { crlf: false, ..form },
            Form { unended: [false; 3], ..form },
        ];
        forms.map(|form| Self { rows: self.rows.clone(), form }).into()
    }
}

/// A draft that is not well formed is proposed too, and turned down when it is judged.
impl Shrinkable for Draft {
    const PASSES: usize = 3;

    fn size(&self) -> usize {
        self.rows.iter().flat_map(|row| row.cells.iter().flatten()).count()
            + 3 * self.rows.iter().filter(|row| row.is_touched()).count()
    }

    fn oddity(&self) -> u128 {
        let Form { bom, crlf, unended, no_base, .. } = self.form;
        let touches = self.rows.iter().flat_map(|row| SIDES.map(|side| row.is_touched_by(side)));
        touches.chain([bom, crlf, no_base]).chain(unended).filter(|&odd| odd).count() as u128
    }

    fn places(&self) -> usize {
        self.rows.len()
    }

    fn edited(&self, pass: usize, place: usize) -> Vec<Self> {
        let all = self.blocks();
        let block = all.iter().find(|block| block.lines.start == place);
        let mut drafts = Vec::new();
        match (pass, block) {
            (0, _) if place == 0 => drafts.extend(self.bare().into_iter().chain(self.plainer())),
            (1, _) => {
                let end = block.map_or(place + 1, |block| block.lines.end);
                // Long stretches of untouched lines go in one call, if they can.
                let untouched = self.rows[place..].iter().take_while(|row| !row.is_touched());
                let stop = place + untouched.count();
                let later = all.iter().filter(|it| Some(it.depth) == block.map(|it| it.depth));
                let ends = later.map(|it| it.lines.end).filter(|it| (end + 1..=stop).contains(it));
                for end in ends.max().into_iter().chain([end]) {
                    drafts.push(self.keeping(|at| !(place..end).contains(&at)));
                }
                for side in SIDES {
                    drafts.push(self.undone(side, |at, _| (place..end).contains(&at)));
                    drafts.push(self.undone(side, |_, row| row.moved));
                }
            }
            (2, Some(block)) => {
                // A list of one map, for instance, can go only together with that map's brackets.
                let only = all.iter().find(|inner| inner.lines == block.body);
                drafts.extend(
                    only.map(|it| self.unwrapped(block, it.body.clone())).unwrap_or_default(),
                );
                drafts.extend(self.unwrapped(block, block.body.clone()));
                // Brackets or tags that are not indented can go only in pairs.
                drafts.push(self.keeping(|at| at != place && at != place + 1));
            }
            _ => {}
        }
        drafts
    }
}
