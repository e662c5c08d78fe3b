//! A case: the base, mine and theirs, with what is known of the edits between them.

use std::fmt;
use std::sync::Arc;

use super::asked::Judge;
use super::draft::{Draft, Form};
use super::kind::Kind;
use super::rows::{self, BASE, Row, SIDES};
use crate::targets::driver::Request;

pub(crate) struct Triple {
    pub(crate) kind: Arc<Kind>,
    pub(crate) texts: [String; 3],
    /// The lines of the texts, with their endings.
    pub(crate) rows: Vec<Row>,
    /// Whether `rows` has the edits as they were made, and not as a diff guesses them.
    pub(crate) is_known: bool,
    /// What it was made from, if it was drawn.
    pub(crate) draft: Option<Draft>,
    /// How it was judged when it was saved, if it was read from a failure's folder.
    pub(crate) recorded: Option<Judge>,
}

/// The kinds of edit and of file that a report counts.
pub(crate) const FEATURES: [&str; 8] = [
    "a changed word",
    "a deleted block",
    "an inserted block",
    "a moved block",
    "one edit on both sides",
    "an empty base",
    "CRLF",
    "no last newline",
];

impl Triple {
    /// The triple of `draft`, if its versions are well formed and Git would call a driver on them.
    pub(crate) fn of(kind: &Arc<Kind>, draft: &Draft) -> Option<Self> {
        if SIDES.into_iter().any(|side| !draft.rows.iter().any(|row| row.is_touched_by(side))) {
            return None;
        }
        let texts = [draft.text(0, kind)?, draft.text(1, kind)?, draft.text(2, kind)?];
        Self::drawn(kind, draft.clone(), texts)
    }

    /// As [`Triple::of`], given the draft's `texts`.
    pub(crate) fn drawn(kind: &Arc<Kind>, draft: Draft, texts: [String; 3]) -> Option<Self> {
        let mut triple =
            Self::stored(kind, texts, Some(&draft.rows).filter(|_| !draft.form.no_base));
        // An empty last line without a newline is no line, and so cannot be traced.
        let is_traced = triple.is_known || draft.form.no_base;
        triple.draft = Some(draft);
        (is_traced && triple.needs_driver()).then_some(triple)
    }

    /// The triple of these `texts`. `edits` say which of their lines belong together, if that is known.
    pub(crate) fn stored(kind: &Arc<Kind>, texts: [String; 3], edits: Option<&Vec<Row>>) -> Self {
        let known = edits.and_then(|edits| filled(edits, &texts));
        let is_known = known.is_some();
        let rows = known.unwrap_or_else(|| rows::align(&texts));
        Self { kind: Arc::clone(kind), texts, rows, is_known, draft: None, recorded: None }
    }

    /// Git settles a merge by itself if two of the versions are the same.
    pub(crate) fn needs_driver(&self) -> bool {
        let [base, mine, theirs] = &self.texts;
        base != mine && base != theirs && mine != theirs
    }

    pub(crate) fn request(&self) -> Request {
        let files = self.texts.each_ref().map(|text| self.kind.encode(text));
        Request { name: self.kind.name.clone(), files }
    }

    /// The lines of the three texts together.
    pub(crate) fn size(&self) -> usize {
        self.texts.iter().map(|text| text.lines().count()).sum()
    }

    /// Whether the file is sure to be well formed with both sides' edits applied, and on each side.
    pub(crate) fn combines(&self) -> bool {
        if !self.texts[BASE].is_empty() && rows::may_add_twice(&self.rows) {
            return false;
        }
        let form = Form::split(&self.texts[1]).0;
        let mut lines: Vec<_> =
            self.rows.iter().filter_map(Row::combined).map(Into::into).collect();
        // Two whole files cannot be applied to an empty base, but their merge should be one too.
        (self.texts[BASE].is_empty() || form.finish(&mut lines, BASE, &self.kind).is_some())
            && SIDES.into_iter().all(|side| self.kind.check(&self.texts[side]).is_ok())
    }

    /// Which of the [`FEATURES`] it has.
    pub(crate) fn features(&self) -> [bool; FEATURES.len()] {
        let rows = self.draft.as_ref().map_or(&self.rows, |draft| &draft.rows);
        let changes = |before: bool, after: bool| {
            let has =
                |row: &Row, side| row.differs(BASE, side) && row.cells[side].is_some() == after;
            let mut rows =
                rows.iter().filter(|row| !row.moved && row.cells[BASE].is_some() == before);
            rows.any(|row| SIDES.into_iter().any(|side| has(row, side)))
        };
        [
            changes(true, true),
            changes(true, false),
            changes(false, true),
            rows.iter().any(|row| row.moved),
            rows.iter().any(|row| row.differs(BASE, 1) && !row.differs(1, 2)),
            self.texts[BASE].is_empty(),
            self.texts.iter().any(|text| text.contains("\r\n")),
            self.texts.iter().any(|text| !text.is_empty() && !text.ends_with('\n')),
        ]
    }
}

/// `edits` with the lines of `texts` in their cells, if there is a line for each cell.
fn filled(edits: &[Row], texts: &[String; 3]) -> Option<Vec<Row>> {
    let mut rows = edits.to_vec();
    for (version, text) in texts.iter().enumerate() {
        let mut lines = text.split_inclusive('\n');
        for row in rows.iter_mut().filter(|row| row.cells[version].is_some()) {
            let line = lines.next()?;
            let same = row.cells[..version].iter().flatten().find(|it| ***it == *line).cloned();
            row.cells[version] = same.or_else(|| Some(line.into()));
        }
        lines.next().is_none().then_some(())?;
    }
    Some(rows)
}

impl PartialEq for Triple {
    fn eq(&self, other: &Self) -> bool {
        self.kind.name == other.kind.name && self.rows == other.rows
    }
}

impl fmt::Debug for Triple {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple(&self.kind.name).field(&self.texts).finish()
    }
}
