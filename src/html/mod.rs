//! Reports as one self-contained HTML page, in light and dark, which fetches nothing.

mod alignment;
mod campaign;
mod difference;
mod failure;
mod page;
mod parts;
mod player;
mod table;

pub use campaign::campaign;
pub(crate) use page::{Page, Tone};
pub(crate) use table::Cell;
