//! Errors and warnings, and how they are shown.

use std::fmt;
use std::ops::Range;

use annotate_snippets::renderer::{DEFAULT_LINE_NUM_STYLE, Style};
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::excerpt::{Excerpt, harmless, line_and_column};

/// A related place further than this from the caret is named, not shown.
const MAX_LINES_APART: usize = 10_000;

/// A message about a place in a text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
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

    /// Puts a more likely fix before any other. A fix that was already offered is moved there.
    pub fn first_help(mut self: Box<Self>, help: String) -> Box<Self> {
        self.help.retain(|offered| *offered != help);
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
        let line_of = |span: &Range<usize>| line_and_column(text, span.start).0;
        let (near, far): (Vec<_>, Vec<_>) = (self.related.iter())
            .partition(|(span, _)| line_of(span).abs_diff(line_of(&self.span)) <= MAX_LINES_APART);
        let spans = near.iter().map(|(span, _)| span.clone());
        let excerpt = Excerpt::new(text, std::iter::once(self.span.clone()).chain(spans));
        let caret = AnnotationKind::Primary.span(excerpt.spans[0].clone());
        let labels = (near.iter().zip(&excerpt.spans[1..]))
            .map(|((_, label), span)| AnnotationKind::Context.span(span.clone()).label(label));
        let note = |(span, label): &(_, String)| format!("line {}: {label}", line_of(span));

        let snippet = Snippet::source(&excerpt.text).line_start(excerpt.first_line);
        let report = Group::with_title(level.primary_title(&self.message))
            .element(snippet.annotation(caret).annotations(labels))
            .elements(far.into_iter().map(|related| Level::NOTE.message(note(related))))
            .elements(self.help.iter().map(|help| Level::HELP.message(help)));
        let (renderer, style) = match colour {
            true => (Renderer::styled(), DEFAULT_LINE_NUM_STYLE),
            false => (Renderer::plain(), Style::new()),
        };
        // The excerpt is clipped already, and the renderer must not clip it again.
        let report = renderer.term_width(2000).render(&[report]);

        // The renderer would count the column within the clipped line, so this line is ours.
        let (title, rest) = report.split_once('\n').unwrap_or((&report, ""));
        let gutter = excerpt.last_line.to_string().len();
        let place = format!("{}:{}:{}", harmless(path), self.line, self.column);
        format!("{title}\n{:gutter$}{style}-->{style:#} {place}\n{rest}", "")
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}, column {}: {}", self.line, self.column, self.message)?;
        self.help.iter().take(1).try_for_each(|help| write!(f, "; {help}"))
    }
}

macro_rules! diagnostic {
    ($(#[$doc:meta])* $name:ident, $level:expr) => {
        $(#[$doc])*
        ///
        /// `Display` gives one line, and [`render`](Self::render) adds the source line and a caret.
        #[derive(Clone, Debug, PartialEq, Eq)]
        pub struct $name(#[doc(hidden)] pub Box<Diagnostic>);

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

impl SyntaxError {
    /// An error at `span` in a text of another language than programs, such as a history.
    #[doc(hidden)]
    pub fn at(text: &str, span: Range<usize>, message: String) -> Self {
        Self(Diagnostic::new(span, message).located_in(text))
    }
}
