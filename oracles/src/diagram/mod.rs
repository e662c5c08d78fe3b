//! Oracles on revision diagrams.

use crate::Oracle;

/// The oracles on revision diagrams.
pub fn oracles() -> Vec<Oracle> {
    Vec::new()
}
