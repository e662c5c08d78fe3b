//! Writes terms and states as text that the parser reads back.

mod layout;
mod pieces;
mod state;

use std::fmt;
use std::ops::Range;

use layout::Page;
pub(super) use pieces::Level;
use pieces::{Piece, Pieces};
pub use state::print_state;

use super::MAX_BYTES;
use crate::Term;

/// The columns at which indentation stops growing, so that output stays linear in the input.
pub(super) const MAX_INDENT: usize = 40;

/// One line of source text, with `let` and `;` folded back.
impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut pieces = Pieces::new(self, None);
        if f.width().is_none() && f.precision().is_none() {
            return pieces.try_for_each(|piece| piece.write(f));
        }
        let mut text = String::new();
        pieces.try_for_each(|piece| piece.write(&mut text))?;
        f.pad(&text)
    }
}

/// A term as source text, in lines of at most `width` columns where it can be broken so. There is
/// no final newline.
///
/// The text has a word for every node, shared or not, so use [`abbreviate`](super::abbreviate) where
/// [`Term::size`] may be huge.
pub fn print(term: &Term, width: usize) -> String {
    let text = Page::broken(Pieces::new(term, None), width).text;
    // Indentation must not push a program that parsed past the limit; a final newline fits too.
    if text.len() < MAX_BYTES { text } else { term.to_string() }
}

/// As [`print()`], with the bytes of the text that show one subterm, or `None` if there is no such
/// subterm. `path` leads there from the root, by indices into [`Term::children`].
///
/// A `width` of `usize::MAX` gives one line.
///
/// ```
/// # use revcheck_semantics::{Term, syntax};
/// let term: Term = "let x = ref 1 in !x".parse()?;
/// let (text, marked) = syntax::print_marked(&term, &[1], 80);
/// assert_eq!(&text[marked.unwrap()], "ref 1");
/// # Ok::<(), syntax::SyntaxError>(())
/// ```
pub fn print_marked(term: &Term, path: &[usize], width: usize) -> (String, Option<Range<usize>>) {
    let page = Page::broken(Pieces::new(term, Some(path)), width);
    (page.text, page.marked)
}

/// The bytes that a term takes on one line, and how deep its brackets nest.
pub(super) fn measure(term: &Term) -> (usize, usize) {
    let (mut bytes, mut open, mut deepest) = (0, 0, 0);
    let mut word = String::new();
    for piece in Pieces::new(term, None) {
        match piece {
            Piece::Text("(" | "[") => open += 1,
            Piece::Text(")" | "]") => open -= 1,
            _ => {}
        }
        deepest = deepest.max(open);
        word.clear();
        bytes += piece.write(&mut word).map_or(0, |()| word.len());
    }
    (bytes, deepest)
}
