//! One step as a line of a trace.

use revcheck_semantics::{Action, Move, syntax};

/// `  3  @r1 fork @r2       rfork unit`
pub(crate) fn step_line(number: u64, action: &Action) -> String {
    let redex = match action.is_background() {
        true => "(in the background)".into(),
        false => syntax::abbreviate(action.redex(), 60),
    };
    format!("{number:>3}  {:<17}  {redex}", Move::of(action))
}
