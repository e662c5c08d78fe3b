//! What the code under test declares, and the ways to reach it.

pub(crate) mod adapter;
pub(crate) mod driver;
pub(crate) mod greeting;
pub(crate) mod in_process;
pub(crate) mod process;
pub(crate) mod protocol;
mod revisions;
pub(crate) mod traits;
