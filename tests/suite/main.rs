//! The integration tests, as one binary so that they link once.

mod cases;
mod command;
mod conform;
mod explore;
mod faulty;
mod mutants;
mod pictures;
mod properties;
mod syntax;
mod threaded;
