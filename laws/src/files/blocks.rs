//! The structure that can be seen in any text: indentation, closing lines, paragraphs and commas.

use std::borrow::Cow;
use std::ops::Range;

/// A line with what is indented under it and its closing line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Block {
    pub(crate) lines: Range<usize>,
    /// The lines between the first and the closing one.
    pub(crate) body: Range<usize>,
    pub(crate) depth: usize,
}

pub(crate) fn is_blank(line: &str) -> bool {
    line.trim().is_empty()
}

pub(crate) fn indentation(line: &str) -> &str {
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

/// How far `line` is indented. An item of a list is a little deeper than a line that it aligns with.
pub(crate) fn depth(line: &str) -> usize {
    let columns: usize = indentation(line).chars().map(|c| if c == '\t' { 8 } else { 1 }).sum();
    2 * columns + usize::from(line.trim_start().starts_with("- "))
}

fn closes(line: &str) -> bool {
    let line = line.trim();
    line.starts_with(['}', ']', ')'])
        || line.starts_with("</")
        || ["end", "fi", "done", "esac", "/>", ">", "{"].contains(&line)
}

/// The blocks of `lines`, in the order of their first lines.
pub(crate) fn blocks(lines: &[impl AsRef<str>]) -> Vec<Block> {
    let mut blocks: Vec<Block> = Vec::new();
    // The blocks that the next line may still belong to, the innermost last.
    let mut open: Vec<usize> = Vec::new();
    for (at, line) in lines.iter().map(AsRef::as_ref).enumerate().filter(|it| !is_blank(it.1)) {
        let depth = depth(line);
        let mut is_closing = false;
        while let Some(&last) = open.last() {
            let head = lines[blocks[last].lines.start].as_ref();
            // In a list of lists, a bracket alone on its line begins the next item.
            let begins_item =
                line.trim() == "{" && lines[at - 1].as_ref().trim_end().ends_with(',');
            is_closing = blocks[last].depth == depth && closes(line) && !begins_item;
            is_closing &= !head.trim_end().ends_with(';');
            if blocks[last].depth < depth || is_closing {
                break;
            }
            open.pop();
        }
        for &outer in &open {
            blocks[outer].lines.end = at + 1;
            if blocks[outer].depth < depth {
                blocks[outer].body.end = at + 1;
            }
        }
        if !is_closing {
            open.push(blocks.len());
            blocks.push(Block { lines: at..at + 1, body: at + 1..at + 1, depth });
        }
    }
    blocks
}

/// The runs of lines between blank ones, if there are several.
pub(crate) fn paragraphs(lines: &[impl AsRef<str>]) -> Vec<Block> {
    let mut paragraphs = Vec::new();
    let mut start = 0;
    for run in lines.chunk_by(|a, b| is_blank(a.as_ref()) == is_blank(b.as_ref())) {
        let end = start + run.len();
        if !is_blank(run[0].as_ref()) {
            let depth = depth(run[0].as_ref());
            paragraphs.push(Block { lines: start..end, body: end..end, depth });
        }
        start = end;
    }
    if paragraphs.len() > 1 { paragraphs } else { Vec::new() }
}

/// Whether some line ends in a colon and has nothing under it.
pub(crate) fn has_bare_heading(lines: &[impl AsRef<str>]) -> bool {
    lines.iter().map(AsRef::as_ref).enumerate().any(|(at, line)| {
        let mut rest = lines[at + 1..].iter().map(AsRef::as_ref);
        line.trim_end().ends_with(':')
            && rest.find(|next| !is_blank(next)).is_none_or(|next| depth(next) <= depth(line))
    })
}

/// Puts a comma after each item between brackets, except the last. Says whether that changed a line.
pub(crate) fn mend_commas(lines: &mut [Cow<'_, str>]) -> bool {
    let mut brackets = 0_usize;
    let mut changed = false;
    let filled: Vec<usize> = (0..lines.len()).filter(|&at| !is_blank(&lines[at])).collect();
    for pair in filled.windows(2) {
        let is_last = lines[pair[1]].trim_start().starts_with(['}', ']', ')']);
        let line = &mut lines[pair[0]];
        let end = line.trim_end().len();
        let text = line.trim();
        brackets = brackets.saturating_sub(text.starts_with(['}', ']', ')']).into());
        brackets += usize::from(text.ends_with(['{', '[', '(']));
        if is_last && text.ends_with(',') {
            line.to_mut().remove(end - 1);
            changed = true;
        } else if !is_last && brackets > 0 && !text.ends_with(['{', '[', '(', ',', ':', ';']) {
            line.to_mut().insert(end, ',');
            changed = true;
        }
    }
    changed
}
