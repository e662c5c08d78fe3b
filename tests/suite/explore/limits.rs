//! Programs that never end, or are very long.

use std::sync::atomic::{AtomicBool, Ordering};

use revcheck::Semantics;
use revcheck::semantics::Limit;
use revcheck::semantics::explore::{Exploration, Explorer};

use super::benchmark;

const MEMORY: u64 = 32 << 20;

fn explore(text: &str) -> Exploration {
    let semantics = Semantics::new();
    Explorer::new(&semantics).max_memory(MEMORY).max_revisions(50).explore(&text.parse().unwrap())
}

#[test]
#[ignore = "long"]
fn growth_without_end_meets_its_limit() {
    for (text, limit) in [
        (r"let go = \f. \x. f f (\y. x x) in go go unit", Limit::TermSize(4_000_000)),
        (r"let go = \f. \x. f f (\y. x x) in go go (ref unit)", Limit::TermSize(4_000_000)),
        (r"let go = \f. (rfork unit; f f) in go go", Limit::Revisions(50)),
        (r"let go = \f. (rfork (f f); f f) in go go", Limit::Revisions(50)),
        (r"let go = \f. 1 + f f in go go", Limit::Memory(MEMORY)),
        (r"let go = \f. \n. f f (n + 1) in go go 0", Limit::Memory(MEMORY)),
        (r"let go = \f. (ref unit; f f) in go go", Limit::Memory(MEMORY)),
    ] {
        let found = explore(text);
        assert_eq!((found.limit(), found.finals()), (Some(limit), 0), "{text}");
    }
}

#[test]
#[ignore = "long"]
fn a_list_that_grows_for_ever_is_seen_ahead() {
    let program = r"let go = \f. \list. f f (ref list) in go go unit".parse().unwrap();
    let found = Explorer::new(&Semantics::new()).explore(&program);
    assert_eq!(found.limit(), Some(Limit::Locations(12_000)));
}

#[test]
#[ignore = "long"]
fn twenty_thousand_locations_are_ordinary() {
    let lets: String = (0..20_000).map(|n| format!("let x{n} = ref {n} in ")).collect();
    let found = Explorer::new(&Semantics::new()).explore(&(lets + "!x0").parse().unwrap());
    assert_eq!((found.states(), found.finals(), found.limit()), (40_002, 1, None));
}

#[test]
fn a_loop_that_comes_back_is_explored_to_its_end() {
    let found = explore(r"let go = \f. (rjoin (rfork unit); f f) in go go");
    assert_eq!((found.states(), found.finals(), found.limit()), (5, 0, None));
}

#[test]
#[ignore = "long"]
fn twenty_thousand_statements_are_ordinary() {
    let text = format!("let x = ref 0 in {} !x", "x := 1; ".repeat(20_000));
    let found = Explorer::new(&Semantics::new()).explore(&text.parse().unwrap());
    assert_eq!((found.states(), found.finals(), found.limit()), (40_004, 1, None));
    assert_eq!(found.first_finals()[0].schedule().len(), 40_003);
}

#[test]
fn a_space_of_exactly_the_most_states_is_complete() {
    let (semantics, program) = (Semantics::new(), benchmark("workers-3"));
    let within = |states| Explorer::new(&semantics).max_states(states).explore(&program);
    assert!(within(1_320).is_complete());
    assert_eq!(
        (within(1_319).states(), within(1_319).limit()),
        (1_319, Some(Limit::States(1_319)))
    );
}

#[test]
fn a_flag_stops_the_search() {
    let (semantics, stop) = (Semantics::new(), AtomicBool::new(false));
    let progress = |_| stop.store(true, Ordering::Relaxed);
    let explorer = Explorer::new(&semantics).stop_on(&stop).on_progress(&progress);
    let found = explorer.explore(&benchmark("workers-6"));
    assert_eq!(found.limit(), Some(Limit::Stopped));
    assert!((1_000..100_000).contains(&found.states()), "{}", found.states());
}
