//! Reports as one self-contained HTML page, in light and dark, which fetches nothing.

mod alignment;
mod campaign;
mod difference;
mod failure;
mod parts;
mod player;

pub use campaign::campaign;
pub(crate) use failure::show_failure;
pub(crate) use player::show_program;
pub(crate) use revcheck_harness::page::{Cell, Page, Tone};
