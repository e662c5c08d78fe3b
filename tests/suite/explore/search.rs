//! The explorer against a plain search, and against counts from independent models.

use std::collections::HashSet;

use revcheck::generators::{Choices, Config, generate_program};
use revcheck::semantics::equivalence::{canonical, equivalent};
use revcheck::semantics::explore::{Explorer, StateGraph};
use revcheck::semantics::{Execution, Limit, Limits, Rid, Rule, Site, rules};
use revcheck::{Conflict, ForkFresh, NewFresh, Primitive, Semantics, State, Term, Type};

use super::equivalence::by_definition;
use super::{COUNTEREXAMPLE, benchmark};

const MOST_STATES: usize = 400;

/// The states, the steps and the final states, breadth first, unless there are too many.
/// `is_new` remembers the classes.
fn plain_search(
    semantics: &Semantics,
    program: &Term,
    mut is_new: impl FnMut(&State) -> bool,
) -> Option<(usize, u64, Vec<State>)> {
    let mut states = vec![State::initial(program.clone())];
    let (mut done, mut steps, mut finals) = (0, 0, Vec::new());
    is_new(&states[0]);
    while let Some(state) = states.get(done).cloned() {
        let enabled = semantics.steps(&state);
        let next = || enabled.iter().map(|step| step.next());
        if next().any(|next| Limits::SHORT.exceeded_by(next).is_some()) {
            return None;
        }
        states.extend(next().filter(|next| is_new(next)).cloned());
        if states.len() > MOST_STATES {
            return None;
        }
        finals.extend(enabled.is_empty().then_some(state));
        (done, steps) = (done + 1, steps + enabled.len() as u64);
    }
    Some((states.len(), steps, finals))
}

/// The paper's calculus, and changes to it that reach each way in which moves are remembered.
fn calculi() -> Vec<Semantics> {
    let poll = Primitive::new("poll", [Type::Handle], Type::Bool, |at| {
        let other = at.lookup(at.operand(0).as_rev()?);
        Some(at.reduce_to(Term::bool(other.is_none_or(|other| other.expr().is_value()))))
    });
    let alone = Primitive::new("alone", [Type::Unit], Type::Bool, |at| {
        Some(at.reduce_to(Term::bool(at.state().len() == 1)))
    });
    let cancel = Primitive::new("cancel", [Type::Handle], Type::Unit, |at| {
        Some(at.reduce_to(Term::UNIT).discard(at.operand(0).as_rev()?))
    });
    vec![
        Semantics::new(),
        Semantics::new().with_settings(|s| s.fork_fresh = ForkFresh::Stores),
        Semantics::new().with_settings(|s| s.new_fresh = NewFresh::Domains),
        Semantics::new().with_settings(|s| s.conflict = Conflict::Touched),
        Semantics::new().with_primitive(poll),
        Semantics::new().with_primitive(alone),
        Semantics::new().with_primitive(cancel),
        Semantics::new().with_new_condition(|state, by, l| {
            state.get(by).is_some_and(|local| !local.locations().contains(l))
        }),
        // Both sides of an application may step.
        Semantics::new().with_contexts(|parent, _| {
            matches!(parent.view(), revcheck::Expr::App(..)).then_some(true)
        }),
    ]
}

fn compare_with_a_plain_search(seed: u64, programs: u64) {
    let (config, mut compared, mut ambiguous) = (Config::new().with_size(50), 0, 0);
    for (semantics, index) in calculi().iter().cycle().zip(0..programs) {
        let program = generate_program(semantics, &config, &mut Choices::seeded(seed, index));
        let mut seen = HashSet::new();
        let plain = plain_search(semantics, &program, |state| seen.insert(canonical(state)));
        let Some((states, steps, finals)) = plain else { continue };
        let found = Explorer::new(semantics).explore(&program);
        assert_eq!(
            (found.states(), found.steps(), found.finals(), found.limit()),
            (states, steps, finals.len(), None),
            "case {index}: {program}"
        );
        assert_eq!(found.first_finals().len(), finals.len().min(2));
        for end in found.first_finals() {
            let start = State::initial(program.clone());
            let replayed = Execution::replay(semantics, start, end.schedule(), Limits::LONG);
            assert_eq!(replayed.steps().count(), end.schedule().len(), "{program}");
            assert!(equivalent(replayed.end(), end.state()), "case {index}: {program}");
            assert!(finals.iter().any(|known| equivalent(known, end.state())), "{program}");
        }
        (compared, ambiguous) = (compared + 1, ambiguous + u64::from(finals.len() > 1));
    }
    assert!(compared > programs / 2 && ambiguous > programs / 100, "{compared}, {ambiguous}");
}

#[test]
#[ignore = "long"]
fn generated_programs_have_the_states_of_a_plain_search() {
    compare_with_a_plain_search(1, 2_700);
}

#[test]
#[ignore = "long"]
fn many_generated_programs_have_the_states_of_a_plain_search() {
    compare_with_a_plain_search(2, 27_000);
}

