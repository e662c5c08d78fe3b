//! The page builder. Every argument is plain text, and is escaped here.

mod table;

use std::fmt::{Display, Write};

pub use self::table::Cell;
use crate::{Conclusion, picture};

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");
/// Forbids every request, whatever the page should come to hold.
const POLICY: &str =
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";

/// How a verdict or a badge is coloured.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    Good,
    Bad,
    Unsure,
    Plain,
}

impl Tone {
    pub fn of(verdict: Conclusion) -> Tone {
        match verdict {
            Conclusion::Pass => Tone::Good,
            Conclusion::Violation => Tone::Bad,
            Conclusion::Inconclusive => Tone::Unsure,
        }
    }

    pub fn class(self) -> &'static str {
        match self {
            Tone::Good => "good",
            Tone::Bad => "bad",
            Tone::Unsure => "unsure",
            Tone::Plain => "plain",
        }
    }
}

/// A page, built from the top down.
pub struct Page {
    title: String,
    pub body: String,
}

/// `text`, safe in an element or a quoted attribute.
pub fn escape(text: impl Display) -> String {
    picture::escape(&text.to_string())
}

impl Page {
    pub fn new(title: impl Display) -> Page {
        let title = escape(title);
        Page { body: format!("<h1>{title}</h1>\n"), title }
    }

    /// A page without a title, whose body is to become a part of another.
    pub fn part() -> Page {
        Page { title: String::new(), body: String::new() }
    }

    pub fn element(&mut self, tag: &str, class: &str, text: impl Display) -> &mut Self {
        let class = if class.is_empty() { String::new() } else { format!(" class=\"{class}\"") };
        let _ = writeln!(self.body, "<{tag}{class}>{}</{tag}>", escape(text));
        self
    }

    /// The result in one coloured line.
    pub fn verdict(&mut self, tone: Tone, text: impl Display) -> &mut Self {
        self.element("p", &format!("verdict {}", tone.class()), text)
    }

    pub fn heading(&mut self, text: impl Display) -> &mut Self {
        self.element("h2", "", text)
    }

    pub fn subheading(&mut self, text: impl Display) -> &mut Self {
        self.element("h3", "", text)
    }

    /// A remark in small print.
    pub fn note(&mut self, text: impl Display) -> &mut Self {
        self.element("p", "note", text)
    }

    pub fn paragraph(&mut self, text: impl Display) -> &mut Self {
        self.element("p", "", text)
    }

    /// A paragraph in which what stands between backticks is set as code.
    pub fn message(&mut self, text: &str) -> &mut Self {
        let in_pairs = text.matches('`').count().is_multiple_of(2);
        let parts = text.split(|c| c == '`' && in_pairs).map(escape).enumerate();
        let part = |(at, part)| if at % 2 == 1 { format!("<code>{part}</code>") } else { part };
        let html: String = parts.map(part).collect();
        let _ = writeln!(self.body, "<p class=\"message\">{html}</p>");
        self
    }

    pub fn code(&mut self, text: impl Display) -> &mut Self {
        self.element("pre", "code", text)
    }

    /// An image that [`picture`] made, in a box that scrolls.
    pub fn drawing(&mut self, svg: &str) -> &mut Self {
        let _ = writeln!(self.body, "<div class=\"drawing\">{svg}</div>");
        self
    }

    /// Texts in columns, each under its label.
    pub fn side_by_side(
        &mut self,
        texts: impl IntoIterator<Item = (impl Display, impl Display)>,
    ) -> &mut Self {
        self.body.push_str("<div class=\"columns\">");
        for (label, text) in texts {
            self.body.push_str("<div>");
            self.subheading(label).code(text).body.push_str("</div>");
        }
        self.body.push_str("</div>\n");
        self
    }

    /// A row of large numbers, each `(what, value)`.
    pub fn figures(
        &mut self,
        figures: impl IntoIterator<Item = (impl Display, impl Display)>,
    ) -> &mut Self {
        self.list("figures", figures)
    }

    /// A list of `(key, value)`.
    pub fn facts(
        &mut self,
        facts: impl IntoIterator<Item = (impl Display, impl Display)>,
    ) -> &mut Self {
        self.list("facts", facts)
    }

    fn list(
        &mut self,
        class: &str,
        entries: impl IntoIterator<Item = (impl Display, impl Display)>,
    ) -> &mut Self {
        let _ = writeln!(self.body, "<dl class=\"{class}\">");
        for (key, value) in entries {
            let (key, value) = (escape(key), escape(value));
            let _ = writeln!(self.body, "<div><dt>{key}</dt><dd>{value}</dd></div>");
        }
        self.body.push_str("</dl>\n");
        self
    }

    pub fn finish(&self) -> String {
        let Page { title, body } = self;
        let version = env!("CARGO_PKG_VERSION");
        format!(
            r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{POLICY}">
<link rel="icon" href="data:,">
<title>{title}</title>
<style>
{STYLE}</style>
</head>
<body>
<main>
{body}</main>
<footer>revcheck {version}. Testing is evidence, not proof.</footer>
<script>
{SCRIPT}</script>
</body>
</html>
"#
        )
    }
}
