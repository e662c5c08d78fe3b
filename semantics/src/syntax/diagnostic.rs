//! Errors and warnings, and how they are shown.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

/// The characters of a line that are shown on each side of a caret, and under it.
const CONTEXT: usize = 50;

/// A message about a place in a text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Diagnostic {
    message: String,
    span: Range<usize>,
    related: Vec<(Range<usize>, String)>,
    /// The fixes, likeliest first.
    help: Vec<String>,
    line: usize,
    column: usize,
}

impl Diagnostic {
    pub fn new(span: Range<usize>, message: impl Into<String>) -> Box<Self> {
        let (message, related) = (message.into(), Vec::new());
        Box::new(Diagnostic { message, span, related, help: Vec::new(), line: 1, column: 1 })
    }

    pub fn help(mut self: Box<Self>, help: impl Into<String>) -> Box<Self> {
        self.help.push(help.into());
        self
    }

    /// Puts a more likely fix before any other.
    pub fn first_help(mut self: Box<Self>, help: String) -> Box<Self> {
        self.help.insert(0, help);
        self
    }

    /// Points at a second place, such as the bracket that is still open.
    pub fn related(mut self: Box<Self>, span: Range<usize>, label: impl Into<String>) -> Box<Self> {
        self.related.push((span, label.into()));
        self
    }

    pub fn start(&self) -> usize {
        self.span.start
    }

    pub fn located_in(mut self: Box<Self>, text: &str) -> Box<Self> {
        (self.line, self.column) = line_and_column(text, self.span.start);
        self
    }

    fn render(&self, level: Level<'_>, path: &str, text: &str, colour: bool) -> String {
        let related = self.related.iter().map(|(span, label)| (span, Some(label.as_str())));
        let mut excerpts = vec![];
        for (span, label) in std::iter::once((&self.span, None)).chain(related) {
            Excerpt::add(&mut excerpts, text, span, label);
        }
        excerpts.sort_by_key(|excerpt| excerpt.window.start);

        let origin = Origin::path(harmless(path)).line(self.line).char_column(self.column);
        let report = Group::with_title(level.primary_title(&self.message))
            .element(origin)
            .elements(excerpts.iter().map(|excerpt| excerpt.snippet(text)))
            .elements(self.help.iter().map(|help| Level::HELP.message(help)));
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        // Excerpts are clipped already, and the renderer must not clip them again.
        renderer.term_width(20 * CONTEXT).render(&[report])
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}, column {}: {}", self.line, self.column, self.message)?;
        self.help.iter().take(1).try_for_each(|help| write!(f, "; {help}"))
    }
}

/// A bounded part of one line, with its marks. The mark without a label is the caret.
struct Excerpt<'d> {
    window: Range<usize>,
    marks: Vec<(Range<usize>, Option<&'d str>)>,
}

impl<'d> Excerpt<'d> {
    fn add(excerpts: &mut Vec<Self>, text: &str, span: &Range<usize>, label: Option<&'d str>) {
        let forward = |from: usize| {
            let on_line = text[from..].chars().take(CONTEXT).take_while(|&c| !ends_line(c));
            from + on_line.map(char::len_utf8).sum::<usize>()
        };
        // The caller may pass another text than was parsed, so no offset is trusted.
        let start = text.floor_char_boundary(span.start);
        let end = text.floor_char_boundary(span.end).min(forward(start));
        let before = text[..start].chars().rev().take(CONTEXT).take_while(|&c| !ends_line(c));
        let window = start - before.map(char::len_utf8).sum::<usize>()..forward(end);

        let overlaps = |other: &&mut Self| {
            other.window.start <= window.end && window.start <= other.window.end
        };
        match excerpts.iter_mut().find(overlaps) {
            Some(Excerpt { window: shared, marks }) => {
                *shared = shared.start.min(window.start)..shared.end.max(window.end);
                marks.push((start..end, label));
            }
            None => excerpts.push(Excerpt { window, marks: vec![(start..end, label)] }),
        }
    }

    fn snippet(&self, text: &str) -> Snippet<'d, annotate_snippets::Annotation<'d>> {
        let Range { start, end } = self.window;
        let cut = |next: Option<char>| if next.is_none_or(ends_line) { "" } else { "…" };
        let (left, right) =
            (cut(text[..start].chars().next_back()), cut(text[end..].chars().next()));
        let shown = |offset: usize| left.len() + harmless(&text[start..offset]).len();
        let marks = self.marks.iter().map(|(span, label)| {
            let kind =
                if label.is_some() { AnnotationKind::Context } else { AnnotationKind::Primary };
            kind.span(shown(span.start)..shown(span.end)).label(*label)
        });
        Snippet::source(format!("{left}{}{right}", harmless(&text[start..end])))
            .line_start(line_and_column(text, start).0)
            .annotations(marks)
    }
}

fn ends_line(c: char) -> bool {
    matches!(c, '\n' | '\r')
}

/// The line and the column in characters of a byte offset, both from 1.
pub(super) fn line_and_column(text: &str, offset: usize) -> (usize, usize) {
    let before = text[..offset].trim_start_matches('\u{FEFF}');
    let line = 1 + before.matches(ends_line).count() - before.matches("\r\n").count();
    (line, 1 + before.chars().rev().take_while(|&c| !ends_line(c)).count())
}

/// Replaces the characters that would command a terminal or reorder its line.
fn harmless(text: &str) -> String {
    let visible = |c: char| match c {
        '\t' => Some(c),
        '\u{FEFF}' | '\u{200E}' | '\u{200F}' => None,
        '\0'..='\u{1F}' => char::from_u32(0x2400 + u32::from(c)),
        '\u{7F}'..='\u{9F}' | '\u{61C}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' => {
            Some(char::REPLACEMENT_CHARACTER)
        }
        _ => Some(c),
    };
    text.chars().filter_map(visible).collect()
}

/// Source text in backticks, short and safe enough for a message.
pub(super) fn quoted(text: &str) -> String {
    match text.char_indices().nth(CONTEXT) {
        Some((cut, _)) => format!("`{}…`", harmless(&text[..cut])),
        None => format!("`{}`", harmless(text)),
    }
}

macro_rules! diagnostic {
    ($(#[$doc:meta])* $name:ident, $level:expr) => {
        $(#[$doc])*
        ///
        /// `Display` gives one line, and [`render`](Self::render) adds the source line and a caret.
        #[derive(Clone, Debug, PartialEq, Eq)]
        pub struct $name(pub(super) Box<Diagnostic>);

        impl $name {
            /// What is wrong.
            pub fn message(&self) -> &str {
                &self.0.message
            }

            /// The likely fix, if there is one.
            pub fn help(&self) -> Option<&str> {
                self.0.help.first().map(String::as_str)
            }

            /// The bytes of the text that the caret marks.
            pub fn span(&self) -> Range<usize> {
                self.0.span.clone()
            }

            /// The line of the caret, from 1.
            pub fn line(&self) -> usize {
                self.0.line
            }

            /// The column of the caret in characters, from 1.
            pub fn column(&self) -> usize {
                self.0.column
            }

            /// The report for a terminal, without a final newline. `text` is what was parsed and
            /// `path` names it. Long lines are clipped, and control characters replaced.
            pub fn render(&self, path: &str, text: &str, colour: bool) -> String {
                self.0.render($level, path, text, colour)
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }
    };
}

diagnostic! {
    /// Why a text does not parse.
    SyntaxError, Level::ERROR
}

diagnostic! {
    /// Something legal in a program that is probably a slip, such as an unbound variable.
    Warning, Level::WARNING
}

impl std::error::Error for SyntaxError {}
