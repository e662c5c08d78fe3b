//! Renaming equivalence, the explorer and `revcheck explore`.

mod command;
mod equivalence;
mod limits;
mod search;

use revcheck::Term;

use crate::command::repository;

/// A program of the speed comparison.
fn benchmark(name: &str) -> Term {
    let path = repository(&format!("benches/programs/{name}.rev"));
    std::fs::read_to_string(path).unwrap().parse().unwrap()
}

/// The counterexample of §4.1 of the paper.
const COUNTEREXAMPLE: &str = r"(\x. rfork (rjoin x) (rjoin x (rfork unit))) (rfork unit)";
