//! The verdict of a whole run.

use serde::{Deserialize, Serialize};

/// How a campaign came out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Conclusion {
    /// Every check held. That is evidence, not proof.
    Pass,
    /// An oracle failed.
    Violation,
    /// A limit or an interruption came first, or nothing was checked.
    Inconclusive,
}
