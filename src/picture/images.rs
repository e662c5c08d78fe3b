//! Diagrams as SVG, as DOT and as TikZ.

use revcheck_harness::picture::{self, TooLarge};
use revcheck_semantics::diagram::Diagram;

use super::{Panel, figure};

/// A self-contained SVG image, which shrinks to fit a narrow window and follows the reader's light
/// or dark colour scheme.
///
/// It has no identifiers, so a page can hold several. Each vertex is a `<g>` whose `data-steps`
/// lists the steps that lead to it, counted from 1.
pub fn svg(diagram: &Diagram) -> Result<String, TooLarge> {
    draw_svg(&Panel::alone(diagram))
}

pub(super) fn draw_svg(panels: &[Panel<'_>]) -> Result<String, TooLarge> {
    let describe = |Panel { diagram, .. }: &Panel<'_>| {
        let (lanes, steps) = (diagram.lanes().len(), diagram.steps());
        format!("Revision diagram. Revisions: {lanes}. Steps: {steps}.")
    };
    let about = panels.iter().map(describe).collect::<Vec<_>>().join(" ");
    Ok(picture::svg(&about, &figure::of_each(panels)?))
}

/// A Graphviz `digraph` in which each lane is a group, so that `dot` keeps it straight.
pub fn dot(diagram: &Diagram) -> Result<String, TooLarge> {
    Ok(picture::dot(&[figure::of(diagram)?]))
}

/// A `tikzpicture` to `\input` into a document that uses the `tikz` package. It needs no other.
///
/// XeTeX and LuaTeX get names in other scripts as they are. pdfTeX, which would stop at them, gets
/// their code points.
pub fn tikz(diagram: &Diagram) -> Result<String, TooLarge> {
    picture::tikz(&[figure::of(diagram)?])
}
