//! Revision diagrams: as data, under their oracles, as pictures and in the HTML pages.

mod command;
mod formats;
mod generated;
mod oracles;
mod pages;

use revcheck_semantics::diagram::Diagram;
use revcheck_semantics::{Execution, Limits, Semantics, State, Term, syntax};

use crate::command::Scratch;

fn parse(semantics: &Semantics, source: &str) -> Term {
    syntax::parse(source, semantics).unwrap().program().clone()
}

/// The diagram of a round-robin execution.
fn diagram_of(semantics: &Semantics, program: Term) -> Diagram {
    let limits = Limits::LONG.with_steps(50_000);
    Diagram::of(&Execution::replay(semantics, State::initial(program), &[], limits).trace())
}

fn diagram(source: &str) -> Diagram {
    diagram_of(&Semantics::new(), source.parse().unwrap())
}

fn example(name: &str) -> String {
    std::fs::read_to_string(format!("{}/examples/{name}.rev", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

const EXAMPLES: [&str; 6] = [
    "fork-join",
    "versioned",
    "cumulative",
    "four-revisions",
    "fork-counterexample",
    "twelve-revisions",
];

/// The counterexample of §4.1: A collapses, and B joins an identifier that was taken again.
const FAILURE: &str = "\
#! format: 1
#! oracle: determinacy
#! fork-fresh: stores
#! schedule-1: @r1 fork @r2, @r1 apply, @r1 fork @r3, @r1 join, @r3 join-error
#! schedule-2: @r1 fork @r2, @r1 apply, @r1 fork @r3, @r1 join, @r1 fork @r2, @r3 join
let x = rfork unit in rfork (rjoin x) (rjoin x (rfork unit))
";

/// A folder with each of the [`EXAMPLES`], and [`FAILURE`] as `failure.rev`.
fn scratch() -> Scratch {
    let scratch = Scratch::new();
    for name in EXAMPLES {
        scratch.write(&format!("{name}.rev"), example(name));
    }
    scratch.write("failure.rev", FAILURE);
    scratch
}
