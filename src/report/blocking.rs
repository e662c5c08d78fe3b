//! How often each primitive blocks for ever in a well-typed program.
//!
//! Blocking is determinate, so no lemma objects to it, and it may well be meant. But whatever would
//! have come after it goes untested.

use std::collections::{BTreeMap, BTreeSet};

use revcheck_semantics::{Case, Expr, Semantics, Term, syntax};
use serde::{Deserialize, Serialize};

use crate::numbers::grouped;

/// A primitive gets a warning if it blocks in one in this many of the programs that reach it.
const OFTEN: u64 = 100;

/// The counts of each primitive, by its name.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Blocking(BTreeMap<String, Programs>);

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
struct Programs {
    reached: u64,
    blocked: u64,
    /// The shortest redex at which it blocked.
    example: Option<String>,
}

fn primitive(redex: &Term) -> Option<&'static str> {
    if let Expr::Prim(name, _) = redex.view() { Some(name.as_str()) } else { None }
}

impl Blocking {
    /// Counts the first execution of `case`, if it ran to its end and its program is well typed.
    pub(crate) fn count(&mut self, semantics: &Semantics, case: &Case) {
        let program = case.start().program().filter(|_| !semantics.primitives().is_empty());
        let Some((program, run)) = program.zip(case.executions().first()) else { return };
        if !run.is_maximal() || !semantics.is_well_typed(program) {
            return;
        }
        let stops = run.end().iter().map(|(_, local)| semantics.focus(local.expr()));
        let stops: Vec<&Term> = stops.collect();
        let redexes = run.steps().map(|step| step.redex()).chain(stops.iter().copied());
        for name in redexes.filter_map(primitive).collect::<BTreeSet<_>>() {
            let stop = stops.iter().find(|stop| primitive(stop) == Some(name));
            let example = stop.map(|stop| syntax::abbreviate(stop, 60));
            self.add_programs(
                name,
                &Programs { reached: 1, blocked: stop.is_some().into(), example },
            );
        }
    }

    pub(super) fn add(&mut self, other: &Self) {
        other.0.iter().for_each(|(name, programs)| self.add_programs(name, programs));
    }

    fn add_programs(&mut self, name: &str, more: &Programs) {
        let sum = self.0.entry(name.into()).or_default();
        sum.reached = sum.reached.saturating_add(more.reached);
        sum.blocked = sum.blocked.saturating_add(more.blocked);
        let examples = sum.example.iter().chain(&more.example);
        sum.example = examples.min_by_key(|text| (text.len(), *text)).cloned();
    }

    pub(super) fn warnings(&self) -> impl Iterator<Item = String> {
        let often = self.0.iter().filter(|(_, it)| it.blocked.saturating_mul(OFTEN) >= it.reached);
        often.filter_map(|(name, Programs { reached, blocked, example })| {
            Some(format!(
                "`{name}` blocked for ever in {} of the {} well-typed programs that reached it, as \
                 at `{}`; if it should never block, `--oracle progress` shows a program",
                grouped(*blocked),
                grouped(*reached),
                example.as_ref()?,
            ))
        })
    }
}
