//! Cases for this crate's unit tests.

use revcheck_semantics::{Case, Execution, Lid, Limits, Renaming, Rid, Semantics, Start};

/// `program` run with the oldest revision first and with the newest first, and a renaming that moves
/// every identifier in use.
pub(crate) fn case(semantics: &Semantics, program: &str) -> Case {
    let start = Start::Program(program.parse().unwrap());
    let oldest = Execution::record(semantics, start.state(), Limits::SHORT, |_| 0);
    let newest =
        Execution::record(semantics, start.state(), Limits::SHORT, |v| v.steps().len() - 1);
    let cycle = || (1..=9).map(|n| (n, (n + 6) % 9 + 1));
    let revisions = cycle().map(|(from, to)| (Rid(from), Rid(to)));
    let renaming = Renaming::new(revisions, cycle().map(|(from, to)| (Lid(from), Lid(to))));
    Case::new(start, vec![oldest, newest], renaming.unwrap())
}
