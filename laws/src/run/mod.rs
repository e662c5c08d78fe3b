//! Runs histories on the code under test, and shows and stores what was found.

mod file;
mod finding;
mod job;
mod options;
mod replay;
mod report;
mod search;
mod story;
mod tested;
mod tester;
mod timeline;

pub use self::file::Stored;
pub use self::finding::Finding;
pub use self::options::Laws;
pub(crate) use self::options::{DEFAULT_TIME, FOLLOW_UP, Source};
pub use self::report::Report;
pub use self::tester::Tester;
pub use self::timeline::Timeline;
