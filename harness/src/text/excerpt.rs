//! Cuts out the part of a source text that a message shows. Long lines are shortened, and control
//! characters are replaced so that they cannot affect a terminal.

use std::ops::Range;

use super::safe::is_unprintable;

/// The characters of a line that are shown on each side of a span, and of the span itself.
const CONTEXT: usize = 50;

/// The text around some spans. Lines are clipped, and those far from any span are left empty.
pub struct Excerpt {
    pub text: String,
    pub first_line: usize,
    pub last_line: usize,
    /// Where the spans are in `text`, in the order given.
    pub spans: Vec<Range<usize>>,
}

impl Excerpt {
    pub fn new(source: &str, spans: impl Iterator<Item = Range<usize>>) -> Excerpt {
        // The caller may pass another text than was parsed, so no offset is trusted.
        let clamp = |span: Range<usize>| {
            let start = source.floor_char_boundary(span.start);
            start..source.floor_char_boundary(span.end).min(context_after(source, start))
        };
        let spans: Vec<_> = spans.map(clamp).collect();
        let windows = windows(source, &spans);
        let first_line = windows.first().map_or(1, |first| line_and_column(source, first.start).0);
        let mut excerpt = Excerpt {
            text: String::new(),
            first_line,
            last_line: first_line,
            spans: spans.clone(),
        };
        let cut = |next: Option<char>| if next.is_none_or(ends_line) { "" } else { "…" };
        for window in windows {
            let line = line_and_column(source, window.start).0;
            excerpt.text += &"\n".repeat(line - excerpt.last_line);
            excerpt.last_line = line;
            if !excerpt.text.ends_with('…') {
                excerpt.text += cut(source[..window.start].chars().next_back());
            }
            let shown = |offset| excerpt.text.len() + harmless(&source[window.start..offset]).len();
            for (span, moved) in spans.iter().zip(&mut excerpt.spans) {
                if window.start <= span.start && span.end <= window.end {
                    *moved = shown(span.start)..shown(span.end);
                }
            }
            excerpt.text += &harmless(&source[window.clone()]);
            excerpt.text += cut(source[window.end..].chars().next());
        }
        excerpt
    }
}

/// The parts of lines to show, in order and disjoint.
fn windows(source: &str, spans: &[Range<usize>]) -> Vec<Range<usize>> {
    let around = |span: &Range<usize>| {
        let before =
            source[..span.start].chars().rev().take(CONTEXT).take_while(|&c| !ends_line(c));
        span.start - before.map(char::len_utf8).sum::<usize>()..context_after(source, span.end)
    };
    let mut wanted: Vec<_> = spans.iter().map(around).collect();
    wanted.sort_by_key(|window| window.start);
    let mut windows: Vec<Range<usize>> = Vec::new();
    for window in wanted {
        match windows.last_mut() {
            Some(last) if window.start <= last.end => last.end = last.end.max(window.end),
            Some(last) => {
                // A report shows a single line between two spans, and folds more than one.
                let gap = &source[last.end..window.start];
                if line_and_column(gap, gap.len()).0 == 3 {
                    let end = gap.find(ends_line).unwrap_or(0);
                    let start = last.end + end + 1 + usize::from(gap[end..].starts_with("\r\n"));
                    windows.push(start..context_after(source, context_after(source, start)));
                }
                windows.push(window);
            }
            None => windows.push(window),
        }
    }
    windows
}

fn context_after(source: &str, offset: usize) -> usize {
    let after = source[offset..].chars().take(CONTEXT).take_while(|&c| !ends_line(c));
    offset + after.map(char::len_utf8).sum::<usize>()
}

fn ends_line(c: char) -> bool {
    matches!(c, '\n' | '\r')
}

/// The line and the column in characters of a byte offset, both from 1.
pub fn line_and_column(text: &str, offset: usize) -> (usize, usize) {
    let before = text[..text.floor_char_boundary(offset)].trim_start_matches('\u{FEFF}');
    let line = 1 + before.matches(ends_line).count() - before.matches("\r\n").count();
    (line, 1 + before.chars().rev().take_while(|&c| !ends_line(c)).count())
}

/// Replaces the characters that would command a terminal or reorder its line.
pub fn harmless(text: &str) -> String {
    let visible = |c: char| match c {
        '\t' => Some(c),
        '\u{FEFF}' | '\u{200E}' | '\u{200F}' => None,
        '\0'..='\u{1F}' => char::from_u32(0x2400 + u32::from(c)),
        c if is_unprintable(c) => Some(char::REPLACEMENT_CHARACTER),
        _ => Some(c),
    };
    text.chars().filter_map(visible).collect()
}

/// Source text in backticks, short and safe enough for a message.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(CONTEXT) {
        Some((cut, _)) => format!("`{}…`", harmless(&text[..cut])),
        None => format!("`{}`", harmless(text)),
    }
}
