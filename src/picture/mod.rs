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

mod figure;
#[cfg(feature = "cli")]
mod format;
mod images;
mod text;

#[cfg(feature = "cli")]
pub(crate) use format::Format;
pub use images::{dot, svg, tikz};
pub use revcheck_harness::picture::{MAX_ARROWS, MAX_REVISIONS, TooLarge};
use revcheck_semantics::diagram::Diagram;
pub use text::text;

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
