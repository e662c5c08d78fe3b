//! A Git merge driver, called as Git calls it.

mod call;
mod memory;
mod shell;

pub(crate) use self::call::{Call, Caller, Ending, LARGEST_MB, Merger, Request, unusable};
pub(crate) use self::memory::{Memory, Pace};
pub(crate) use self::shell::{Shell, quote};
