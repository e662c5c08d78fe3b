//! Diagrams in Graphviz's language, which leaves the layout to `dot`.

use std::fmt::{self, Write};

use super::figure::{Figure, Mark};
use super::scene::Ink;

pub fn dot(figures: &[Figure]) -> String {
    let mut out = String::new();
    let _ = write_graph(&mut out, figures);
    out
}

/// Graphviz reads backslash escapes and HTML entities even in a quoted string.
fn quote(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
}

fn colours(line: Ink, text: Ink) -> String {
    format!("color=\"#{}\", fontcolor=\"#{}\"", line.colour().light, text.colour().light)
}

fn write_graph(out: &mut String, figures: &[Figure]) -> fmt::Result {
    let font = "fontname=\"monospace\", fontsize=10";
    writeln!(out, "digraph revisions {{")?;
    writeln!(out, "  graph [rankdir=LR, ranksep=0.25, nodesep=0.4, pad=0.2, {font}];")?;
    writeln!(out, "  node [shape=point, width=0.08, height=0.08, margin=0.05, {font}];")?;
    writeln!(out, "  edge [arrowsize=0.6, {font}];")?;
    // `dot` stacks from the bottom up.
    for (number, figure) in figures.iter().enumerate().rev() {
        let Some(title) = &figure.title else {
            write_figure(out, figure, "v")?;
            continue;
        };
        writeln!(out, "  subgraph cluster{number} {{")?;
        writeln!(out, "  graph [label={}, labeljust=l, peripheries=0];", quote(title))?;
        write_figure(out, figure, &format!("d{number}v"))?;
        writeln!(out, "  }}")?;
    }
    writeln!(out, "}}")
}

/// Writes one figure. The names of its nodes and groups begin with the prefix `v`.
fn write_figure(out: &mut String, figure: &Figure, v: &str) -> fmt::Result {
    for (index, node) in figure.nodes.iter().enumerate() {
        let (lane, group) = (&figure.lanes[node.lane], format!("group={v}lane{}", node.lane));
        let (line, text) = (Ink::Lane(lane.colour), Ink::of_label(node));
        let (ink, shape) = match node.mark {
            Mark::Start => {
                (line, format!(", shape=box, style=rounded, label={}", quote(&lane.name)))
            }
            Mark::Plain => (line, String::new()),
            Mark::Conflict => {
                (text, ", shape=diamond, style=filled, width=0.17, height=0.17, label=\"\"".into())
            }
            Mark::Collapse => (text, ", shape=circle, margin=0, label=\"ε\"".into()),
        };
        writeln!(out, "  {v}{index} [{group}, {}{shape}];", colours(ink, ink))?;
        if let Some(previous) = node.previous {
            let label = node.label.as_ref().map(|label| format!(", label={}", quote(label)));
            let (colours, label) = (colours(line, text), label.unwrap_or_default());
            writeln!(out, "  {v}{previous} -> {v}{index} [weight=20, {colours}{label}];")?;
        }
        for link in &node.links {
            let colour = Ink::of_link(figure, node, link).colour().light;
            let from = link.from;
            writeln!(
                out,
                "  {v}{from} -> {v}{index} [style=dotted, penwidth=1.5, color=\"#{colour}\"];"
            )?;
        }
        if let Some(remark) = figure.remark_after(index) {
            writeln!(out, "  {v}{index}end [{group}, shape=plain, label={}];", quote(remark))?;
            writeln!(out, "  {v}{index} -> {v}{index}end [weight=20, style=invis];")?;
        }
    }
    Ok(())
}
