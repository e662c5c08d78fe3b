//! Concurrent revisions on real threads.
