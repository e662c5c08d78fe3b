//! The tables of a page, and their cells.

use std::fmt::{Display, Write};

use super::{Page, Tone, escape};
use crate::numbers::grouped;

/// One cell of a table.
pub struct Cell {
    /// The class of the cell, and of its column's heading.
    class: &'static str,
    html: String,
}

impl Cell {
    pub fn text(text: impl Display) -> Cell {
        Cell { class: "text", html: escape(text) }
    }

    pub fn code(text: impl Display) -> Cell {
        Cell { class: "text", html: format!("<code>{}</code>", escape(text)) }
    }

    /// A name, with what it means in small print.
    pub fn term(name: impl Display, meaning: impl Display) -> Cell {
        let (name, meaning) = (escape(name), escape(meaning));
        Cell {
            class: "term",
            html: format!("<div><code>{name}</code> <span>{meaning}</span></div>"),
        }
    }

    /// Aligned to the right.
    pub fn number(text: impl Display) -> Cell {
        Cell { class: "number", html: escape(text) }
    }

    /// A number with its thousands grouped.
    pub fn count(count: u64) -> Cell {
        Cell::number(grouped(count))
    }

    pub fn badge(tone: Tone, text: impl Display) -> Cell {
        let html = format!("<span class=\"badge {}\">{}</span>", tone.class(), escape(text));
        Cell { class: "text", html }
    }

    /// `text` beside a bar that fills `fraction` of its room.
    pub fn bar(fraction: f64, text: impl Display) -> Cell {
        let percent = if fraction.is_finite() { 100.0 * fraction.clamp(0.0, 1.0) } else { 0.0 };
        let bar = format!("<span class=\"track\"><i style=\"width:{percent:.1}%\"></i></span>");
        Cell { class: "bar", html: format!("<div><span>{}</span>{bar}</div>", escape(text)) }
    }
}

impl Page {
    /// A table. Each heading is aligned like the first cell under it.
    pub fn table(
        &mut self,
        headings: &[&str],
        rows: impl IntoIterator<Item = Vec<Cell>>,
    ) -> &mut Self {
        let mut rows = rows.into_iter().peekable();
        self.body.push_str("<div class=\"table\"><table>\n<thead><tr>");
        for (column, heading) in headings.iter().enumerate() {
            let class =
                rows.peek().and_then(|row| row.get(column)).map_or("text", |cell| cell.class);
            let _ = write!(self.body, "<th class=\"{class}\">{}</th>", escape(heading));
        }
        self.body.push_str("</tr></thead>\n<tbody>\n");
        for row in rows {
            self.body.push_str("<tr>");
            for Cell { class, html } in row {
                let _ = write!(self.body, "<td class=\"{class}\">{html}</td>");
            }
            self.body.push_str("</tr>\n");
        }
        self.body.push_str("</tbody></table></div>\n");
        self
    }
}
