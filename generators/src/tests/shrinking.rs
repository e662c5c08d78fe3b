//! The shrinker gets small, keeps the failure, and keeps its promises on the way.

use std::collections::HashSet;

use revcheck_semantics::{
    Case, Expr, Limits, Machine, Outcome, Renaming, Rule, Semantics, Start, Term,
};

use super::{cases, only, steps, term, visits};
use crate::shrink::schedules::intricacy;
use crate::shrink::{shrink_case, shrink_term, term_candidates};
use crate::{Choices, Config, Generator, generate_program};

fn programs(config: Config) -> impl Iterator<Item = Term> {
    (0..).map(move |i| generate_program(&Semantics::new(), &config, &mut Choices::seeded(1, i)))
}

fn outcome(program: &Term) -> Outcome {
    Machine::new(&Semantics::new(), program.clone(), Limits::SHORT).run()
}

/// The first few cases that `fail`, shrunk.
fn shrunk(config: &Config, count: usize, fails: impl Fn(&Case) -> bool + Copy) -> Vec<Case> {
    let semantics = Semantics::new();
    let found = cases(&semantics, config).take(3000).filter(fails).take(count);
    let all: Vec<Case> =
        found.map(|case| shrink_case(&semantics, &case, fails, |_| None)).collect();
    assert!(all.len() == count && all.iter().all(fails));
    all
}

#[test]
fn candidates_include_the_edits_that_know_about_scope() {
    let edits = [
        ("let a = true in rfork a", "rfork true"),
        ("ref unit; rfork unit; ref true", "ref unit; ref true"),
        ("let x = ref true in x := false; rfork unit", "rfork unit"),
        ("rjoin (rfork (ref true))", "ref true"),
        ("let x = ref true in let y = ref false in x := y", "let x = ref true in x := x"),
        ("let x = ref unit in x := rfork unit; rjoin !x", "let x = rfork unit in unit; rjoin x"),
        ("ref unit := rfork unit", "ref (rfork unit)"),
        ("let x = ref unit in x := true; !x", "let x = ref true in unit; !x"),
        ("let x = ref unit in x := rfork x; rjoin !x", "let x = ref unit in unit; rjoin (rfork x)"),
        ("ref 7 := 7", "ref 0 := 0"),
        ("ref[max] (2 + 3)", "ref[max] 5"),
        ("ref[max] 5", "ref 5"),
    ];
    for (from, to) in edits {
        assert!(term_candidates(&term(from)).any(|it| it == term(to)), "{from} → {to}");
    }
}

#[test]
fn candidates_stay_closed_and_in_the_core_and_never_grow() {
    let has_integers = |it: &Term| it.subterms().any(|node| matches!(node.view(), Expr::Int(_)));
    for program in programs(Config::new().with_size(40)).take(150) {
        for candidate in term_candidates(&program) {
            assert!(candidate.size() <= program.size() && candidate != program);
            assert!(candidate.free_variables().is_subset(&program.free_variables()), "{candidate}");
            assert!(has_integers(&program) || !has_integers(&candidate));
        }
    }
}

#[test]
fn even_the_most_timid_candidates_end_at_unit() {
    for mut program in programs(Config::new().with_size(16).with_core(true)).take(100) {
        let mut met = HashSet::new();
        while let Some(next) = term_candidates(&program).max_by_key(Term::size) {
            assert!(met.insert(next.clone()), "{next} came round again");
            program = next;
        }
        assert_eq!(program, Term::UNIT);
    }
}

#[test]
fn the_budget_is_kept_and_no_term_is_asked_about_twice() {
    let program = programs(only(Generator::ForkJoin)).find(|it| it.size() > 60).unwrap();
    for budget in [0, 1, 10, 300] {
        let mut asked = HashSet::new();
        let small = shrink_term(program.clone(), budget, |it| {
            assert!(asked.insert(it.clone()));
            it.size() >= 20
        });
        assert!(asked.len() <= budget && small.size() >= 20);
        assert!(budget < 300 || small.size() == 20, "{small}");
    }
}

