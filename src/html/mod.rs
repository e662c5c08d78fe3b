//! Reports as one self-contained HTML page, in light and dark, which fetches nothing.

mod alignment;
mod campaign;
mod difference;
mod failure;
#[cfg(feature = "cli")]
mod mutants;
mod page;
mod player;
mod table;

pub use campaign::campaign;
#[cfg(feature = "cli")]
pub(crate) use campaign::campaign_of;
#[cfg(feature = "cli")]
pub(crate) use mutants::mutants;
pub(crate) use page::{Page, Tone};
pub(crate) use table::Cell;
