//! Generators and shrinkers of programs, schedules and states of the revision calculus.

pub mod conformance;
