//! Pictures of revision diagrams: [`text`] for a terminal, and [`svg`], [`dot`] and [`tikz`].
//!
//! Each revision has a lane. Solid arrows are steps, labelled with their writes, and dotted arrows
//! are forks and joins. Pure steps, which only read and compute, are folded.
//!
//! ```
//! use revcheck_semantics::diagram::Diagram;
//! use revcheck_semantics::{Execution, Limits, Semantics, State};
//!
//! let program = "let l = ref 3 in let r = rfork (l := 2) in l := 7; rjoin r; !l".parse()?;
//! let run = Execution::replay(&Semantics::new(), State::initial(program), &[], Limits::SHORT);
//! let diagram = Diagram::of(&run.trace());
//! assert!(revcheck::picture::text(&diagram).contains("conflict: @l1 ↦ 2"));
//! assert!(revcheck::picture::svg(&diagram)?.starts_with("<svg"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod dot;
mod figure;
#[cfg(feature = "cli")]
mod format;
mod history;
mod layout;
mod palette;
mod scene;
mod svg;
mod text;
mod tikz;

use revcheck_semantics::diagram::Diagram;

pub use dot::dot;
#[cfg(feature = "cli")]
pub(crate) use format::Format;
pub(crate) use history::Timeline;
pub(crate) use svg::escape;
pub use svg::svg;
pub use text::text;
pub use tikz::tikz;

/// The most revisions in a picture.
pub const MAX_REVISIONS: usize = 500;

/// The most arrows along the lanes of a picture, after pure steps are folded.
pub const MAX_ARROWS: usize = 5_000;

/// One of the diagrams in a picture.
pub(crate) struct Panel<'d> {
    pub(crate) title: Option<String>,
    pub(crate) diagram: &'d Diagram,
}

impl<'d> Panel<'d> {
    fn alone(diagram: &'d Diagram) -> [Self; 1] {
        [Self { title: None, diagram }]
    }
}

/// Why a diagram is not drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TooLarge {
    /// It has more than [`MAX_REVISIONS`] lanes.
    #[error("the diagram is too large to draw: it has more than {MAX_REVISIONS} revisions")]
    Revisions,
    /// It has more than [`MAX_ARROWS`] arrows.
    #[error("the diagram is too large to draw: it has more than {MAX_ARROWS} steps after folding")]
    Arrows,
    /// It is longer than TeX's largest dimension.
    #[error("the diagram is too large for TeX, which cannot measure 5.7 metres; SVG can hold it")]
    ForTex,
}

/// Whether `diagram` is within [`MAX_REVISIONS`] and [`MAX_ARROWS`].
pub fn fits(diagram: &Diagram) -> Result<(), TooLarge> {
    if diagram.lanes().len() > MAX_REVISIONS {
        return Err(TooLarge::Revisions);
    }
    let arrows = figure::arrows(diagram).into_iter().filter(|&is_drawn| is_drawn);
    if arrows.count() > MAX_ARROWS { Err(TooLarge::Arrows) } else { Ok(()) }
}

/// For a diagram that is too large to draw, how many of its first steps could be drawn.
#[cfg(feature = "cli")]
pub(crate) fn steps_that_fit(diagram: &Diagram) -> Option<usize> {
    let vertices = diagram.vertices();
    let drawn = vertices.iter().zip(figure::arrows(diagram));
    let mut arrows = drawn.filter_map(|(vertex, is_drawn)| is_drawn.then_some(vertex));
    let lane = diagram.lanes().get(MAX_REVISIONS).map(|lane| &vertices[lane.first()]);
    arrows.nth(MAX_ARROWS).into_iter().chain(lane).filter_map(|vertex| vertex.step()).min()
}
