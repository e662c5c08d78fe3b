//! Draws a [`Figure`] of lanes that fork and join, as SVG, as DOT, as TikZ or with characters.

mod dot;
mod figure;
mod layout;
mod limits;
mod palette;
mod scene;
mod sketch;
mod svg;
mod tikz;

pub use dot::dot;
pub use figure::{Figure, Lane, Link, LinkKind, Mark, Node, cut};
pub use limits::{MAX_ARROWS, MAX_REVISIONS, TooLarge};
pub use sketch::{PITCH, Sketch, line};
pub use svg::{escape, svg};
pub use tikz::tikz;
