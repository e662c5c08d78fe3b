//! Draws the edits of the two sides, near each other, without knowing the file's format.

use std::ops::Range;

use revcheck_harness::Choices;
use rustc_hash::{FxHashMap, FxHashSet};

use super::blocks::{self, Block};
use super::draft::Draft;
use super::rows::{BASE, Row, SIDES};
use super::sample::{Excerpt, Sample};
use super::triple::Triple;
use super::words;

/// How often a side's edits are drawn before the case is given up.
const TRIES: usize = 12;
/// Fresh words begin with letters from the whole alphabet, for the sake of drivers that sort.
const FRESH: [&str; 24] = [
    "acorn", "birch", "cedar", "daisy", "elm", "fern", "gorse", "hazel", "ivy", "juniper", "kelp",
    "larch", "maple", "nettle", "oak", "poppy", "quince", "rowan", "sage", "thyme", "vetch",
    "willow", "yew", "zinnia",
];

#[derive(Clone, Copy)]
enum Edit {
    Reword,
    Delete,
    Insert,
    Move,
}

/// The triple that `choices` make of `sample`, unless they come to no valid one that Git would
/// hand to a driver.
pub(crate) fn triple(sample: &Sample, moves: bool, choices: &mut Choices) -> Option<Triple> {
    let excerpt = sample.any_excerpt(choices)?;
    let mut form = sample.form;
    match choices.below(24) {
        20 => form.no_base = true,
        21 => form.crlf = !form.crlf && !excerpt.lines.iter().any(|line| line.ends_with('\r')),
        22 => form.unended = form.unended.map(|it| !it),
        23 => form.unended[choices.one_of(SIDES)] ^= true,
        _ => {}
    }
    let mut draft = Draft { rows: excerpt.rows.clone(), form };
    let focus = choices.pick(&excerpt.blocks)?.lines.start;
    let mut editor = Editor { excerpt, choices, focus, moves, used: FxHashSet::default() };
    if editor.choices.chance(1, 10) {
        let mut shared = draft.clone();
        if editor.edit(&mut shared, &SIDES).is_some() && shared.text(1, &sample.kind).is_some() {
            draft = shared;
        }
    }
    // In the sample's own form, the excerpt is known to be well formed.
    let base = if form == sample.form {
        form.join(&excerpt.lines, BASE)
    } else {
        draft.text(BASE, &sample.kind)?
    };
    let mut texts = [base, String::new(), String::new()];
    for side in SIDES {
        let edits = editor.choices.between(1, 2);
        (draft, texts[side]) = (0..TRIES).find_map(|_| {
            let mut edited = draft.clone();
            (0..edits).try_for_each(|_| editor.edit(&mut edited, &[side]))?;
            edited.text(side, &sample.kind).map(|text| (edited, text))
        })?;
    }
    Triple::drawn(&sample.kind, draft, texts)
}

struct Editor<'a> {
    excerpt: &'a Excerpt,
    choices: &'a mut Choices,
    /// The line near which most edits land.
    focus: usize,
    moves: bool,
    /// The fresh words so far.
    used: FxHashSet<String>,
}

impl<'a> Editor<'a> {
    /// Makes one edit on each of `sides`, unless it meets what they have changed already.
    fn edit(&mut self, draft: &mut Draft, sides: &[usize]) -> Option<()> {
        let moves = if self.moves { 3 } else { 0 };
        let edits = [(4, Edit::Reword), (3, Edit::Delete), (4, Edit::Insert), (moves, Edit::Move)];
        let edit = self.choices.weighted(&edits);
        let in_paragraphs = !self.excerpt.paragraphs.is_empty() && self.choices.chance(1, 4);
        let all = if in_paragraphs { &self.excerpt.paragraphs } else { &self.excerpt.blocks };
        let block = self.near_focus(all)?;
        let lines = &self.excerpt.lines;
        // A block that stands apart from the others takes a blank line with it.
        let is_apart = in_paragraphs
            || (lines.get(block.lines.end).is_some_and(|line| blocks::is_blank(line))
                && (block.lines.start == 0 || blocks::is_blank(&lines[block.lines.start - 1])));
        let with_gap = block.lines.start..lines.len().min(block.lines.end + usize::from(is_apart));
        match edit {
            Edit::Reword => {
                let at = block.lines.start;
                let line = self.reworded(&lines[at])?;
                replace(draft, sides, at..at + 1, Some(&line), false)
            }
            Edit::Delete => replace(draft, sides, with_gap, None, false),
            Edit::Insert => {
                let source = if self.choices.chance(1, 2) { block } else { self.peer(all, block) };
                let copy = self.copy(source)?;
                self.insert(draft, sides, copy, block, is_apart, false)
            }
            Edit::Move => {
                let target = Some(self.peer(all, block)).filter(|target| *target != block)?;
                replace(draft, sides, with_gap, None, true)?;
                self.insert(draft, sides, lines[block.lines.clone()].into(), target, is_apart, true)
            }
        }
    }

