//! The integration tests of this crate, as one binary so that they link once.

#[cfg(unix)]
mod drivers;
mod histories;
mod replicas;
