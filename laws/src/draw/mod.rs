//! What the kinds of data share in order to draw edits and to make them simpler.

mod guess;
pub(crate) mod simpler;
mod style;
pub(crate) mod tree;
mod values;
pub(crate) mod wide;
pub(crate) mod words;

pub(crate) use self::guess::{Anchor, Guess};
pub(crate) use self::style::{Holder, Setting, Site, Style};
pub(crate) use self::values::Content;