/// Under other names than those that the search takes, each of these ends otherwise.
#[test]
fn rules_that_look_at_names_leave_the_search_incomplete() {
    let asking = |question: fn(&Site<'_>) -> Option<bool>| {
        let rule = move |at: &Site<'_>| Some(at.reduce_to(Term::bool(question(at)?)));
        Semantics::new().with_primitive(Primitive::new("ask", [Type::Handle], Type::Bool, rule))
    };
    let waits_for_even = Semantics::new().with_rule(Rule::Join, |at| {
        rules::join(at).filter(|_| at.operand(0).as_rev().is_some_and(|r| r.0 % 2 == 0))
    });
    let ask = Term::prim("ask", [Term::fork(Term::UNIT)]);
    for (semantics, program) in [
        (asking(|at| Some(at.operand(0).as_rev()? > at.revision())), ask.clone()),
        (asking(|at| Some(at.operand(0).as_rev()?.0 % 2 == 0)), ask.clone()),
        (asking(|at| Some(at.revision() == Rid::MAIN)), ask),
        (waits_for_even, Term::join(Term::fork(Term::UNIT))),
    ] {
        let found = Explorer::new(&semantics).explore(&program);
        assert_eq!((found.finals(), found.limit()), (1, Some(Limit::Names)), "{program}");
    }
}

#[test]
fn symmetric_programs_have_the_states_that_all_bijections_give() {
    let programs = [
        "rfork (ref unit); rfork (ref unit); rfork (ref unit)",
        "let knot = \\_. let l = ref unit in l := ref l in rfork (knot unit); rfork (knot unit)",
        "let r = rfork unit in rfork (rfork (rjoin r)); rfork (rfork (rjoin r))",
        COUNTEREXAMPLE,
    ];
    for (text, semantics) in
        programs.iter().flat_map(|p| calculi().into_iter().take(2).map(move |s| (p, s)))
    {
        let (program, mut seen) = (text.parse().unwrap(), Vec::<State>::new());
        let (states, steps, finals) = plain_search(&semantics, &program, |state| {
            let new = !seen.iter().any(|old| old.len() == state.len() && by_definition(old, state));
            seen.extend(new.then(|| state.clone()));
            new
        })
        .unwrap();
        let found = Explorer::new(&semantics).explore(&program);
        assert_eq!((found.states(), found.steps(), found.finals()), (states, steps, finals.len()));
        let graph = StateGraph::of(&semantics, &program, states);
        assert!(graph.is_complete());
        assert_eq!((graph.states().len(), graph.steps().len() as u64), (states, steps));
    }
}

/// The explorer looks at only part of a large store. That must neither join nor split classes.
#[test]
fn garbage_in_a_large_store_changes_no_count() {
    let weak = Semantics::new().with_settings(|s| s.fork_fresh = ForkFresh::Stores);
    let states_and_finals = |text: &str| {
        let found = Explorer::new(&weak).explore(&text.parse().unwrap());
        (found.states(), found.finals())
    };
    for program in [
        "let x = ref unit in rfork (x := ref x); rfork (x := ref x); ref x",
        "let x = ref unit in let y = ref unit in rfork (x := y); rfork (y := x); rfork (x := x)",
        "let x = ref (rfork unit) in rfork (x := ref (rfork unit)); rfork (ref unit)",
        COUNTEREXAMPLE,
    ] {
        let (states, finals) = states_and_finals(program);
        // Each statement is two more steps of the main revision, before anything else happens.
        let littered = "ref 7; ".repeat(520) + program;
        assert_eq!(states_and_finals(&littered), (states + 2 * 520, finals), "{program}");
    }
}

#[test]
#[ignore = "long"]
fn the_benchmarks_have_the_states_that_redex_and_maude_count() {
    let semantics = Semantics::new();
    for (name, states) in [
        ("workers-3", 1_320),
        ("workers-4", 10_536),
        ("workers-5", 84_264),
        ("workers-6", 674_088),
        ("tree-2", 5_204),
        ("twins-6", 13_301),
    ] {
        let found = Explorer::new(&semantics).jobs(0).explore(&benchmark(name));
        assert_eq!((found.states(), found.finals(), found.limit()), (states, 1, None), "{name}");
    }
}

#[test]
#[ignore = "long"]
fn the_large_benchmarks_finish() {
    for name in ["workers-7", "twins-12"] {
        let found = Explorer::new(&Semantics::new()).jobs(0).explore(&benchmark(name));
        assert_eq!((found.finals(), found.limit()), (1, None), "{name}");
    }
}

#[test]
#[ignore = "long"]
fn threads_change_nothing_even_at_a_limit() {
    let weak = Semantics::new().with_settings(|s| s.fork_fresh = ForkFresh::Stores);
    let racing = format!("{}{COUNTEREXAMPLE}", "rfork (ref (ref (ref unit))); ".repeat(5));
    for (semantics, program, states, memory, limit) in [
        (&Semantics::new(), benchmark("twins-6"), usize::MAX, u64::MAX, None),
        (&weak, racing.parse().unwrap(), usize::MAX, u64::MAX, None),
        (&Semantics::new(), benchmark("workers-6"), 30_000, u64::MAX, Some(Limit::States(30_000))),
        (
            &Semantics::new(),
            benchmark("workers-6"),
            usize::MAX,
            3 << 20,
            Some(Limit::Memory(3 << 20)),
        ),
    ] {
        let explorer = Explorer::new(semantics).max_states(states).max_memory(memory);
        let alone = explorer.explore(&program);
        assert_eq!(alone.limit(), limit);
        for jobs in [2, 7] {
            assert_eq!(explorer.clone().jobs(jobs).explore(&program), alone, "{jobs} jobs");
        }
    }
}
