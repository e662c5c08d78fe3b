//! Revision diagrams: as data, under their oracles, as pictures and in the HTML pages.

mod formats;
mod oracles;

use revcheck_semantics::diagram::Diagram;
use revcheck_semantics::{Execution, Limits, Semantics, State, Term, syntax};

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
