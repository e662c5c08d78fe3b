//! The integration tests, as one binary so that they link once.

mod additions;
mod cases;
mod claims;
mod command;
mod commands;
mod conform;
mod coverage;
mod explore;
mod extension_points;
mod extensions;
mod faulty;
mod fuzz;
mod histories;
mod incremental;
mod laws;
mod machine;
mod manual;
mod mutants;
mod own_cases;
mod pictures;
mod properties;
mod regressions;
mod reuse;
mod shrinking;
mod syntax;
mod threaded;
