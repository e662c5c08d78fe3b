//! Executions: running the rules step after step.

mod case;
mod limits;
mod long_lets;
mod machine;
mod record;
mod schedule;

pub use case::{Case, Recipe, Start};
pub use limits::{Limit, Limits, Outcome};
pub use machine::Machine;
pub use record::{Execution, Trace, Visit};
pub use schedule::{Move, Schedule};
