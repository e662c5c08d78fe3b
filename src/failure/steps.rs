//! One step as a line of a trace.

use revcheck_semantics::{Action, Move, syntax};

use super::write_move;

/// `  3  @r1 fork @r2       rfork unit`
pub(crate) fn step_line(number: u64, action: &Action) -> String {
    let redex = syntax::abbreviate(action.redex(), 60);
    format!("{number:>3}  {:<18} {redex}", write_move(&Move::of(action)))
}
