//! The parts of a history that are the same for every kind of data: values, edits and steps.

mod action;
mod edit;
mod features;
mod handles;
mod op;
mod past;
pub(crate) mod reader;
mod sets;
mod unit;
mod value;

pub(crate) use self::action::{Action, Change, Verb};
pub use self::action::{Actor, MAX_ACTOR, MAX_REV, MAX_STEPS, Rev};
pub(crate) use self::edit::Edit;
pub use self::features::{Features, Operand, Signature};
pub use self::handles::Handles;
pub use self::op::{Key, Op, Path};
pub(crate) use self::past::{Past, Vertex};
pub(crate) use self::sets::Steps;
pub use self::unit::Unit;
pub use self::value::Value;
