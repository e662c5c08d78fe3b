//! Reports as one self-contained HTML page, in light and dark, which fetches nothing.

mod difference;
mod page;
mod player;
mod table;

pub(crate) use page::{Page, Tone};
pub(crate) use table::Cell;
