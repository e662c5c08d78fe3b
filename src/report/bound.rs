//! How far an exhaustive search of a calculus with additions got.

use revcheck_generators::exhaustive::Programs;
use serde::{Deserialize, Serialize};

use super::Report;
use crate::numbers::counted;

/// A size that an exhaustive search completes on its way.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Bound {
    nodes: usize,
    /// The most statements in a scene.
    statements: usize,
    /// How many programs and scenes are within the bound.
    programs: u64,
}

impl Bound {
    /// Each bound up to that of `most` nodes. The core alone needs none: its sizes are in the manual.
    pub(crate) fn all(programs: &Programs, most: usize) -> Vec<Self> {
        let sizes = (1..=most).filter(|_| !programs.added_forms().is_empty());
        let bounds = sizes.map_while(|nodes| {
            let statements = programs.statements(nodes);
            Some(Self { nodes, statements, programs: programs.count(nodes)? })
        });
        bounds.collect()
    }
}

impl Report {
    /// The largest bound within which every program was tried. A part of a search has none.
    pub(super) fn bound(&self) -> Option<Bound> {
        let is_whole = self.part.of == 1 && self.part.from == 0;
        self.plan.bounds.iter().rfind(|it| is_whole && it.programs <= self.part.next).copied()
    }

    /// That bound in words.
    pub(crate) fn bound_reached(&self) -> Option<String> {
        let Bound { nodes, statements, .. } = self.bound()?;
        let scenes = match statements as u64 {
            0 => String::new(),
            n => format!(", and every scene of up to {}", counted(n, "statement")),
        };
        Some(format!(
            "every program of up to {} made of the core forms and `{}`{scenes}",
            counted(nodes as u64, "node"),
            self.plan.added_forms.join("`, `")
        ))
    }
}
