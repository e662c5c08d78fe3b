//! The laws by which a triple is judged.

use crate::laws::Law;

/// The laws that are asked, and what the driver declares.
#[derive(Clone, Debug)]
pub(crate) struct Judge {
    pub(crate) laws: Vec<Law>,
    pub(crate) picks_a_side: bool,
}