#[test]
fn an_integer_shrinks_to_its_threshold() {
    let large = |it: &Term| it.subterms().any(|node| node.as_int() >= Some(1_000_003));
    assert_eq!(shrink_term(term("ref (1 + 9223372036854775807)"), 5000, large), term("1000003"));
}

#[test]
fn a_second_join_shrinks_to_nine_nodes_from_anywhere() {
    let collapses = |it: &Term| outcome(it) == Outcome::Collapsed;
    for program in programs(Config::new()).filter(collapses).take(20) {
        let small = shrink_term(program.clone(), 5000, collapses);
        assert!(collapses(&small) && small.size() <= 9, "{program}\nshrank to\n{small}");
    }
}

#[test]
fn a_deep_term_shrinks_without_overflowing_the_stack() {
    let deep = (0..20_000).fold(term("rfork unit"), |rest, _| Term::seq(Term::bool(true), rest));
    let forks = |it: &Term| it.subterms().any(|node| matches!(node.view(), Expr::Fork(_)));
    assert_eq!(shrink_term(deep, 500, forks), term("rfork unit"));
}

#[test]
fn a_case_that_does_not_fail_is_left_as_it_is() {
    let (semantics, config) = (Semantics::new(), only(Generator::ForkJoin));
    let case = cases(&semantics, &config).next().unwrap();
    assert_eq!(shrink_case(&semantics, &case, |_| false, |_| None).recipe(), case.recipe());
}

#[test]
fn the_schedule_and_the_renaming_shrink_with_the_program() {
    let races = |case: &Case| {
        let mut pairs = visits(case).flat_map(|visit| visit.pairs());
        case.is_reachable() && pairs.any(|(a, b)| a.rule() == Rule::New && b.rule() == Rule::New)
    };
    for case in shrunk(&Config::new(), 6, races) {
        assert!(case.start().size() <= 6, "{}", case.start().state());
        let [execution] = case.executions() else { panic!("one execution shows it") };
        let (switches, odd_identifiers) = intricacy(&execution.schedule());
        assert!(switches <= 2 && odd_identifiers == 0, "{:?}", execution.schedule());
        assert_eq!(case.renaming(), &Renaming::identity());
    }
}

#[test]
fn a_renaming_that_matters_shrinks_to_a_swap() {
    let reorders = |case: &Case| {
        let locations: Vec<_> = case.executions()[0].end().locations().iter().collect();
        !locations.iter().map(|&l| case.renaming().location(l)).is_sorted()
    };
    for case in shrunk(&only(Generator::ForkJoin), 4, reorders) {
        assert_eq!(case.start().size(), 3, "{}", case.start().state());
        assert_eq!(case.renaming().moved_locations().count(), 2);
        assert_eq!(case.renaming().moved_revisions().count(), 0);
    }
}

#[test]
fn a_failure_that_needs_identifiers_out_of_order_survives_the_loss_of_earlier_ones() {
    let points_up = |case: &Case| {
        let locals = case.executions().iter().flat_map(|execution| execution.end().iter());
        let mut cells = locals.flat_map(|(_, local)| local.store().iter());
        case.is_reachable() && cells.any(|(l, cell)| cell.value().as_loc() > Some(l))
    };
    for case in shrunk(&only(Generator::ForkJoin), 8, points_up) {
        assert_eq!(case.start().program(), Some(&term("ref (ref unit)")));
    }
}

#[test]
fn a_state_shrinks_as_a_state() {
    let merges = |case: &Case| {
        let first = steps(case).next().filter(|(_, step)| step.rule() == Rule::Join);
        first.is_some_and(|(visit, step)| {
            let joinee = step.redex().children()[0].as_rev().unwrap();
            !visit.state().get(joinee).unwrap().store().is_empty()
        })
    };
    for case in shrunk(&only(Generator::States), 6, merges) {
        let Start::State(state) = case.start() else { panic!("it became a program") };
        assert!(state.len() == 2 && case.start().size() == 4, "{state}");
    }
}
