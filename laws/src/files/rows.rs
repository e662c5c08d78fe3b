//! Three versions of a file, aligned line by line. This is how edits are recorded.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::blocks::depth;
use super::diff;

/// The indices of the three versions, wherever there is an array of three.
pub(crate) const BASE: usize = 0;
pub(crate) const SIDES: [usize; 2] = [1, 2];
pub(crate) const VERSIONS: [&str; 3] = ["base", "mine", "theirs"];

/// One line as each version has it, or `None` where that version lacks it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Row {
    pub(crate) cells: [Option<Arc<str>>; 3],
    /// Whether a side moved the line from here or to here.
    pub(crate) moved: bool,
}

/// A line without what an edit nearby may change: its ending, its comma and a byte-order mark.
fn bare(line: &str) -> &str {
    line.trim_start_matches('\u{feff}').trim_end().trim_end_matches(',')
}

impl Row {
    /// A line that only `versions` have.
    pub(crate) fn of(line: &str, versions: &[usize]) -> Self {
        let line = Arc::from(line);
        let cells = [0, 1, 2].map(|version| versions.contains(&version).then(|| Arc::clone(&line)));
        Self { cells, moved: false }
    }

    /// The line in the first version that has it.
    pub(crate) fn text(&self) -> &str {
        self.cells.iter().flatten().next().map_or("", |line| line)
    }

    pub(crate) fn is_touched_by(&self, side: usize) -> bool {
        !self.is_shared(BASE, side) && self.cells[side] != self.cells[BASE]
    }

    pub(crate) fn is_touched(&self) -> bool {
        SIDES.into_iter().any(|side| self.is_touched_by(side))
    }

    pub(crate) fn differs(&self, a: usize, b: usize) -> bool {
        !self.is_shared(a, b)
            && self.cells[a].as_deref().map(bare) != self.cells[b].as_deref().map(bare)
    }

    /// Most lines are one string in all versions, which is quicker to see than that they are equal.
    fn is_shared(&self, a: usize, b: usize) -> bool {
        self.cells[a].as_ref().map(Arc::as_ptr) == self.cells[b].as_ref().map(Arc::as_ptr)
    }

    pub(crate) fn is_deleted_by(&self, side: usize) -> bool {
        self.cells[BASE].is_some() && self.cells[side].is_none()
    }

