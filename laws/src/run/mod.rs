//! Runs histories on the code under test, and shows and stores what was found.

mod driver;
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
mod triples;

pub use self::file::Stored;
pub use self::finding::Finding;
pub use self::options::Laws;
pub use self::report::Report;
pub use self::tester::Tester;
pub use self::timeline::Timeline;