    /// Most often the block at the focus or one next to it, else one around it or anywhere.
    fn near_focus(&mut self, all: &'a [Block]) -> Option<&'a Block> {
        let at = all.partition_point(|block| block.lines.start <= self.focus).saturating_sub(1);
        let reach = self.choices.weighted(&[(3, 0), (5, 1), (3, 3), (2, all.len())]);
        if reach == 0 && self.choices.chance(1, 4) {
            return all[..at].iter().rfind(|it| it.lines.contains(&self.focus)).or(all.get(at));
        }
        self.choices.pick(&all[at.saturating_sub(reach)..all.len().min(at + reach + 1)])
    }

    /// A block of the same indentation as `block`, most often a close one.
    fn peer(&mut self, all: &'a [Block], block: &'a Block) -> &'a Block {
        let mut peers: Vec<&Block> = all.iter().filter(|it| it.depth == block.depth).collect();
        peers.sort_by_key(|it| it.lines.start.abs_diff(block.lines.start));
        peers.truncate(self.choices.one_of([4, 4, usize::MAX]));
        self.choices.pick(&peers).copied().unwrap_or(block)
    }

    fn reworded(&mut self, line: &str) -> Option<String> {
        let spans = words::spans(line);
        // The last word is most often a value, and the others its name.
        let span =
            if self.choices.chance(1, 3) { spans.last() } else { self.choices.pick(&spans) }?;
        Some([&line[..span.start], &self.fresh(&line[span.clone()]), &line[span.end..]].concat())
    }

    /// The lines of `block`, with fresh words for those that occur nowhere else. Sometimes the first
    /// word is replaced too, as a key must be, or some are kept, as keywords must be. At least one
    /// word is fresh, so that the copy can be traced.
    fn copy(&mut self, block: &Block) -> Option<Vec<String>> {
        let all = &self.excerpt.lines;
        let mut replaces_first = self.choices.chance(1, 4);
        let keeps_some = self.choices.chance(1, 4);
        let mut renamed = FxHashMap::<&str, String>::default();
        let mut copy = Vec::new();
        for line in &all[block.lines.clone()] {
            let mut new = String::new();
            let mut end = 0;
            for span in words::spans(line) {
                let word = &line[span.clone()];
                let is_own = self.excerpt.extents[word].iter().all(|at| block.lines.contains(at))
                    && !(keeps_some && self.choices.chance(1, 2));
                let is_fresh = std::mem::take(&mut replaces_first) || is_own;
                let name = || if is_fresh { self.fresh(word) } else { word.into() };
                new.extend([&line[end..span.start], renamed.entry(word).or_insert_with(name)]);
                end = span.end;
            }
            copy.push(new + &line[end..]);
        }
        renamed.iter().any(|(old, new)| old != new).then_some(copy)
    }

    /// A word that occurs nowhere yet, and is a number or has capitals if `old` does.
    fn fresh(&mut self, old: &str) -> String {
        let mut suffix = String::new();
        let word = loop {
            let word = match old.starts_with(|c: char| c.is_ascii_digit()) {
                // A last digit of 0 would be dropped from a fraction.
                true => format!(
                    "{suffix}{}{}",
                    self.choices.between(10, 99),
                    self.choices.between(1, 9)
                ),
                false => format!("{}{suffix}", self.choices.one_of(FRESH)),
            };
            if !self.excerpt.lower_case.contains(&word) && self.used.insert(word.clone()) {
                break word;
            } else if self.choices.chance(1, 4) {
                suffix += &self.choices.between(1, 9).to_string();
            }
        };
        match old.starts_with(char::is_uppercase) {
            true if old.contains(char::is_lowercase) => word[..1].to_uppercase() + &word[1..],
            true => word.to_uppercase(),
            false => word,
        }
    }

    /// Puts `lines` before or after `target`, with a blank line between if they stand `apart`.
    fn insert(
        &mut self,
        draft: &mut Draft,
        sides: &[usize],
        mut lines: Vec<String>,
        target: &Block,
        apart: bool,
        moved: bool,
    ) -> Option<()> {
        let is_after = self.choices.chance(1, 2);
        if apart {
            lines.insert(if is_after { 0 } else { lines.len() }, String::new());
        }
        let at = match is_after {
            true => row_of(draft, target.lines.end - 1)? + 1,
            false => row_of(draft, target.lines.start)?,
        };
        draft.rows.splice(at..at, lines.iter().map(|line| Row { moved, ..Row::of(line, sides) }));
        Some(())
    }
}

/// The index of the row that holds this line of the base.
fn row_of(draft: &Draft, line: usize) -> Option<usize> {
    let rows = draft.rows.iter().enumerate();
    rows.filter(|(_, row)| row.cells[BASE].is_some()).nth(line).map(|(at, _)| at)
}

/// Makes each of the base's `lines` into `new` on `sides`, unless they have edited there already.
fn replace(
    draft: &mut Draft,
    sides: &[usize],
    lines: Range<usize>,
    new: Option<&str>,
    moved: bool,
) -> Option<()> {
    let rows = row_of(draft, lines.start)?..=row_of(draft, lines.end - 1)?;
    for row in &mut draft.rows[rows] {
        if sides.iter().any(|&side| row.is_touched_by(side)) {
            return None;
        } else if row.cells[BASE].is_some() {
            sides.iter().for_each(|&side| row.cells[side] = new.map(Into::into));
            row.moved |= moved;
        }
    }
    Some(())
}
