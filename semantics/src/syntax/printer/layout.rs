//! Lays out the words of a printed term on lines of a given width.

use std::convert::Infallible;
use std::ops::Range;

use pretty::{Arena, Doc, DocAllocator, Render, RenderAnnotated};

use super::MAX_INDENT;
use super::pieces::{Piece, Region};

const STEP: usize = 2;

/// The text, and where in it the marked region is.
#[derive(Default)]
pub(super) struct Page {
    pub text: String,
    pub marked: Option<Range<usize>>,
}

impl Page {
    /// Breaks lines to fit `width` columns wherever the pieces allow it.
    pub fn broken(pieces: impl Iterator<Item = Piece>, width: usize) -> Page {
        // An arena, because reference-counted documents are dropped by recursion.
        let arena = Arena::<()>::new();
        // A line break takes the indentation of whatever follows it. The empty text after each
        // break gives it the indentation of the region that the break itself is in.
        let line = arena
            .alloc(Doc::Append(arena.alloc(Doc::Hardline), arena.alloc(Doc::BorrowedText(""))));
        let line_or = |flat| arena.alloc(Doc::FlatAlt(line, arena.alloc(Doc::BorrowedText(flat))));
        let (spaced, soft) = (line_or(" "), line_or(""));
        let mut document = arena.nil();
        let mut outer = Vec::new();
        let mut indent = 0;
        for piece in pieces {
            let next = match piece {
                Piece::Text(text) => arena.text(text),
                Piece::Break => arena.nil().append(spaced),
                Piece::SoftBreak => arena.nil().append(soft),
                Piece::Begin(region) => {
                    outer.push((region, std::mem::replace(&mut document, arena.nil()).into_doc()));
                    indent += if matches!(region, Region::Indent) { STEP } else { 0 };
                    continue;
                }
                Piece::End => {
                    let (region, before) = outer.pop().expect("regions are balanced");
                    let inner = std::mem::replace(&mut document, arena.nil().append(before));
                    match region {
                        Region::Group => inner.group(),
                        Region::Marked => inner.annotate(()),
                        Region::Indent => {
                            indent -= STEP;
                            if indent < MAX_INDENT { inner.nest(STEP as isize) } else { inner }
                        }
                    }
                }
                Piece::Digits(digits) => arena.as_string(digits),
                Piece::Lid(lid) => arena.as_string(lid),
                Piece::Rid(rid) => arena.as_string(rid),
            };
            document = document.append(next);
        }
        let mut page = Page::default();
        let Ok(()) = document.render_raw(width, &mut page);
        page
    }
}

impl Render for Page {
    type Error = Infallible;

    fn write_str(&mut self, text: &str) -> Result<usize, Infallible> {
        self.text.push_str(text);
        Ok(text.len())
    }

    fn fail_doc(&self) -> Infallible {
        unreachable!("no piece is a failing document")
    }
}

impl RenderAnnotated<'_, ()> for Page {
    fn push_annotation(&mut self, (): &()) -> Result<(), Infallible> {
        self.marked = Some(self.text.len()..self.text.len());
        Ok(())
    }

    fn pop_annotation(&mut self) -> Result<(), Infallible> {
        self.marked = self.marked.take().map(|marked| marked.start..self.text.len());
        Ok(())
    }
}
