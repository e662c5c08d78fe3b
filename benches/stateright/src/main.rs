//! Counts a program's states with Stateright, on one thread: `stateright-explore bfs|dfs FILE`.
//!
//! It gets revcheck's step function, canonical form and allocator. Each step and each canonical form
//! is computed once, and Stateright keeps only 64-bit fingerprints of the states that it has left.

use std::error::Error;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use revcheck_semantics::equivalence::{Canonical, canonical};
use revcheck_semantics::{Semantics, State, Term};
use stateright::{Checker, Model, Property};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

struct Revisions {
    semantics: Semantics,
    program: Term,
    finals: AtomicUsize,
}

impl Model for Revisions {
    type State = Canonical;
    /// An action is the state that it leads to, since finding a step already makes that state.
    type Action = Canonical;

    fn init_states(&self) -> Vec<Canonical> {
        vec![canonical(&State::initial(self.program.clone()))]
    }

    fn actions(&self, class: &Canonical, actions: &mut Vec<Canonical>) {
        let steps = self.semantics.steps(class.state());
        if steps.is_empty() {
            self.finals.fetch_add(1, Ordering::Relaxed);
        }
        actions.extend(steps.iter().map(|step| canonical(step.next())));
    }

    fn next_state(&self, _: &Canonical, action: Canonical) -> Option<Canonical> {
        Some(action)
    }

    /// The checker stops as soon as no property is open.
    fn properties(&self) -> Vec<Property<Self>> {
        vec![Property::always("keeps the search going", |_, _| true)]
    }
}

fn counts(checker: impl Checker<Revisions>) -> (usize, usize) {
    let checker = checker.join();
    (checker.unique_state_count(), checker.model().finals.load(Ordering::Relaxed))
}

fn main() -> Result<(), Box<dyn Error>> {
    const USAGE: &str = "usage: stateright-explore bfs|dfs FILE";
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [search, path] = &arguments[..] else { return Err(USAGE.into()) };
    let program = std::fs::read_to_string(path)?.parse()?;
    let model = Revisions { semantics: Semantics::new(), program, finals: AtomicUsize::new(0) };
    let (checker, start) = (model.checker().threads(1), Instant::now());
    let (states, finals) = match search.as_str() {
        "bfs" => counts(checker.spawn_bfs()),
        "dfs" => counts(checker.spawn_dfs()),
        _ => return Err(USAGE.into()),
    };
    let seconds = start.elapsed().as_secs_f64();
    println!(
        r#"{{"search": "{search}", "states": {states}, "finals": {finals}, "seconds": {seconds}}}"#
    );
    Ok(())
}
