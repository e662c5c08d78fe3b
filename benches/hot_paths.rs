//! The hot paths, each over the same generated cases: `cargo bench [-- FILTER]`.
//!
//! Rates are in steps, states or cases a second, as each function says.

use std::sync::LazyLock;

use divan::counter::ItemsCount;
use divan::{Bencher, black_box, black_box_drop};
use revcheck::generators::{Choices, Config, Generator, exhaustive, generate_case, generate_start};
use revcheck::semantics::explore::Explorer;
use revcheck::semantics::{Case, Limits, Machine, Visit, equivalence};
use revcheck::{Oracle, Semantics, State, Term};

// As in the command.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const CASES: u64 = 200;

static SEMANTICS: LazyLock<Semantics> = LazyLock::new(Semantics::new);
static CORPUS: LazyLock<Vec<Case>> = LazyLock::new(|| {
    let config = Config::new();
    seeds().map(|mut choices| generate_case(&SEMANTICS, &config, &mut choices)).collect()
});

fn main() {
    divan::Divan::default().sample_count(20).config_with_args().main();
}

fn seeds() -> impl Iterator<Item = Choices> {
    (0..CASES).map(|index| Choices::seeded(1, index))
}

/// Every state of the corpus, with its case.
fn visits() -> Vec<(&'static Case, &'static Visit)> {
    CORPUS.iter().flat_map(|case| case.visits().map(move |(.., visit)| (case, visit))).collect()
}

/// Times `work` on each of `items`.
fn each<T: Sync, R>(bencher: Bencher, items: &[T], work: impl Fn(&T) -> R + Sync) {
    let all = || items.iter().for_each(|item| black_box_drop(work(black_box(item))));
    bencher.counter(ItemsCount::new(items.len())).bench(all);
}

mod step {
    use super::*;

    /// Steps made, with the states that they lead to.
    #[divan::bench]
    fn every_step_of_a_state(bencher: Bencher) {
        let visits = visits();
        let steps: usize = visits.iter().map(|(_, visit)| visit.steps().len()).sum();
        bencher.counter(ItemsCount::new(steps)).bench(|| {
            visits.iter().for_each(|(_, visit)| black_box_drop(SEMANTICS.steps(visit.state())));
        });
    }

    /// Steps of one execution, as `run` makes them.
    #[divan::bench]
    fn one_long_execution(bencher: Bencher) {
        let program: Term = r"let x = ref 0 in
            let go = \f. \n. if n == 0 then unit else (rjoin (rfork (x := n)); f f (n - 1)) in
            go go 2000"
            .parse()
            .unwrap();
        let run = || {
            let mut machine = Machine::new(&SEMANTICS, program.clone(), Limits::LONG);
            machine.run();
            machine.steps()
        };
        bencher.counter(ItemsCount::new(run())).bench(run);
    }
}

mod renaming {
    use super::*;

    /// States.
    #[divan::bench]
    fn canonical_form(bencher: Bencher) {
        each(bencher, &visits(), |(_, visit)| equivalence::canonical(visit.state()));
    }

    /// Pairs of a state and a renaming of it.
    #[divan::bench]
    fn equivalent(bencher: Bencher) {
        let pair = |(case, visit): (&Case, &Visit)| -> (State, State) {
            (visit.state().clone(), case.renaming().state(visit.state()))
        };
        let pairs: Vec<_> = visits().into_iter().map(pair).collect();
        each(bencher, &pairs, |(a, b)| equivalence::equivalent(a, b));
    }

    /// States, up to renaming, of a whole search.
    #[divan::bench(args = ["workers-5", "twins-6", "tree-2"])]
    fn explore(bencher: Bencher, name: &str) {
        let path = format!("{}/benches/programs/{name}.rev", env!("CARGO_MANIFEST_DIR"));
        let program = std::fs::read_to_string(path).unwrap().parse().unwrap();
        let states = || Explorer::new(&SEMANTICS).explore(&program).states();
        bencher.counter(ItemsCount::new(states())).bench(states);
    }
}

mod generation {
    use super::*;

    /// Programs or states, without a step taken.
    #[divan::bench(args = Generator::ALL)]
    fn start(bencher: Bencher, generator: Generator) {
        let (config, seeds) = (Config::new().with_generators([generator]), Vec::from_iter(seeds()));
        each(bencher, &seeds, |seed| generate_start(&SEMANTICS, &config, &mut seed.clone()));
    }

    /// Cases, with their executions.
    #[divan::bench]
    fn case(bencher: Bencher) {
        let (config, seeds) = (Config::new(), Vec::from_iter(seeds()));
        each(bencher, &seeds, |seed| generate_case(&SEMANTICS, &config, &mut seed.clone()));
    }

    /// Programs of nine nodes, by number.
    #[divan::bench]
    fn exhaustive_program(bencher: Bencher) {
        let numbers = exhaustive::count(8).unwrap()..exhaustive::count(9).unwrap();
        each(bencher, &Vec::from_iter(numbers.step_by(10_007)), |&n| exhaustive::nth(n));
    }
}

/// Cases: each of their states, and then the whole.
#[divan::bench(args = [revcheck::oracles::all(), vec![revcheck::threaded::oracle()]].concat())]
fn oracle(bencher: Bencher, oracle: &Oracle) {
    each(bencher, &CORPUS, |case| assert!(oracle.find_violation(&SEMANTICS, case).is_none()));
}
