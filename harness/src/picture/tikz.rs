//! Diagrams as TikZ, for a paper.

use std::fmt::{self, Write};

use super::figure::Figure;
use super::layout::{CELL, Point};
use super::limits::TooLarge;
use super::palette;
use super::scene::{Ink, Scene, Segment, Shape};

/// The TeX points in one pixel, chosen so that a cell is as wide as a character of 8-point
/// typewriter type.
const POINTS: f32 = 4.25 / CELL;
/// Just under `\maxdimen`.
const LONGEST: f32 = 16_000.0;

pub fn tikz(figures: &[Figure]) -> Result<String, TooLarge> {
    let scene = Scene::of(figures, |text| text.chars().map(|c| spell(c).1).sum());
    if scene.width.max(scene.height) * POINTS > LONGEST {
        return Err(TooLarge::ForTex);
    }
    let mut out = String::new();
    let _ = write_picture(&mut out, &scene);
    Ok(out)
}

/// A character in TeX, and the most cells that it takes.
fn spell(c: char) -> (String, usize) {
    let math = |command: &str| (format!("${command}$"), 2);
    match c {
        ' ' => ("\\ ".into(), 1),
        'ε' => math("\\epsilon"),
        'λ' => math("\\lambda"),
        '↦' => math("\\mapsto"),
        '⊥' => math("\\bot"),
        '…' => ("...".into(), 3),
        _ if c.is_ascii_alphanumeric() || "@=+*().[]".contains(c) => (c.into(), 1),
        // Write punctuation by its character code, since a document may have made any of it active
        // or part of a ligature.
        _ if c.is_ascii() => (format!("{{\\char{}}}", c as u32), 1),
        _ => {
            let code = format!("U+{:04X}", c as u32);
            (format!("\\ifdefined\\Umathchar {c}\\else[{code}]\\fi{{}}"), code.len() + 2)
        }
    }
}

fn write_picture(out: &mut String, scene: &Scene<'_>) -> fmt::Result {
    writeln!(out, "% A revision diagram. It needs \\usepackage{{tikz}}.")?;
    writeln!(out, "\\begin{{tikzpicture}}[line width=0.7pt, line cap=round,")?;
    writeln!(out, "  link/.style={{line width=0.9pt, dash pattern=on 0pt off 2.2pt}},")?;
    writeln!(out, "  every node/.style={{inner sep=0pt, font=\\fontsize{{8}}{{9}}\\ttfamily}}]")?;
    for ink in palette::inks() {
        writeln!(out, "\\definecolor{{rev-{}}}{{HTML}}{{{}}}", ink.name, ink.light.to_uppercase())?;
    }
    let corner = at(Point { x: scene.width, y: scene.height });
    writeln!(out, "\\useasboundingbox (0pt,0pt) rectangle {corner};")?;
    for (ink, shape) in scene.groups.iter().flat_map(|group| &group.shapes) {
        write_shape(out, *ink, shape)?;
    }
    writeln!(out, "\\end{{tikzpicture}}%")
}

fn at(point: Point) -> String {
    format!("({:.1}pt,{:.1}pt)", point.x * POINTS, -point.y * POINTS)
}

fn write_shape(out: &mut String, ink: Ink, shape: &Shape<'_>) -> fmt::Result {
    let colour = format!("rev-{}", ink.colour().name);
    match *shape {
        Shape::Line { start, ref segments, dotted } => {
            write!(out, "\\draw[{colour}{}] {}", if dotted { ", link" } else { "" }, at(start))?;
            for segment in segments {
                match *segment {
                    Segment::Line(to) => write!(out, " -- {}", at(to))?,
                    Segment::Curve(a, b, to) => {
                        write!(out, " .. controls {} and {} .. {}", at(a), at(b), at(to))?;
                    }
                }
            }
            writeln!(out, ";")
        }
        Shape::Polygon(ref corners) => {
            let corners: Vec<String> = corners.iter().copied().map(at).collect();
            writeln!(out, "\\fill[{colour}] {} -- cycle;", corners.join(" -- "))
        }
        Shape::Disc { centre, radius } => {
            writeln!(
                out,
                "\\fill[{colour}] {} circle[radius={:.1}pt];",
                at(centre),
                radius * POINTS
            )
        }
        Shape::Capsule { centre, half_width, half_height } => {
            let corner = |side: f32| {
                at(Point { x: centre.x + side * half_width, y: centre.y + side * half_height })
            };
            let style = format!("{colour}, rounded corners={:.1}pt", half_height * POINTS - 0.1);
            writeln!(out, "\\draw[{style}] {} rectangle {};", corner(-1.0), corner(1.0))
        }
        Shape::Text { at: middle, centred, text } => {
            let anchor = if centred { "base" } else { "base west" };
            let baseline = at(Point { y: middle.y + 4.0, ..middle });
            let text: String = text.chars().map(|c| spell(c).0).collect();
            writeln!(out, "\\node[text={colour}, anchor={anchor}] at {baseline} {{{text}}};")
        }
    }
}
