//! What holds of every generated case.

use revcheck_semantics::{Head, Isolation, Limits, Semantics, Start, Term};

use super::cases;
use crate::{Choices, Config, Generator, generate_case, generate_program, generate_start};

fn starts(config: &Config, count: u64) -> impl Iterator<Item = Start> {
    let semantics = Semantics::new();
    (0..count).map(move |index| generate_start(&semantics, config, &mut Choices::seeded(1, index)))
}

fn terms(start: &Start) -> Vec<Term> {
    let state = start.state();
    let of_local = |local: &revcheck_semantics::Local| {
        let cells = local.snapshot().iter().chain(local.store().iter());
        let stored = cells.map(|(_, cell)| Term::new_ref(cell.isolation(), cell.value().clone()));
        stored.chain([local.expr().clone()]).collect::<Vec<_>>()
    };
    state.iter().flat_map(|(_, local)| of_local(local)).collect()
}

#[test]
fn each_generator_keeps_to_the_size_and_comes_near_it() {
    for &generator in Generator::ALL {
        for size in [1, 2, 3, 4, 5, 7, 9, 14, 30, 70, Config::DEFAULT_SIZE, Config::MAX_SIZE] {
            let config = Config::new().with_generators([generator]).with_size(size);
            let count = if size > 200 && generator != Generator::States { 60 } else { 500 };
            let largest = starts(&config, count).map(|start| start.size()).max().unwrap();
            assert!((size / 3..=size).contains(&largest), "{generator} made {largest} of {size}");
        }
    }
}

#[test]
fn any_bytes_give_a_start_within_the_size() {
    let (semantics, config) = (Semantics::new(), Config::new().with_size(60));
    for index in 0..3000 {
        let mut source = Choices::seeded(2, index);
        let (length, spread) = (source.below(120), source.one_of([256, 256, 4, 2]));
        let bytes: Vec<u8> = (0..length).map(|_| !(source.below(spread) as u8)).collect();
        let start = generate_start(&semantics, &config, &mut Choices::from_bytes(&bytes));
        assert!(start.size() <= 60, "{bytes:?}");
    }
}

#[test]
fn no_bytes_give_a_leaf() {
    for &generator in Generator::ALL {
        let config = Config::new().with_generators([generator]);
        let case = generate_case(&Semantics::new(), &config, &mut Choices::from_bytes(&[]));
        assert_eq!(case.start().size(), 1, "{generator}");
    }
}

#[test]
fn a_case_is_a_function_of_seed_and_index() {
    let (semantics, config) = (Semantics::new(), Config::new());
    let recipe =
        |index| generate_case(&semantics, &config, &mut Choices::seeded(1, index)).recipe();
    let forwards: Vec<_> = (0..200).map(recipe).collect();
    let backwards = std::thread::scope(|scope| {
        scope.spawn(|| (0..200).rev().map(recipe).collect::<Vec<_>>()).join().unwrap()
    });
    assert!(forwards.iter().eq(backwards.iter().rev()));
    assert!(forwards.iter().map(|recipe| recipe.start.clone()).eq(starts(&config, 200)));
}

#[test]
fn a_recipe_makes_its_case_again() {
    let semantics = Semantics::new();
    for case in cases(&semantics, &Config::new()).take(300) {
        let again = case.recipe().run(&semantics, Limits::LONG.with_steps(0));
        for (old, new) in case.executions().iter().zip(again.executions()) {
            assert_eq!(old.end(), new.visits()[old.visits().len() - 1].state());
        }
    }
}

#[test]
fn a_case_with_a_choice_has_two_different_executions() {
    let (semantics, config) = (Semantics::new(), Config::new());
    let fuzzed = (0..300).map(|index| {
        let mut source = Choices::seeded(3, index);
        let bytes: Vec<u8> = (0..60).map(|_| source.below(256) as u8).collect();
        generate_case(&semantics, &config, &mut Choices::from_bytes(&bytes))
    });
    for case in cases(&semantics, &config).take(600).chain(fuzzed) {
        match case.executions() {
            [only] => assert!(!only.visits().iter().any(crate::cases::has_choice)),
            [first, second] => assert_ne!(first.schedule(), second.schedule()),
            _ => panic!("neither one nor two executions"),
        }
    }
}

#[test]
fn the_core_has_no_integers_or_isolation_types() {
    let beyond_core = |start: Start| {
        terms(&start).iter().flat_map(Term::subterms).any(|node| match node.head() {
            Head::Ref(isolation) => isolation != Isolation::Versioned,
            head => matches!(head, Head::Int(_) | Head::Op(_)),
        })
    };
    assert!(!starts(&Config::new().with_core(true), 3000).any(beyond_core));
    assert!(starts(&Config::new(), 100).any(beyond_core));
}

#[test]
fn sound_programs_are_closed() {
    let sound = [Generator::Typed, Generator::ForkJoin, Generator::Stretched];
    let config = Config::new().with_generators(sound);
    for start in starts(&config, 3000) {
        assert!(start.program().unwrap().is_closed(), "{}", start.state());
    }
}

#[test]
fn programs_hold_identifiers_only_when_asked_to() {
    let programs = |config: Config| {
        let program =
            move |i| generate_program(&Semantics::new(), &config, &mut Choices::seeded(1, i));
        (0..500).map(program)
    };
    assert!(!programs(Config::new()).any(|program| program.has_identifiers()));
    for program in programs(Config::new().with_location_literals(true)) {
        assert!(!program.locations().is_empty() && program.revisions().is_empty());
    }
}

#[test]
fn generators_go_by_their_names() {
    for &generator in Generator::ALL {
        assert_eq!(generator.name().parse(), Ok(generator));
    }
    assert_eq!(
        "tiped".parse::<Generator>().unwrap_err().to_string(),
        "there is no generator \"tiped\"; the generators are untyped, typed, fork-join, spliced, \
         operands, stretched, states, scenes, own"
    );
}
