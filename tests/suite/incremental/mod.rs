//! Incremental revisions: `record` and `repeat`.

mod campaigns;
mod commands;
mod rules;

use revcheck::extensions::INCREMENTAL;
use revcheck::semantics::syntax;
use revcheck::{Check, Semantics, Term};

fn extended(base: Semantics) -> Check {
    Check::new(base).extension(INCREMENTAL).unwrap().jobs(1)
}

fn parse(source: &str, base: &Semantics) -> Term {
    let semantics = INCREMENTAL.add_to(base.clone());
    syntax::parse(source, &semantics).unwrap_or_else(|e| panic!("{e}")).program().clone()
}