    /// The line with both sides' edits applied. If they clash, a deletion wins, or else mine.
    pub(crate) fn combined(&self) -> Option<&str> {
        let takes_mine = self.differs(BASE, 1) && !self.is_deleted_by(2);
        let line = self.cells[if takes_mine { 1 } else { 2 }].as_deref()?;
        Some(line.trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n']))
    }
}

pub(crate) fn text(rows: &[Row], version: usize) -> String {
    rows.iter().filter_map(|row| row.cells[version].as_deref()).collect()
}

/// Aligns three texts whose edits are not known, as a line diff sees them.
pub(crate) fn align(texts: &[String; 3]) -> Vec<Row> {
    let lines = texts.each_ref().map(|text| text.split_inclusive('\n').collect::<Vec<_>>());
    let mut kept: Vec<Row> = lines[BASE].iter().map(|line| Row::of(line, &[BASE])).collect();
    // The rows that were added before each line of the base, and after the last.
    let mut added = vec![Vec::<Row>::new(); kept.len() + 1];
    for side in SIDES {
        let mut next = 0;
        for pair in diff::pairs(&lines[BASE], &lines[side]) {
            let line = pair.1.map(|at| lines[side][at]);
            if let Some(at) = pair.0 {
                kept[at].cells[side] = line.map(Arc::from);
                next = at + 1;
            } else if let Some(row) = (added[next].iter_mut())
                .find(|row| row.cells[side].is_none() && Some(row.text()) == line)
            {
                row.cells[side] = line.map(Arc::from);
            } else {
                added[next].extend(line.map(|line| Row::of(line, &[side])));
            }
        }
    }
    let mut kept = kept.into_iter();
    added.into_iter().flat_map(|rows| rows.into_iter().chain(kept.next())).collect()
}

/// Whether the sides changed one line in two ways, or one added to what the other deleted.
pub(crate) fn clash(rows: &[Row]) -> bool {
    let changed_by_both = |row: &Row| row.differs(BASE, 1) && row.differs(BASE, 2);
    rows.iter().any(|row| changed_by_both(row) && (row.moved || row.differs(1, 2)))
        || SIDES.into_iter().any(|side| adds_to_deleted(rows, side))
}

fn adds_to_deleted(rows: &[Row], side: usize) -> bool {
    let other = 3 - side;
    // The depth at which the other side's deletion began, while it lasts.
    let mut deleted_at: Option<usize> = None;
    let mut has_added = false;
    for row in rows {
        if row.is_deleted_by(other) {
            if has_added {
                return true;
            }
            deleted_at = deleted_at.or(Some(depth(row.text())));
        } else if row.cells[BASE].is_some() {
            deleted_at = None;
            has_added = false;
        } else if let (Some(line), Some(outer)) = (&row.cells[side], deleted_at) {
            if depth(line) > outer {
                return true;
            }
            has_added = true;
        }
    }
    false
}

/// Whether a diff could take an untouched line for one that `side` has moved.
///
/// That happens if the side adds lines in one place and deletes equal ones nearby, such as blank
/// lines or brackets. Pairing those up is then as good as pairing up the lines between them.
pub(crate) fn seems_to_move(rows: &[Row], side: usize) -> bool {
    let [removed, added] = [BASE, side].map(|version| {
        let rows = rows.iter().enumerate().filter(|(_, row)| !row.moved && row.differs(BASE, side));
        Vec::from_iter(
            rows.filter_map(|(at, row)| Some((at, bare(row.cells[version].as_deref()?)))),
        )
    });
    let shared = added.iter().filter(|new| removed.iter().any(|old| old.1 == new.1)).count();
    added.iter().any(|&(new_at, new)| {
        removed.iter().filter(|&&(_, old)| old == new).any(|&(old_at, _)| {
            let between = rows[new_at.min(old_at)..new_at.max(old_at)].iter();
            let kept = between.filter(|row| row.cells[BASE].is_some() && !row.differs(BASE, side));
            kept.clone().any(|row| row.text().contains(char::is_alphanumeric))
                && kept.filter(|row| is_unique(rows, bare(row.text()))).nth(shared).is_none()
        })
    })
}

/// Whether `line` is in just one row, so that a diff has no other copy to pair it with.
fn is_unique(rows: &[Row], line: &str) -> bool {
    rows.iter().filter(|row| row.cells.iter().flatten().any(|it| bare(it) == line)).count() == 1
}

/// The stretches into which the rows fall, each with whether both sides touched it.
///
/// Only an untouched line that occurs once divides two stretches. A driver sees no more than the
/// three texts, and may match any other line with a different copy of it.
pub(crate) fn stretches(rows: &[Row]) -> Vec<(&[Row], bool)> {
    let mut copies = FxHashMap::<&str, usize>::default();
    for row in rows {
        let cells = if row.is_touched() { &row.cells[..] } else { &row.cells[..1] };
        cells.iter().flatten().for_each(|line| *copies.entry(bare(line)).or_default() += 1);
    }
    let divides = |row: &Row| {
        let line = bare(row.text());
        !row.is_touched() && copies.get(line) == Some(&1) && line.contains(char::is_alphanumeric)
    };
    let is_contested =
        |rows: &[Row]| SIDES.into_iter().all(|side| rows.iter().any(|row| row.is_touched_by(side)));
    rows.chunk_by(|a, b| !divides(a) && !divides(b)).map(|it| (it, is_contested(it))).collect()
}

/// Whether both sides wrote one new line, next to where they differ. A diff may then see that addition in
/// a different place on each side, and apply it twice.
pub(crate) fn may_add_twice(rows: &[Row]) -> bool {
    stretches(rows).iter().any(|(rows, _)| {
        rows.iter().any(|row| row.cells[1].is_some() && row.differs(BASE, 1) && !row.differs(1, 2))
            && rows.iter().any(|row| row.differs(1, 2))
    })
}

/// Whether both sides touched some stretch.
pub(super) fn overlap(rows: &[Row]) -> bool {
    stretches(rows).iter().any(|&(_, is_contested)| is_contested)
}
