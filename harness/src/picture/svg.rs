//! Diagrams as SVG.

use std::fmt::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::figure::{Figure, Node};
use super::layout::Point;
use super::palette::{self, GROUND};
use super::scene::{Group, Ink, Scene, Segment, Shape};
use crate::numbers::counted;

const FONTS: &str = "ui-monospace, Menlo, 'DejaVu Sans Mono', Consolas, monospace";

/// `about` describes the image to a reader who cannot see it.
pub fn svg(about: &str, figures: &[Figure]) -> String {
    let mut out = String::new();
    let _ = write_image(&mut out, about, figures);
    out
}

/// Makes `text` safe in an element or a quoted attribute of XML or HTML.
pub fn escape(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '"' => out.push_str("&quot;"),
            '\'' => out.push_str("&#39;"),
            c if crate::text::is_unprintable(c) && !matches!(c, '\n' | '\t') => {
                out.push('\u{fffd}')
            }
            c => out.push(c),
        }
    }
    out
}

fn write_image(out: &mut String, about: &str, figures: &[Figure]) -> fmt::Result {
    let Scene { width, height, groups } = Scene::of(figures, UnicodeWidthStr::width);
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" class="revision-diagram" width="{width}" height="{height}" viewBox="0 0 {width} {height}" style="max-width: 100%; height: auto" role="img" aria-label="{about}" font-family="{FONTS}" font-size="12" stroke-width="1.4" stroke-linecap="round">"#
    )?;
    // Light colours are attributes, so that a viewer without CSS shows them.
    write!(out, "<style>@media (prefers-color-scheme: dark) {{")?;
    write!(out, " .revision-diagram .ground {{ fill: #{} }}", GROUND.dark)?;
    for ink in palette::inks() {
        write!(out, " .revision-diagram .ink-{} {{ color: #{} }}", ink.name, ink.dark)?;
    }
    writeln!(out, " }}</style>")?;
    let ground = GROUND.light;
    writeln!(
        out,
        r##"<rect class="ground" width="{width}" height="{height}" rx="8" fill="#{ground}"/>"##
    )?;
    for Group { node, shapes } in &groups {
        if let Some((figure, node)) = node {
            let steps: Vec<String> = node.steps.iter().map(usize::to_string).collect();
            let title = escape(&title(figure, node));
            writeln!(out, r#"<g data-steps="{}"><title>{title}</title>"#, steps.join(" "))?;
        } else {
            writeln!(out, "<g>")?;
        }
        for (ink, shape) in shapes {
            write_shape(out, *ink, shape)?;
        }
        writeln!(out, "</g>")?;
    }
    writeln!(out, "</svg>")
}

fn title(figure: &Figure, node: &Node) -> String {
    let (name, caption) = (&figure.lanes[node.lane].name, &node.caption);
    match node.steps.as_slice() {
        _ if node.previous.is_none() => format!("{name} begins"),
        [step, pure @ ..] if !node.is_pure && !pure.is_empty() => {
            format!(
                "{name}, step {step}: {caption}; then {}",
                counted(pure.len() as u64, "pure step")
            )
        }
        [first, .., last] => format!("{name}, from step {first} to step {last}: {caption}"),
        [step] => format!("{name}, step {step}: {caption}"),
        [] => format!("{name}: {caption}"),
    }
}

impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.1},{:.1}", self.x, self.y)
    }
}

fn write_shape(out: &mut String, ink: Ink, shape: &Shape<'_>) -> fmt::Result {
    let colour = ink.colour();
    let ink = format!(r##"class="ink-{}" color="#{}""##, colour.name, colour.light);
    let (solid, outline) = (r#"fill="currentColor""#, r#"fill="none" stroke="currentColor""#);
    match shape {
        Shape::Line { start, segments, dotted } => {
            write!(out, r#"<path {ink} {outline} d="M{start}"#)?;
            for segment in segments {
                match segment {
                    Segment::Line(to) => write!(out, " L{to}")?,
                    Segment::Curve(a, b, to) => write!(out, " C{a} {b} {to}")?,
                }
            }
            let dots = if *dotted { r#" stroke-width="1.8" stroke-dasharray="0.1 4""# } else { "" };
            writeln!(out, r#""{dots}/>"#)
        }
        Shape::Polygon(corners) => {
            let corners: Vec<String> = corners.iter().map(Point::to_string).collect();
            writeln!(out, r#"<polygon {ink} {solid} points="{}"/>"#, corners.join(" "))
        }
        Shape::Disc { centre: Point { x, y }, radius } => {
            writeln!(out, r#"<circle {ink} {solid} cx="{x:.1}" cy="{y:.1}" r="{radius}"/>"#)
        }
        Shape::Capsule { centre, half_width, half_height } => {
            let (x, y) = (centre.x - half_width, centre.y - half_height);
            let (width, height) = (2.0 * half_width, 2.0 * half_height);
            writeln!(
                out,
                r#"<rect {ink} {outline} x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height}" rx="{half_height}"/>"#
            )
        }
        Shape::Text { at, centred, text } => {
            let anchor = if *centred { r#" text-anchor="middle""# } else { "" };
            let (x, baseline, text) = (at.x, at.y + 4.0, escape(text));
            writeln!(
                out,
                r#"<text {ink} {solid} x="{x:.1}" y="{baseline:.1}"{anchor}>{text}</text>"#
            )
        }
    }
}
